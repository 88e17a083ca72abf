using RnnCounterfactual.Contract;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>Says where analytic errors rest on too few units or clusters, and what else can be run.</summary>
internal static class FewBlocks
{
    // The formulas are for many blocks. With fewer on a side, or in a cohort, their variance is itself mostly noise.
    private const int EnoughBlocks = 10;
    private const int EnoughInACohort = 5;

    private const int FewestForPlacebos = 3;
    private const int MostNamed = 10;

    public static string Remedy(Method method, Grid grid)
    {
        bool lacksPlacebos = grid.ControlBlocks().Length < FewestForPlacebos && grid.TreatedBlocks().Length == 1;
        if (lacksPlacebos && grid.Respondents is null)
            return "With a long history, the inference 'forecast' does without placebos.";
        if (lacksPlacebos)
            return "'rnncf regress' takes the people as independent.";
        if (grid is { People: not null, Eligibility: null })
            return "The method did runs on the places' means, and its placebo interval is made for few.";
        return method.NeedsAnalyticErrors(grid)
            ? "This design has no other inference."
            : "The inference 'placebo' is made for few.";
    }

    /// <param name="effects">The effects.</param>
    /// <param name="byEntry">Those of the estimate's layout.</param>
    public static IEnumerable<string> Warnings(StaggeredEffects effects, LinearEstimate?[] byEntry)
    {
        Grid grid = effects.Estimate.Grid;
        if (grid.People?.Clusters is not null)
            yield break;
        string remedy = Remedy(effects.Estimate.Method, grid);
        string block =
            grid.Clusters is not null ? "cluster"
            : grid.People is null ? "unit"
            : "place";
        string? scarcity = Scarcity(effects, block);
        if (scarcity is not null)
            yield return $"{scarcity}, so the analytic standard errors are too small. "
                + (
                    effects.Simple.Allowance.HasVerdict
                        ? "The confidence intervals allow for that, and are wide"
                        : "There is no confidence interval"
                )
                + $". {remedy}";

        string[] small =
        [
            .. from cohort in effects.Treated.GroupBy(cell => cell.Adoption)
            let size = cohort
                .MaxBy(cell => cell.Units.Length)!
                .Units.DistinctBy(grid.BlockOf)
                .Take(EnoughInACohort)
                .Count()
            where size < EnoughInACohort
            select $"{grid.Periods[cohort.Key]} ({Wording.Count(size, block)})",
        ];
        if (small.Length > 0)
            yield return $"Standard errors are too small for cohorts of one {block}, or of a few: {Wording.List(small, MostNamed)}. "
                + "Their confidence intervals are wide, or left blank where no noise can be seen."
                + (scarcity is null ? $" {remedy}" : "");

        IReadOnlyList<EffectLayout.Entry> entries = effects.Estimate.Layout.Entries;
        string[] silent =
        [
            .. from k in effects.Estimate.Layout.PositionsOf(EffectKind.Subgroup)
            where !byEntry[k]!.Allowance.HasVerdict
            select entries[k].Label,
        ];
        if (silent.Length > 0)
            yield return $"These subgroups of '{grid.Subgroups!.Name}' hold too few treated {block}s to show their noise, "
                + $"and get no confidence interval: {Wording.List(silent, MostNamed)}. Use fewer, larger subgroups.";
    }

    /// <summary>Which side has too few blocks, as the start of a sentence; null if neither has.</summary>
    private static string? Scarcity(StaggeredEffects effects, string block)
    {
        InfluenceModel.Support support = effects.Model.SupportOf(effects.Treated);
        int treated = effects.Estimate.Layout.Entries[0].Blocks;
        int controls = effects.Model.ControlWeights(effects.ByPeriod.Keys.Max()).Count(weight => weight > 0);
        string Equal(double count) => $"count as {Wording.Exact(Math.Round(count, 1))} equal ones";
        if (Math.Min(treated, controls) < EnoughBlocks)
            return $"There are {Wording.Count(treated, $"treated {block}")}, and {Wording.Count(controls, $"control {block}")} in some period";
        if (Math.Round(support.EffectiveBlocks) < EnoughBlocks)
            return $"By their weight or size, the {Wording.Count(treated, $"treated {block}")} {Equal(support.EffectiveBlocks)}";
        if (Math.Round(support.Controls) < EnoughBlocks)
            return $"By their weight or size, the control {block}s {Equal(support.Controls)}";
        return effects.Simple.Allowance.HasVerdict ? null : $"Each treated {block} adopts at a date of its own";
    }
}
