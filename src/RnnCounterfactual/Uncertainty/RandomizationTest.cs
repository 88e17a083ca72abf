using RnnCounterfactual.Common;
using RnnCounterfactual.Uncertainty;

namespace RnnCounterfactual;

/// <summary>
/// The default inference. It refits the method on placebo assignments that mirror the real design: its dates, gaps and
/// clusters. Placebos keep whole series, and with them any serial correlation, and each is scaled to the treated units'
/// noise before adoption. The test rests on the treated units' scaled errors being like the controls'.
/// </summary>
public sealed record RandomizationTest : Inference
{
    /// <inheritdoc/>
    public override string Name =>
        Rule switch
        {
            PlaceboRule.Student => PlaceboIntervals.Student,
            PlaceboRule.Exact => "exact",
            _ => "randomization",
        };

    /// <summary>The most placebo assignments. Where there are no more than this, all are used.</summary>
    [Setting("The number of placebo or bootstrap draws.", 1, 1e6)]
    public int Draws { get; init; } = 199;

    /// <summary>
    /// Whether each placebo is scaled to the treated units' noise before adoption. Off, and with one treated unit, the
    /// standard error is synthdid's placebo one.
    /// </summary>
    [Setting("Scale each placebo to the treated units' noise before adoption.")]
    public bool ScalePlacebos { get; init; } = true;

    /// <summary>How the placebos become intervals.</summary>
    public PlaceboRule Rule { get; init; }

    /// <summary>
    /// The test that the command line uses unless told otherwise, with <see cref="PlaceboRule.Automatic"/>.
    /// </summary>
    public static RandomizationTest Usual { get; } = new() { Rule = PlaceboRule.Automatic };

    internal override bool TakesClusters => true;

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        PlaceboDraws draws = PlaceboDraws.Of(estimate, this, work);
        Table[] tables = draws.Plan.HasOneSeat ? new PlaceboRatios(estimate, draws, null).Tables() : [];
        return new PlaceboIntervals(draws, 0, alpha).Result(tables);
    }
}
