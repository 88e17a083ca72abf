using RnnCounterfactual.Neural.Models;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

public class ScaleLayerTests
{
    [Theory, InlineData(0), InlineData(2)]
    public void ThePredictedScaleIsTheMedianErrorOfNoisyAndSteadyUnits(int epochs)
    {
        // Every other unit is five times as noisy.
        double[] noise = Vec.Of(120, unit => unit % 2 == 0 ? 1.0 : 5);
        Grid grid = Simulated.Untreated(Make.Normal(120, 36, new Rng(2)).ScaleRows(noise)).Treat(60, 28);
        Estimate estimate = new EncoderDecoder { Epochs = epochs, Episodes = 300 }.Estimate(grid.Panel());
        ControlForecasts controls = ((RecurrentModel)estimate.Refit).Controls![new PooledCohort(0, 28)];
        bool IsNoisy(int k) => noise[Array.IndexOf(grid.Units, estimate.Grid.Units[controls.Units[k]])] > 1;
        IEnumerable<bool> AreWithin(int k) =>
            controls.Errors.Row(k).Select(error => Math.Abs(error) < controls.Uncertainty[k]);
        Assert.All(Vec.Range(controls.Units.Length).GroupBy(IsNoisy), alike =>
            Assert.InRange(alike.SelectMany(AreWithin).Share(isWithin => isWithin), 0.35, 0.65)
        );
    }

    [Fact]
    public void ASavedModelKeepsItsScaleLayersAndAFormat1ModelHasNone()
    {
        using var scratch = new Scratch();
        Panel panel = Make.Factors().Treat(2, 15).Panel();
        RecurrentModel model = ((RecurrentEstimator)Laws.Quick("encoder-decoder")).Train(panel);
        model.Save(scratch["model"]);
        Assert.Equal(model.ScaleWeights!, RecurrentModel.Load(scratch["model"]).ScaleWeights!);

        RecurrentModel old = RecurrentModel.Load(Needs.Fixture("format-1/model.rnncf"));
        Assert.Null(old.ScaleWeights);
        Estimate withCovariate = old.Estimate(panel.Grid.WithCovariate("x", (i, t) => i * t % 5).Panel());
        Assert.Equal(old.Estimate(panel).Att, withCovariate.Att);
        Check.Warns(withCovariate.Warnings, "format 1");
    }
}
