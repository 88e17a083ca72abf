using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.TimeSeries;

/// <summary>
/// Checks that every policy level could have been chosen, and trims the rows in which one hardly could.
/// </summary>
internal static class PolicyOverlap
{
    // Below this a chance is zero in effect: the row has no counterpart at some level.
    private const double NoChance = 1e-30;

    // A row is thin if some level has less than this chance. A fifth of them earn a warning, and four fifths a refusal.
    private const double ThinChance = 0.01;
    private const double WarningShare = 0.2;
    private const double RefusalShare = 0.8;

    // The groups' chances must overlap by more than their outermost 2%.
    private const double Tail = 0.02;

    /// <summary>The sample rows that take part.</summary>
    public static int[] KeptRows(PolicySample sample, Matrix chances, double trim, List<string> warnings)
    {
        int n = chances.Rows;
        double[] lowest = Vec.Of(n, row => chances.Row(row).Min());
        int thin = lowest.Count(chance => chance < ThinChance);
        bool separates = Vec.Range(chances.Columns).Any(level => Separates(sample, chances, level));
        InputException.Unless(
            thin <= RefusalShare * n && !separates,
            "There is no overlap: the covariates all but determine the policy, so no similar periods are "
                + "left to compare. Drop the covariates that do or, if a threshold rule sets the policy, use a "
                + "regression discontinuity."
        );
        if (thin > WarningShare * n)
            warnings.Add(
                $"Overlap is thin: in {thin} of {Wording.Count(n, "row")} some policy level has a chance "
                    + "below 1%, and the effect there is extrapolated."
            );

        // A row is trimmed by its covariates alone. Trimming by the observed level would drop rare choices and keep
        // their counterparts, which biases the effect. A rare level is unlikely everywhere, so its threshold falls with
        // its share.
        int levels = chances.Columns;
        double[] thresholds = Vec.Of(levels, j =>
            trim * Math.Min(1, levels * sample.Level.AsSpan().Count(j) / (double)n)
        );
        bool IsKept(int row) =>
            lowest[row] > NoChance && thresholds.Index().All(level => chances[row, level.Index] >= level.Item);
        int[] kept = Vec.Where(n, IsKept);
        string chance =
            trim > 0 ? $"a chance below {Wording.Short(trim)}, or less for a rare level" : "no chance at all";
        if (kept.Length < n)
            warnings.Add(
                $"Trimmed {Wording.Count(n - kept.Length, "row")} in which some level had {chance}. "
                    + "The effects are those in the other rows."
            );
        return kept;
    }

    public static Table ToTable(PolicySample sample, Matrix? chances, int[] kept)
    {
        IEnumerable<object?[]> rows =
            from row in Vec.Range(chances?.Rows ?? 0)
            from level in Vec.Range(sample.Levels.Length)
            let isKept = Array.BinarySearch(kept, row) >= 0
            select (object?[])
                [
                    sample.Rows[row] + 1,
                    sample.Levels[sample.Level[row]],
                    sample.Levels[level],
                    chances![row, level],
                    isKept ? 1 : 0,
                ];
        return new Table("overlap", ["row", "observed_level", "level", "chance", "kept"], rows);
    }

    /// <summary>
    /// A penalty keeps chances away from zero even where they sort the rows perfectly, so their order is checked too.
    /// </summary>
    private static bool Separates(PolicySample sample, Matrix chances, int level)
    {
        ILookup<bool, double> byChosen = Vec.Range(chances.Rows)
            .ToLookup(row => sample.Level[row] == level, row => chances[row, level]);
        return Stats.Quantile(byChosen[true], Tail) > Stats.Quantile(byChosen[false], 1 - Tail);
    }
}
