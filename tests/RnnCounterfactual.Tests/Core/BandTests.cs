using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Formats;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty.Bands;

namespace RnnCounterfactual.Tests;

public class BandTests
{
    [ReferenceTheory, InlineData("bighump"), InlineData("constant"), InlineData("smooth")]
    public void BoundsMatchPlausibounds(string name)
    {
        using var scratch = new Scratch();
        scratch.Run("bounds", Needs.Data($"paths/{name}.csv"), "--no-report");
        Sheet ours = scratch.Table("bounds.csv");
        Sheet theirs = SheetReader.Read(Needs.Data($"paths/{name}-expected.csv"), new FileFormat());
        Check.Close(theirs.Numbers("restr_est"), ours.Numbers("restricted"), 1e-4);
        double[] widths = Vec.Minus(theirs.Numbers("upper"), theirs.Numbers("lower"));
        foreach (string side in new[] { "lower", "upper" })
            Assert.All(Vec.Minus(ours.Numbers("restricted_" + side), theirs.Numbers(side)).Zip(widths), x =>
                Assert.True(Math.Abs(x.First) <= 0.02 * x.Second)
            );
        if (name == "bighump")
            Check.Close(
                [7, 4.020, -0.094002, 0.039860],
                new[] { "k", "df", "average", "average_se" }.Select(f => scratch.Summary.Number(f)),
                5e-4
            );
    }

    [Fact]
    public void IndependentEstimatesHaveClosedForms()
    {
        PathBounds bounds = new EffectPath(
            [-2, -1, 0, 1, 2],
            [1, 0, 2, 2, 1],
            Matrix.Of(5, 5, (h, k) => h == k && h != 1 ? 1 : 0).ToArray()
        ).Bounds();
        Assert.Equal(Stats.Critical(1 - Math.Pow(0.95, 1 / 4.0)), bounds.SupTCritical, 0.03);
        Check.Close([9, 2 / 3.0, 1], bounds.Tests.Numbers("statistic"), 1e-10);
        Assert.Equal(5 / 3.0 - 1.959964 / Math.Sqrt(3), bounds.AverageInterval.Lower, 1e-6);
        Check.Close([double.NaN, double.NaN, 5 / 3.0, 5 / 3.0, 5 / 3.0], bounds.Bands.Numbers("restricted"), 1e-10);
        Check.Warns(bounds.Warnings, "reference");
    }

    [Fact]
    public void RestrictedBoundsCoverTheChosenSurrogate()
    {
        const int Horizons = 10;
        Matrix covariance = Matrix.Of(Horizons, Horizons, (h, k) => 0.02 * Math.Pow(0.4, Math.Abs(h - k)));
        Matrix root = new Cholesky(covariance).Lower;
        double[] truth = Vec.Of(Horizons, h => Math.Sin(h / 2.0));
        PathBounds bounds = new EffectPath(Vec.Of(Horizons, h => (double)h), truth, covariance.ToArray()).Bounds();
        var universe = new SurrogateUniverse(covariance);
        Surrogate[] models = [.. Enumerable.Range(0, universe.PartCount).SelectMany(universe.Part)];
        (bool SupT, bool Restricted) Covers(int seed)
        {
            double[] error = root.Times(new Rng(seed).Normals(Horizons));
            Surrogate chosen = models.MinBy(model => universe.Bic(model, Vec.Plus(truth, error)))!;
            double largest = universe.Apply(chosen, error).Zip(chosen.Errors(), (own, sd) => Math.Abs(own) / sd).Max();
            return (
                error.Max(Math.Abs) <= bounds.SupTCritical * Math.Sqrt(0.02),
                largest <= bounds.Restricted!.Critical
            );
        }
        var draws = Work.None.Map(400, Covers);
        Assert.InRange(draws.Share(draw => draw.SupT), 0.92, 0.98);
        Assert.InRange(draws.Share(draw => draw.Restricted), 0.94, 1);
    }

    [Fact]
    public void AFitsPathSaysWhenItsCovarianceIsSingularOrThin()
    {
        PathBounds Of(int units, int adoption) =>
            new RandomizationTest()
                .Run(new Did().Estimate(Make.Factors(units).Treat(1, adoption).Panel()))
                .Path()
                .Bounds();
        Check.Warns(Of(6, 10).Warnings, "singular");
        Assert.All(Of(6, 10).Bands.Numbers("supt_upper"), limit => Assert.True(double.IsFinite(limit)));
        Check.Warns(Of(14, 16).Warnings, "13 independent draws");
        Assert.Empty(Of(40, 16).Warnings);
        Check.Refuses(
            () =>
                _ = new EffectPath(
                    [1, 2],
                    [0, 0],
                    new double[,]
                    {
                        { 1, 2 },
                        { 2, 1 },
                    }
                ),
            "positive semidefinite"
        );
    }
}
