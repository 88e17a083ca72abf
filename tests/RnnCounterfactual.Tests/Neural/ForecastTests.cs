using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

public class ForecastTests
{
    private static readonly EncoderDecoder Pretrained = new() { Epochs = 0 };

    [Theory, InlineData(0), InlineData(7), InlineData(14)]
    public void TheFitShownBeforeAdoptionDoesNotSeeItsPeriod(int period)
    {
        Grid grid = Make.Factors(12).Treat(1, 15);
        Matrix moved = grid.Outcomes.Copy();
        moved[0, period] += 5;
        Estimate estimate = Pretrained.Estimate(grid.Panel());
        double Shown(Estimate own) => own.Counterfactual(grid.Units[0])[period];
        Assert.True(estimate.HistoryFit.IsOutOfSample);
        Assert.Equal(Shown(estimate), Shown(Pretrained.Estimate((grid with { Outcomes = moved }).Panel())), 1e-9);
    }

    [Theory, InlineData(5), InlineData(13), InlineData(26)]
    public void ASeasonOfAnyLengthIsFound(int length)
    {
        var rng = new Rng(length);
        var patterns = new Matrix(20, length, rng.Normals(20 * length));
        Assert.Equal(
            length,
            Season
                .OfAnyLength(Matrix.Of(20, 120, (unit, t) => 2 * patterns[unit, t % length] + rng.Normal()), 1e-6)
                .Length
        );
    }

    [Fact]
    public void ManyUnitsAndDonorsAreForecastFromPools()
    {
        Grid grid = Simulated.Untreated(Simulated.Factors(1200, 8, new Rng(1), rank: 2, noise: 0.3)).Treat(300, 6);
        Assert.True(new DonorPools(grid.Controls(), 300).Count > 1);
        Assert.True(Trial.Of(grid.Panel(), Pretrained).Rmse < 0.7 * Trial.Of(grid.Panel(), new Did()).Rmse);
    }
}
