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

    /// <summary>Steps 2 to 4 of docs/inference.md, on did's gaps against the mean of the other controls.</summary>
    [Fact]
    public void TheDefaultIntervalIsThatOfTheManual()
    {
        const int Controls = 11;
        const int Before = 10;
        Matrix y = Make.Factors(1 + Controls, Before + 4).Outcomes;
        double[] Gaps(int unit)
        {
            double[] gaps = Vec.Minus(
                y[unit],
                y.PickRows([.. Enumerable.Range(1, Controls).Except([unit])]).ColumnMeans()
            );
            Vec.Shift(gaps, -gaps[..Before].Average());
            return gaps;
        }
        static double Recent(double[] values)
        {
            double[] weights = Vec.Of(values.Length, t => Math.Exp(-(values.Length - 1 - t) / 4.0));
            return Vec.Dot(weights, Vec.Times(values, values)) / weights.Sum();
        }
        double[] f = Vec.Of(1 + Controls, unit => Recent(Gaps(unit)[..Before]));
        Matrix changes = y.Slice(0, Before).Differences();
        double[] usual = Vec.Of(Before - 1, t => Stats.Median(changes.Column(t)[1..]));
        double[] c = Vec.Of(1 + Controls, unit => 0.15 * Recent(Vec.Minus(changes[unit], usual)));
        double u = Math.Pow(f.Zip(c, (own, moved) => Math.Sqrt(own + moved)).Average(), 2);
        double V(int unit) => f[unit] + c[unit] + (0.1 + 0.5 / (Before - 1)) * u;
        double[] z =
        [
            .. Enumerable.Range(1, Controls).Select(unit => Gaps(unit)[Before..].Average() * Math.Sqrt(V(0) / V(unit))),
        ];
        double error = Vec.Rms(z) * Math.Sqrt(1 + 7.0 / Controls);

        InferenceResult result = RandomizationTest.Usual.Test(new Did(), Simulated.Untreated(y).Treat(1, Before));
        double effect = Gaps(0)[Before..].Average();
        Assert.Equal(error, result.StandardError, 1e-10);
        Assert.Equal(effect + 2.776445105 / Math.Sqrt(2) * error, result.Interval.Upper, 1e-8);

        // Student's t with 4 degrees of freedom has a closed form.
        double t = Math.Sqrt(2) * Math.Abs(effect) / error;
        Assert.Equal(1 - t * (t * t + 6) / Math.Pow(t * t + 4, 1.5), result.Interval.PValue, 1e-10);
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
