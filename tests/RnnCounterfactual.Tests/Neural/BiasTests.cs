using RnnCounterfactual.Neural.Models;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Weighting;

namespace RnnCounterfactual.Tests;

/// <summary>The overall effect's bias, and its correction by the controls' held-out errors.</summary>
public class BiasTests
{
    private static readonly EncoderDecoder Pretrained = new() { Epochs = 0 };

    /// <summary>Law 12. Chance alone gives a mean of 0.16 standard deviations here, and the limit is three times that.</summary>
    [Theory]
    [
        InlineData("encoder-decoder", "binary"),
        InlineData("encoder-decoder", "count"),
        InlineData("encoder-decoder", "amount")
    ]
    [
        InlineData("lstm", "binary"),
        InlineData("did", "amount"),
        InlineData("sdid", "amount"),
        InlineData("mc-nnm", "count")
    ]
    public void UnderRandomAssignmentASkewedOutcomeShowsNoEffectOnAverage(string name, string kind)
    {
        Method method = Laws.Quick(name) is RecurrentEstimator network ? network with { Epochs = 0 } : Laws.Quick(name);
        double Effect(int draw) =>
            Work.OnOneThread(() =>
                method.Estimate(Skewed(kind, new Rng(3, draw)).Treat(20, 7, staggered: draw % 2 == 1).Panel()).Att
            );
        double[] effects = Work.None.Map(40, Effect);
        Assert.InRange(effects.Average() / Stats.Sd(effects), -0.48, 0.48);
    }

    [Fact]
    public void OverlapWeightsRemoveABiasThatThePlainMeanLeaves()
    {
        // The error is a unit's level, and the treated units are mostly the high ones.
        var rng = new Rng(4);
        double[] levels = [.. rng.Normals(400).Select((noise, unit) => noise + (unit < 100 ? 1 : 0))];
        var panel = new UntreatedPanel(
            Simulated.Untreated(Matrix.Of(400, 6, (i, _) => levels[i] + 0.01 * rng.Normal())).Treat(100, 4)
        );
        Matrix errors = Matrix.Of(300, 2, (j, _) => levels[100 + j]);
        ErrorCorrection Correction(bool byOverlap) =>
            new(
                panel,
                [new(4, panel.TreatedUnits, panel.Controls)],
                [new(errors, Vec.Ones(300))],
                Vec.Ones(400),
                byOverlap
            );

        Assert.Equal(levels[100..].Average(), Correction(byOverlap: false).Bias.Mean, 1e-12);
        Assert.Equal(levels[..100].Average(), Correction(byOverlap: true).Bias.Mean, 0.15);
    }

    [Fact]
    public void AQuietUnitGetsItsShareOfNoisyControlsBias()
    {
        var panel = new UntreatedPanel(Make.Factors(5, 6).Treat(1, 5));
        var errors = new HeldOutErrors(new Matrix(4, 1, [1, 2, 30, 50]), [2, 4, 60, 100]);
        var correction = new ErrorCorrection(
            panel,
            [new(5, panel.TreatedUnits, panel.Controls)],
            [errors],
            [0.2, 0, 0, 0, 0],
            byOverlap: false
        );
        Assert.Equal(0.1, correction.Apply(_ => 0).Shifts[0, 5], 1e-12);
    }

