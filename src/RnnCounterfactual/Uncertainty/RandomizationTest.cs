using RnnCounterfactual.Common;
using RnnCounterfactual.Uncertainty;

namespace RnnCounterfactual;

/// <summary>
/// The default inference. It refits the method on placebo assignments that mirror the real design, and inverts the test
/// of a constant effect. Placebos keep whole series, and with them any serial correlation. With one treated unit, they
/// are scaled to its noise before adoption. The test rests on adoption dates that are as good as randomly assigned.
/// </summary>
public sealed record RandomizationTest : Inference
{
    /// <inheritdoc/>
    public override string Name => "randomization";

    /// <summary>The most placebo assignments. Where there are no more than this, all are used.</summary>
    [Setting("The number of placebo or bootstrap draws.", 1, 1e6)]
    public int Draws { get; init; } = 199;

    /// <summary>
    /// With one treated unit, whether each placebo is scaled to that unit's noise before adoption. Off, the standard
    /// error is synthdid's placebo one.
    /// </summary>
    [Setting("With one treated unit, scale each placebo to that unit's noise before adoption.")]
    public bool ScalePlacebos { get; init; } = true;

    internal override void CheckDesign(Method method, int treated, int controls)
    {
        base.CheckDesign(method, treated, controls);
        InputException.Unless(
            ScalePlacebos || treated == 1,
            $"Placebos are scaled only with one treated unit, and there are {treated}. Leave that setting out.",
            "scale-placebos"
        );
    }

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        PlaceboDraws draws = PlaceboDraws.Of(estimate, this, work);
        return draws.Result(
            Name,
            0,
            alpha,
            draws.Plan.LeavesOneOut ? new PlaceboRatios(estimate, draws, null).Tables() : []
        );
    }
}
