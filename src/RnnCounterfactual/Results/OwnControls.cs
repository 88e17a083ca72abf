using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty;

namespace RnnCounterfactual.Results;

/// <summary>The effects of subgroups that are each estimated apart, with their own controls.</summary>
/// <param name="Name">What the subgroups are called.</param>
/// <param name="Effects">Each one's effect.</param>
/// <param name="Differences">The rows of the table of differences.</param>
/// <param name="Warnings">What only a subgroup's own fit has to say.</param>
internal sealed record OwnControls(string Name, Effect[] Effects, object?[][] Differences, string[] Warnings)
{
    /// <param name="panel">A panel with subgroups.</param>
    /// <param name="whole">The analysis of all of it.</param>
    /// <param name="analyse">Estimates the effect in one of them, with its interval.</param>
    public static OwnControls Of(Panel panel, Analysis whole, Func<Panel, Analysis> analyse)
    {
        Grid grid = panel.Grid;
        var (name, labels) = grid.Subgroups!;
        int[][] groups =
        [
            .. grid
                .Subgroups.Members.Where(units => !units.All(grid.IsControl))
                .InLabelOrder(units => labels[units[0]]),
        ];
        string[] names = Array.ConvertAll(groups, units => labels[units[0]]);
        Analysis Apart(int k)
        {
            try
            {
                return analyse(panel.With(grid.PickUnits(groups[k]) with { Subgroups = null }));
            }
            catch (InputException e)
            {
                throw new InputException(
                    $"With its own controls, the subgroup '{names[k]}' of '{name}' cannot be estimated. {e.Message}",
                    e
                );
            }
        }
        Analysis[] parts = Vec.Of(groups.Length, Apart);
        Effect[] effects = Vec.Of(parts.Length, k =>
            parts[k].Effects[0] with
            {
                Kind = EffectKind.Subgroup,
                Label = names[k],
            }
        );
        IEnumerable<string> Warnings(int k) =>
            parts[k].Warnings.Except(whole.Warnings).Select(warning => $"Where {name} is {names[k]}: {warning}");
        return new OwnControls(
            name,
            effects,
            [.. Compared(parts, names)],
            [.. Vec.Range(parts.Length).SelectMany(Warnings)]
        );
    }

    private static IEnumerable<object?[]> Compared(Analysis[] parts, string[] names)
    {
        if (SharedBlocks.Overall(parts) is { } influences)
            return GroupDifferences.Rows(EffectKind.Subgroup, names, influences, parts[0].Inference!.Alpha);
        if (parts.Any(part => part.Inference?.Interval.IsBounded != true))
            return [];
        Matrix covariance = Independent(parts);
        EffectPath Jointly(int[] groups) =>
            new(
                Vec.Of(groups.Length, k => (double)k),
                Array.ConvertAll(groups, k => parts[k].Estimate.Att),
                covariance.PickRows(groups).PickColumns(groups).ToArray()
            );
        return GroupDifferences.Rows(EffectKind.Subgroup, names, Jointly, parts[0].Inference!.Alpha);
    }

    /// <summary>Without influence functions, each subgroup's error is the one that its interval implies.</summary>
    private static Matrix Independent(Analysis[] parts)
    {
        string[] blocks = [.. parts.SelectMany(part => SharedBlocks.Labels(part.Estimate.Grid))];
        InputException.Unless(
            blocks.Distinct().Count() == blocks.Length,
            "The subgroups share clusters, so their errors are related, and only the inference 'analytic' can compare them with their own controls.",
            "own-controls"
        );
        double Error(InferenceResult test) =>
            (test.Interval.Upper - test.Interval.Lower) / (2 * Stats.Critical(test.Alpha));
        return Matrix.Of(parts.Length, parts.Length, (j, k) => j == k ? Math.Pow(Error(parts[k].Inference!), 2) : 0);
    }
}
