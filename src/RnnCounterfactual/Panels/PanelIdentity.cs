using RnnCounterfactual.Common;

namespace RnnCounterfactual.Panels;

/// <summary>
/// A hash of all that a fit can read of a panel. A part that a panel lacks adds nothing, so that the fits that users
/// have kept are still found when panels gain a new part.
/// </summary>
internal static class PanelIdentity
{
    /// <param name="grid">The panel.</param>
    /// <param name="withPredictors">Whether the fit reads the columns for predictors.</param>
    /// <param name="isAdjusted">
    /// Whether covariates are taken out before the fit. One that was kept before its method did so must not stand in.
    /// </param>
    public static string Of(Grid grid, bool withPredictors = false, bool isAdjusted = false)
    {
        Variable?[] given =
        [
            .. grid.Covariates,
            .. withPredictors ? grid.Predictors : [],
            Marked(grid.Weights, "weights"),
            Marked(grid.Exposure, "exposure"),
            Marked(grid.Dose, "dose"),
        ];
        Variable[] columns = [.. given.OfType<Variable>()];
        using var hash = new Fingerprint();
        hash.Add([
            .. grid.Units,
            .. grid.Periods.Select(period => Wording.Exact(period.Position)),
            .. columns.Select(column => column.Name),
            .. grid.Clusters?.Labels ?? [],
            .. grid.Subgroups?.Labels.Prepend("\0subgroups") ?? [],
            .. Anticipation(grid),
            .. grid.Places?.Concat(grid.UnseenTreated ?? []).Select(place => $"\0place {place}") ?? [],
            .. isAdjusted ? (string[])["\0adjusted"] : [],
            .. grid.IsSeries ? (grid.Years ?? []).Select(year => Wording.Exact(year)).Prepend("\0series") : [],
        ]);
        hash.Add(grid.Outcomes.Data);
        Array.ForEach(columns, column => hash.Add(column.Values.Data));
        Array.ForEach(grid.Treated, schedule => hash.AddBits<bool>(schedule));
        if (grid.Eligibility is { } triple)
            Add(hash, triple);
        if (grid.People is { } people)
            Add(hash, people);
        return hash.ToString();
    }

    private static Variable? Marked(Variable? column, string role) =>
        column is null ? null : column with { Name = $"\0{role}" };

    /// <summary>A unit that anticipates an adoption after the panel's end is no never-treated one.</summary>
    private static IEnumerable<string> Anticipation(Grid grid)
    {
        if (grid.Anticipation > 0)
            yield return $"\0anticipation {grid.Anticipation}";
        foreach (var (unit, _) in (grid.LaterAdoptions ?? []).Index().Where(later => later.Item < grid.Anticipation))
            yield return $"\0anticipates {unit}";
    }

    private static void Add(Fingerprint hash, Eligibility triple)
    {
        hash.Add(["eligibility", .. triple.Places?.Labels ?? []]);
        hash.AddBits<bool>(triple.IsEligible);
        Array.ForEach(triple.Adopted, schedule => hash.AddBits<bool>(schedule));
    }

    private static void Add(Fingerprint hash, Survey people)
    {
        int[][] cells = [.. people.Rows.SelectMany(place => place)];
        hash.Add(["people"]);
        hash.AddBits<int>([.. cells.Select(cell => cell.Length), .. cells.SelectMany(cell => cell)]);
        hash.Add(people.Outcomes);
        hash.Add(people.Weights);
        Array.ForEach(people.Covariates, covariate => hash.Add(covariate.Values));
        hash.AddBits<int>(people.Clusters?.Codes);
    }
}
