using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

public class TropTests
{
    /// <summary>
    /// The expected values come from a converged convex solver, on outcomes standardised over all cells.
    /// </summary>
    [ReferenceTheory]
    [InlineData(0, 0, 1e12, 0.2217182353, 1e-9), InlineData(0.3, 0.325, 1e12, 0.0329352193, 1e-9)]
    [
        InlineData(0.3, 0.325, 0.016, 0.0454378, 1e-5),
        InlineData(0, 0, 0.6, 0.0663254, 1e-5),
        InlineData(0, 1, 0.1, 0.0205069, 1e-5)
    ]
    public void PennWorldTableMatchesTheReference(
        double unitDecay,
        double timeDecay,
        double penalty,
        double expected,
        double within
    )
    {
        Grid penn = PanelFile.Read(Needs.Data("studies/penn.csv"), "country", "year", "log_gdp", "dem").Grid;
        Grid block = penn.Assign(penn.TreatedUnits(), _ => Grid.Schedule(penn.PeriodCount, penn.PeriodCount - 10));
        double[] centred = [.. block.Outcomes.Data];
        Vec.Centre(centred);
        double overAll = Vec.Rms(centred);

        // The method may not see treated cells, so its own scale is that of the untreated ones.
        double ratio = Stats.Sd(block.Erased().Data) / overAll;
        var method = new Trop
        {
            UnitDecay = unitDecay * ratio,
            TimeDecay = timeDecay,
            Penalty = penalty / ratio,
        };
        Assert.Equal(expected, method.Estimate(block.Panel()).Att / overAll, within);
    }

    [Fact]
    public void TuningFindsThatRecentPeriodsMatterForRandomWalks()
    {
        // From the last period, the error over five more has a variance of 3. From the mean of 35, it has about 14.
        static Grid Walks(Rng rng) =>
            Simulated
                .Untreated(Matrix.OfRows(Vec.Of(40, _ => SimulatedOutcomes.Autoregression(40, 1, rng))))
                .Treat(10, 35);
        double[] errors = Vec.Of(10, k => Trial.Of(Walks(new Rng(1, k)).Panel(), new Trop()).Rmse);
        Assert.Equal(Math.Sqrt(3), Vec.Rms(errors), 0.25);
    }
}