    [Fact]
    public void TheReportedShiftIsTheShrunkBiasUnderWeightsClustersGapsAndCovariates()
    {
        var rng = new Rng(5);
        Grid grid = Skewed("amount", rng)
            .Treat(20, 6, staggered: true)
            .WithGaps((30, 8), (31, 2), (3, 1))
            .WithCovariate("x", (_, _) => rng.Normal());
        Panel panel = grid.Panel();
        panel = panel
            .WithWeights("w", panel.Units.Index().ToDictionary(unit => unit.Item, unit => 1.0 + unit.Index % 5))
            .WithClusters("g", panel.Units.Index().ToDictionary(unit => unit.Item, unit => $"g{unit.Index / 2}"));
        Estimate estimate = Pretrained.Estimate(panel);

        Table table = estimate.Table("bias-correction");
        var (bias, error) = (table.Numbers("bias")[0], table.Numbers("standard_error")[0]);
        Assert.Equal(-bias * bias * bias / (bias * bias + error * error), estimate.BiasCorrection!.Shift, 1e-10);
        double[] weights = estimate.Table("correction-weights").Numbers("weight");
        Assert.Equal(1, weights.Sum(), 1e-10);
        Assert.Equal(1 / Vec.SumOfSquares(weights), estimate.BiasCorrection.EffectiveControls, 1e-8);
    }

    [Fact]
    public void WithoutOverlapWeightsEveryControlCountsAlikeAndUnderThreeNoneDoes()
    {
        Grid grid = Make.Factors(20).Treat(6, 14);
        Assert.Equal(
            14,
            (Pretrained with { OverlapWeights = false }).Estimate(grid.Panel()).BiasCorrection!.EffectiveControls,
            1e-9
        );
        Assert.InRange(Pretrained.Estimate(grid.Panel()).BiasCorrection!.EffectiveControls, 2, 13.9);
        Assert.Null(Pretrained.Estimate(Make.Factors(3).Treat(1, 14).Panel()).BiasCorrection);
    }

    [Fact]
    public void AStandInsLaterOutcomesCancelInTheReusedErrors()
    {
        var rng = new Rng(6);
        Matrix weights = Matrix.Of(6, 6, (j, k) => j == k ? 0 : rng.Uniform() / 3);
        Matrix Reused(Matrix outcomes)
        {
            Matrix errors = outcomes.Minus(weights.Times(outcomes));
            var all = new ControlForecasts(Vec.Range(6), errors, Vec.Ones(6), null)
            {
                Links = new(weights, errors, weights),
            };
            return all.Among([0, -1, 1, 2, -1, 3]).Errors;
        }
        Matrix outcomes = Make.Normal(6, 3, rng);
        Matrix changed = Matrix.Of(6, 3, (j, t) => outcomes[j, t] + (j is 1 or 4 ? 100 * rng.Normal() : 0));
        Check.Close(Reused(outcomes).Data, Reused(changed).Data, 1e-10);
    }

    [Fact]
    public void PlacebosThatReuseTheControlsForecastsAreLikeThoseThatDoNot()
    {
        Estimate estimate = Pretrained.Estimate(Make.Factors(36, 16, noise: 1).Treat(6, 12).Panel());
        var reusing = (RecurrentModel)estimate.Refit;
        Assert.NotNull(reusing.Controls);
        var afresh = new Estimate(
            Pretrained,
            estimate.Panel,
            estimate.Fit with
            {
                Refit = reusing with { Controls = null },
            }
        );

        var test = new RandomizationTest { Draws = 39 };
        double[] quick = test.Run(estimate).Errors!.Column(0);
        double[] full = test.Run(afresh).Errors!.Column(0);
        Assert.InRange(Vec.Rms(quick) / Vec.Rms(full), 0.9, 1.1);
        Assert.InRange(Vec.Rms(Vec.Minus(quick, full)) / Vec.Rms(full), 0, 0.3);
    }

    /// <summary>Sixty units over ten periods, whose rates of events differ widely.</summary>
    private static Grid Skewed(string kind, Rng rng)
    {
        double[] rates = Vec.Of(60, _ => 0.1 * Math.Exp(rng.Normal()));
        double Outcome(int unit, int period) =>
            kind switch
            {
                "binary" => rng.Chance(rates[unit]) ? 1 : 0,
                "count" => Math.Floor(-10 * rates[unit] * Math.Log(1 - rng.Uniform())),
                _ => rng.Chance(2 * rates[unit]) ? Math.Exp(rng.Normal()) : 0,
            };
        return Simulated.Untreated(Matrix.Of(60, 10, Outcome));
    }
}
