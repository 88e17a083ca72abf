using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty.Placebos;
using RnnCounterfactual.Weighting;

namespace RnnCounterfactual.Tests;

/// <summary>Formulas that a simulation would pass even if they were slightly wrong, worked out by hand.</summary>
public class FormulasByHandTests
{
    [Fact]
    public void DidRecoversAnExactSlopeAndCountsTheCovariatesGaps()
    {
        var rng = new Rng(1);
        Matrix x = Make.Normal(6, 8, rng);
        Grid grid = Simulated.Untreated(Matrix.Of(6, 8, (i, t) => i + t * t + 3 * x[i, t])).Treat(2, 5).Shifted(4);
        Estimate estimate = new Did().Estimate(
            grid.WithCovariate("x", (i, t) => (i, t) == (4, 2) ? double.NaN : x[i, t]).Panel()
        );
        Assert.Equal(4, estimate.Att, 1e-9);
        Assert.Equal(3, estimate.Table("slopes").Numbers("slope")[0], 1e-9);
        Assert.Contains("1 untreated observation", Assert.Single(estimate.Warnings), StringComparison.Ordinal);
        Assert.Empty(new Did().Estimate(grid.WithCovariate("x", (i, t) => x[i, t]).Panel()).Warnings);
    }

    [Fact]
    public void SdidsZetaIsTheFourthRootOfTheTreatedCells()
    {
        Panel panel = Make.Factors(20, 16).Treat(4, 12).Panel();
        double usual = new Sdid().Estimate(panel).Att;
        Assert.Equal(
            usual,
            new Sdid { Penalty = 2 }
                .Estimate(panel)
                .Att,
            1e-9
        );
        Assert.NotEqual(
            usual,
            new Sdid { Penalty = 0.5 }
                .Estimate(panel)
                .Att,
            1e-4
        );
    }

    [Fact]
    public void TheJackknifeIsCentredOnTheMeanOfItsRefits()
    {
        Grid grid = Make.Factors(12, 12).Treat(5, 6, staggered: true);
        double Variance(int[] side)
        {
            double[] refits = Array.ConvertAll(side, left =>
                new Did().Estimate(grid.Panel().Without(grid.Units[left])).Att
            );
            return Math.Pow((side.Length - 1) * Stats.Sd(refits), 2) / side.Length;
        }
        double expected = Math.Sqrt(Variance(grid.TreatedUnits()) + Variance(grid.Controls()));
        Check.Relative(expected, new Jackknife().Test(new Did(), grid).StandardError, 1e-9);
    }

    [Fact]
    public void ATiedPlaceboCountsAndTooFewAreNumbered()
    {
        PlaceboLine[] placebos = [new(2), new(1), new(-1)];
        Assert.All([2.0, -2.0], estimate => Assert.Equal(0.5, TestInversion.Invert(estimate, placebos, 0.25).PValue));
        Assert.StartsWith(
            "The 95% confidence interval is unbounded: it needs 19 controls",
            TestInversion.TooFew(9, 0.05, "control"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void AHistorysNoiseIsItsChangesAndItsRecentSquares()
    {
        // Four forecast periods make the span two, over which the means are -1 and 1, and the memory its shortest.
        double fading = Math.Exp(-0.25);
        double recent =
            (Math.Pow(fading, 3) + 9 * fading * fading + 4) / (Math.Pow(fading, 3) + fading * fading + fading + 1);
        Assert.Equal(Math.Pow(1 - -1, 2) / 2 + recent, HeldOutHistories.Noise([1, -3, 0, 2], forecastLength: 4), 1e-12);
    }

    [Fact]
    public void AStandInsHistoryIsItsDistanceFromTheOtherControls()
    {
        Grid grid = Make.Factors(12, 9).Treat(2, 6);
        Estimate estimate = new(new Did(), grid.Panel(), new Did().Predict(grid, Work.None));
        var histories = new HeldOutHistories(estimate, grid.Outcomes, grid.Controls());
        Member MemberOf(int unit, double weight) =>
            new(new StandInFit(new StandIn(0, unit), [], 0, 0, histories.Of(new StandIn(0, unit)), 0), weight);

        double[] others = grid.Outcomes.PickRows(Vec.Range(12)[4..]).ColumnMeans();
        double[] expected = Vec.Of(6, t => 0.25 * grid.Outcomes[2, t] + 0.75 * grid.Outcomes[3, t] - others[t]);
        Vec.Centre(expected);
        Check.Close(expected, histories.Sum([MemberOf(2, 0.25), MemberOf(3, 0.75)], leavesOut: true), 1e-7);
    }

    [Fact]
    public void AnErrorVarianceIsDrawnTowardsTheTypicalNoise()
    {
        static ErrorVariance Of(double noise) =>
            new(Treated: 0.5, Donors: 0.1)
            {
                OfBlocks = 0.5 * noise,
                OfMean = 0.8 * noise,
                Observations = 3,
                Expected = double.NaN,
            };
        var variance = ErrorVariance.FromHistory([Of(9), Of(2), Of(2), Of(1)], negligible: 0);
        const double Measured = (7.2 + 4.5 + 0.2) / 2;
        Assert.Equal(double.Hypot(3 * Measured, 4 * 0.6 * 2) / 5, variance(Of(9)), 1e-12);
    }

    [Fact]
    public void AShrunkMeanBelievesAClearBiasAndNotAChanceOne()
    {
        Grid grid = Make.Factors(4);
        double[] weights = Vec.Filled(4, 0.25);
        ShrunkMean Of(double mean) => ShrunkMean.Of(grid, mean, weights, [0.75, -0.75, 0.75, -0.75]);
        Assert.Equal(4, Of(1).Variance, 1e-12);
        Check.Close([0.2, 0.9], [Of(1).Share, Of(6).Share], 1e-12);
    }
}
