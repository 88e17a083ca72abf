using RnnCounterfactual.Common;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty.Analytic;

namespace RnnCounterfactual;

/// <summary>
/// Standard errors from formulas, for the differences in differences, with many units. They are
/// clustered by unit, or by the panel's clusters. The tables hold the effects by cohort and period, their summaries and
/// the event study, with bands that cover each of them at once, and the test of parallel trends before adoption. For
/// <see cref="Hcw"/> it is <see cref="AnalyticHcw"/>.
/// </summary>
public sealed record AnalyticInference : Inference
{
    /// <inheritdoc/>
    public override string Name => "analytic";

    /// <summary>
    /// The number of multiplier draws for the bands; by default from 999 to 20,000, as the size allows.
    /// </summary>
    [Setting("The number of placebo or bootstrap draws.", 10, 1e6)]
    public int? Draws { get; init; }

    /// <summary>
    /// Limits the event study to this time since adoption, and to the cohorts that reach it, so that its path does not
    /// move with the mix of cohorts.
    /// </summary>
    [Setting("End the event study here, and keep the cohorts that are seen that long.", 0, 1e6)]
    public int? BalancedHorizon { get; init; }

    /// <summary>How many periods before adoption the pre-trend regression of did tests; by default three.</summary>
    [Setting("How many periods the pre-trend regression of did tests; 3 by default.", 1, 1000)]
    public int? Leads { get; init; }

    internal override int Revision => 1;

    internal override bool TakesClusters => true;

    /// <summary>
    /// The effects by cohort and period and their summaries, without the errors that this procedure gives.
    /// </summary>
    internal static Table[] PointEstimates(Estimate estimate, Work work)
    {
        var effects = new StaggeredEffects(estimate, new AnalyticInference(), work);
        var tables = new StaggeredTables(effects, new MultiplierBootstrap(Alpha: 0.05, Draws: 1, Seed: 1), work);
        return
        [
            tables.GroupTime().Select("cohort,time,event_time,effect,units"),
            tables.Summaries().Select("summary,label,effect"),
        ];
    }

    internal override void CheckDesign(Method method, Grid grid)
    {
        if (method is Hcw)
        {
            new AnalyticHcw().CheckDesign(method, grid);
            return;
        }
        InputException.Unless(
            method is Did or CallawaySantanna or Poisson or DeChaisemartin,
            $"The inference '{Name}' is for did, callaway-santanna, poisson, de-chaisemartin and hcw. Use 'placebo' for {method.Name}."
        );
        InputException.Unless(
            grid.TreatedBlocks().Length > 1 || grid.People?.Clusters is not null,
            $"The inference '{Name}' measures noise by how treated units or clusters differ, "
                + $"and there is only 1. {FewBlocks.Remedy(method, grid)}"
        );
    }

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        if (estimate.Method is Hcw)
        {
            InputException.Unless(
                (Draws ?? BalancedHorizon ?? Leads) is null,
                $"For hcw, the inference '{Name}' has no settings."
            );
            return new AnalyticHcw().Run(estimate, alpha, work);
        }

        var effects = new StaggeredEffects(estimate, this, work);

        LinearEstimate?[] byEntry = [.. estimate.Layout.Entries.Select(effects.Of)];
        Interval? IntervalOf(int k) =>
            byEntry[k]?.Allowance.IntervalOf(estimate.Effects[k].Value, byEntry[k]!.StandardError, alpha)
            ?? (k == 0 ? RnnCounterfactual.Interval.Unbounded : null);

        // The authors' packages print an error that misses the treated side's noise. For a subgroup it would only mislead.
        double? ErrorOf(int k) =>
            estimate.Effects[k].Kind == EffectKind.Subgroup && IntervalOf(k) is null ? null : byEntry[k]?.StandardError;

        var multipliers = new MultiplierBootstrap(alpha, Draws, Seed);
        var layout = new StaggeredTables(effects, multipliers, work);
        EffectPath path = effects.Path();
        Func<Table>[] banded = [layout.EventStudy, layout.Summaries, layout.GroupTime];
        List<Table> tables = [.. work.Map(banded.Length, k => banded[k]()), path.ToTable()];
        if (effects.PreTest is { } test)
            tables.Add(test.ToTable(alpha));
        var ratios = (effects.Model as PoissonInfluence)?.LogRatios(effects.Treated);
        if (ratios is not null)
            tables.Add(layout.Ratios(ratios));
        return new InferenceResult(
            Name,
            alpha,
            estimate,
            Vec.Of(byEntry.Length, IntervalOf),
            null,
            [.. FewBlocks.Warnings(effects, byEntry), .. Warnings(effects, alpha)],
            Vec.Of(byEntry.Length, ErrorOf)
        )
        {
            Tables = tables,
            Influences = byEntry,
            LogRatio = ratios?[0].Ratio,
            OfDoses = effects.Model is SwitchInfluence ? effects : null,
            EventStudy = path,
            EventEstimates = new(() => Leads is null ? effects.WithAllLeads() : effects.EventStudy),
            HasRegressionLeads = Leads is not null,
            Multipliers = multipliers,
            PreTest = effects.PreTest,
        };
    }

    private IEnumerable<string> Warnings(StaggeredEffects effects, double alpha)
    {
        if (effects.PreTest?.PValue <= alpha)
            yield return "The pre-trend test rejects parallel trends before adoption (p = "
                + $"{Wording.PValue(effects.PreTest.PValue)}). "
                + "The estimate may be biased, and its confidence interval does not allow for that.";
        else if (effects.PreTest is { PValue: double.NaN })
            yield return "There is no pre-trend test: too few units or clusters carry the gaps before adoption for a test to hold its size.";
        if (Leads is not null && effects.Estimate.Method is not Did)
            yield return "The setting 'leads' is for did. Here every period before adoption is tested.";
    }
}
