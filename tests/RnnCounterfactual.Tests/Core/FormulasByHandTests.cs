using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty.Placebos;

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
        Assert.Contains("1 untreated cell", Assert.Single(estimate.Warnings), StringComparison.Ordinal);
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
            "The 95% interval is unbounded: it needs 19 controls",
            TestInversion.TooFew(9, 0.05, "control"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void AGroupsNoiseIsItsRecentGapsItsUnitsGapsAndItsMovement()
    {
        // The two treated units deviate from three flat controls by (1, -1) and (3, -3). Each period's mean takes 4/5
        // of that.
        double[][] rows =
        [
            [1, -1, 0],
            [3, -3, 0],
            [0, 0, 0],
            [0, 0, 0],
            [0, 0, 0],
        ];
        Grid grid = Simulated.Untreated(Matrix.OfRows(rows)).Treat(2, 2);
        Estimate estimate = new Did().Run(grid.Panel(), Work.None);
        var meter = new NoiseMeter(estimate, grid.Outcomes, readsFit: true);
        NoiseSize Measured(double expectedError)
        {
            NoiseMeter.Member Member(int unit, double[] gaps, double weight) =>
                new(meter.TraceOf(new Seat(unit, unit), new UnitFit(gaps, expectedError)), weight);
            return meter.Of([Member(0, [4, 0, 99], 1), Member(1, [0, 4, 99], 3)], donorBlocks: 4);
        }

        // With shares of 1/4 and 3/4, the group's gaps are (1, 3), and its movement is 2.5 - 0.8 either way.
        const double Own = 10.0 / 16;
        double fading = Math.Exp(-0.25);
        double group = 0.6 * (fading + 9) / (fading + 1) + 0.12 * 1.7 * 1.7;
        double observed = group / (Own + 0.25) + 0.4 * (1 + 9) / 2 / Own;
        NoiseSize size = Measured(double.NaN);
        Check.Close(
            [Own, 0.25, 1, observed, 2],
            [size.Own, size.Donors, size.Smallness, size.Observed, size.Periods],
            1e-9
        );
        Assert.Equal(Math.Sqrt(9 * observed), Measured(expectedError: 3).Observed, 1e-9);
    }

    [Fact]
    public void APlacebosFactorIsTheRatioOfFlooredNoiseAndOfTheDesigns()
    {
        Estimate estimate = new Did().Estimate(Make.Factors(21, 12).Treat(1, 8).Panel());
        Grid grid = estimate.Grid;
        int unit = estimate.Layout.Slots[0];
        var meter = new NoiseMeter(estimate, grid.Outcomes, readsFit: true);
        double own = meter
            .Of([new(meter.TraceOf(new Seat(unit, unit), UnitFit.Of(grid, estimate.Fit, unit)), 1)], donorBlocks: 20)
            .Observed;

        // Most placebos are half as noisy as the treated unit, which sets the floor at (0.4 + 4/8) of that.
        NoiseSize[] Placebo(double noise) =>
            Vec.Of(estimate.Effects.Count, _ => new NoiseSize(1, 0.1, 1, noise * own, 8));
        var scales = new PlaceboScales(estimate, grid, new PlaceboPlan(grid, new RandomizationTest()));
        double[][] factors = scales.Factors([Placebo(9), .. Vec.Of(8, _ => Placebo(0.5))]);
        Assert.Equal(Math.Sqrt(1.05 / 1.1 * double.Hypot(1, 0.45) / double.Hypot(9, 0.45)), factors[0][0], 1e-12);
    }
}
