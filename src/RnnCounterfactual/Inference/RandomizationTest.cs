namespace RnnCounterfactual;

/// <summary>
/// The default inference. It refits the method on placebo assignments that mirror the real design, and inverts the test of a
/// constant effect. Placebos keep whole series, and with them any serial correlation. The test is exact when the adoption dates
/// are as good as randomly assigned, and effects that differ between units make it conservative.
/// </summary>
public sealed record RandomizationTest : Inference
{
    /// <inheritdoc/>
    public override string Name => "randomization";

    /// <summary>The most placebo assignments. Where there are no more than this, all are used.</summary>
    [Setting("The number of placebo or bootstrap draws.", 1, 1e6)]
    public int Draws { get; init; } = 199;

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        PlaceboDraws draws = PlaceboDraws.Of(estimate, Draws, Seed, work);
        return draws.Result(Name, 0, alpha, draws.Plan.LeavesOneOut ? new PlaceboRatios(estimate, draws, null).Tables() : []);
    }
}
