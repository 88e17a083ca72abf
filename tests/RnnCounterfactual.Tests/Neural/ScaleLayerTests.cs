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
        bool IsNoisy(Cell cell) => noise[Array.IndexOf(grid.Units, estimate.Grid.Units[cell.Unit])] > 1;
        bool IsWithin(Cell cell) =>
            Math.Abs(estimate.Gap(cell.Unit, cell.Period)) < estimate.Fit.ErrorScales![cell.Unit, cell.Period];
        Assert.All(estimate.Grid.TreatedCells().GroupBy(IsNoisy), cells =>
            Assert.InRange(cells.Share(IsWithin), 0.35, 0.65)
        );
    }

    [Fact]
    public void ASavedModelKeepsItsScaleLayersAndAFormat1ModelHasNone()
    {
        using var scratch = new Scratch();
        Panel panel = Make.Factors().Treat(2, 15).Panel();
        RecurrentModel model = ((RecurrentEstimator)Laws.Quick("encoder-decoder")).Train(panel);
        model.Save(scratch["model"]);
        Assert.Equal(
            model.Estimate(panel).Fit.ErrorScales!.Data,
            RecurrentModel.Load(scratch["model"]).Estimate(panel).Fit.ErrorScales!.Data
        );

        RecurrentModel old = RecurrentModel.Load(Needs.Fixture("format-1/model.rnncf"));
        Assert.Null(old.Estimate(panel).Fit.ErrorScales);
        Estimate withCovariate = old.Estimate(panel.Grid.WithCovariate("x", (i, t) => i * t % 5).Panel());
        Assert.Equal(old.Estimate(panel).Att, withCovariate.Att);
        Check.Warns(withCovariate.Warnings, "format 1");
    }
}
