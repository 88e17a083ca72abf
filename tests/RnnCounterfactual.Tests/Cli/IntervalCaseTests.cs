namespace RnnCounterfactual.Tests;

/// <summary>Made-up files with no effect, on which an interval is easily too narrow.</summary>
public sealed class IntervalCaseTests : IDisposable
{
    private readonly Scratch scratch = new();

    private double[] Limits => [scratch.First.Number("lower"), scratch.First.Number("upper")];

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void ARareBinaryOutcomeShowsNoEffect()
    {
        Assert.Contains(
            "bias correction moved",
            Estimate("rare-binary-significant", "--draws 39"),
            StringComparison.Ordinal
        );
        Assert.InRange(0, Limits[0], Limits[1]);
        Assert.InRange(scratch.First.Number("effective_controls"), 2, scratch.First.Number("control_units"));
        Assert.True(double.IsFinite(scratch.First.Number("bias_correction")));
    }

    [Fact]
    public void AHeavyTreatedUnitGetsTheUnweightedInterval()
    {
        Estimate("heavy-treated-weight", "--method did");
        double[] unweighted = Limits;
        Estimate("heavy-treated-weight", "--method did --weights w");
        Check.Close(unweighted, Limits, 1e-9);
        Assert.InRange(0, Limits[0], Limits[1]);
    }

    [Fact]
    public void TheLargestClustersGetTheirTrueSpread()
    {
        Estimate("big-treated-clusters", "--method did --cluster cl");
        Assert.InRange(scratch.First.Number("standard_error"), 0.33 / 1.4, 0.33 * 1.4);
        Assert.InRange(0, Limits[0], Limits[1]);
    }

    [Fact]
    public void OnePeriodOfHistoryGetsWelchsTest()
    {
        Assert.Contains("Welch", Estimate("one-pre-period", "--method did --draws 999"), StringComparison.Ordinal);
        Assert.Equal(0.13, scratch.First.Number("p_value"), 0.04);
    }

    [Fact]
    public void AnalyticErrorsWarnOfFewEffectiveUnits() =>
        Assert.Contains(
            "count as 4.1 equal ones",
            Estimate("analytic-heavy-weights", "--weights w --method did --inference analytic"),
            StringComparison.Ordinal
        );

    [Fact]
    public void FitsKeptByAnOlderNetworkOrTestAreRunAgain()
    {
        Assert.EndsWith("revision=4", new EncoderDecoder().Identity, StringComparison.Ordinal);
        Assert.EndsWith("revision=4", new AutoEstimator([new Did(), new Lstm()]).Identity, StringComparison.Ordinal);
        Assert.EndsWith("revision=2", Files.Keeping.FitKeys.Of(RandomizationTest.Usual), StringComparison.Ordinal);
        Assert.DoesNotContain(
            "revision",
            new Sdid().Identity + Files.Keeping.FitKeys.Of(new Bootstrap()),
            StringComparison.Ordinal
        );
    }

    private string Estimate(string name, string flags) =>
        scratch
            .Run(
                "estimate",
                Needs.Fixture($"cases/answers/{name}.csv"),
                $"--unit unit --time time --outcome y --treated d --no-report {flags}"
            )
            .ReplaceLineEndings(" ");
}
