using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Weighting;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>
/// The method's bias for units like the treated ones. Stand-ins are drawn at random, so placebos do not show it, and
/// among many treated units even a small bias outweighs chance. It is the stand-ins' mean error under propensity odds.
/// </summary>
internal static class SelectionBias
{
    /// <summary>For each effect, the bias that is added to its placebos; zero for one that rests on a single block.</summary>
    /// <param name="estimate">The estimate.</param>
    /// <param name="standIns">Every stand-in of every fit.</param>
    /// <param name="placebosHaveTheMean">Whether the placebos hold the stand-ins' plain mean error, as unsigned ones do.</param>
    public static double[] Of(Estimate estimate, IEnumerable<StandInFit> standIns, bool placebosHaveTheMean)
    {
        Grid grid = estimate.Grid;
        EffectLayout layout = estimate.Layout;
        int[] adoptions = Vec.Of(grid.UnitCount, grid.FirstWithheld);
        ILookup<int, int> treated = layout.TreatedUnits.ToLookup(unit => adoptions[unit]);
        StandInFit[][] cohorts =
        [
            .. standIns
                .Where(fit => double.IsFinite(fit.Effect))
                .GroupBy(fit => adoptions[fit.StandIn.TreatedUnit])
                .Select(own => own.ToArray()),
        ];
        if (cohorts.Length == 0)
            return new double[layout.Entries.Count];

        Comparison ComparisonOf(StandInFit[] cohort)
        {
            int adoption = adoptions[cohort[0].StandIn.TreatedUnit];
            return new Comparison(
                adoption,
                [.. treated[adoption]],
                [.. cohort.Select(fit => fit.StandIn.Unit).Distinct()]
            );
        }
        Comparison[] comparisons = Array.ConvertAll(cohorts, ComparisonOf);
        double[][] odds = PropensityOdds.Of(grid, comparisons);

        StandInFit[] Weighted(Func<int, int, double> weightOf) =>
            [.. cohorts.SelectMany((cohort, c) => Reweighted(grid, cohort, comparisons[c], j => weightOf(c, j)))];
        double[] Means(StandInFit[] fits) =>
            layout.Summarise(Array.ConvertAll(fits, fit => new StandInGaps(fit.StandIn, fit.Gaps)));
        StandInFit[] likeTheTreated = Weighted((c, j) => odds[c][j] * grid.Weight(comparisons[c].Controls[j]));
        double[] bias = Means(likeTheTreated);
        if (placebosHaveTheMean)
            Vec.AddScaled(bias, -1, Means(Weighted((_, _) => 1)));

        double share = Shrunk(estimate, likeTheTreated, bias[0]).Share;

        return Vec.Of(bias.Length, k => layout.Entries[k].Blocks > 1 && double.IsFinite(bias[k]) ? share * bias[k] : 0);
    }

    /// <summary>
    /// A cohort's stand-ins, with each control's weight spread over its turns, and all together weighing as the cohort.
    /// </summary>
    private static IEnumerable<StandInFit> Reweighted(
        Grid grid,
        StandInFit[] cohort,
        Comparison comparison,
        Func<int, double> weightOf
    )
    {
        Dictionary<int, int> turns = cohort.CountBy(fit => fit.StandIn.Unit).ToDictionary();
        double[] weights = Vec.Of(comparison.Controls.Length, weightOf);
        Vec.Scale(weights, comparison.Treated.Sum(grid.Weight) / weights.Sum());
        Dictionary<int, double> byUnit = comparison.Controls.Zip(weights).ToDictionary();
        StandIn WithWeight(StandIn own) =>
            own with
            {
                Share = byUnit[own.Unit] / turns[own.Unit] / grid.Weight(own.WeightsFrom),
            };
        return cohort.Select(fit => fit with { StandIn = WithWeight(fit.StandIn) });
    }

    private static ShrunkMean Shrunk(Estimate estimate, StandInFit[] fits, double bias)
    {
        double[] shares = Array.ConvertAll(fits, fit =>
            fit.StandIn.Weight(estimate.Grid) * estimate.Layout.CellsOf(fit.StandIn.TreatedUnit)
        );
        Vec.Scale(shares, 1 / shares.Sum());
        double mean = Vec.Dot(shares, Array.ConvertAll(fits, fit => fit.Effect));
        double[] weights = new double[estimate.Grid.UnitCount];
        double[] influences = new double[weights.Length];
        foreach (var (fit, share) in fits.Zip(shares))
        {
            weights[fit.StandIn.Unit] += share;
            influences[fit.StandIn.Unit] += share * (fit.Effect - mean);
        }
        return ShrunkMean.Of(estimate.Grid, bias, weights, influences);
    }
}
