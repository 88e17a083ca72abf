using RnnCounterfactual.Common;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty;

namespace RnnCounterfactual;

/// <summary>
/// The unit bootstrap, for many treated units: treated units and controls, or their clusters, are each resampled with
/// replacement.
/// </summary>
public sealed record Bootstrap : Inference
{
    /// <inheritdoc/>
    public override string Name => "bootstrap";

    /// <summary>The number of samples.</summary>
    [Setting("The number of placebo or bootstrap draws.", 10, 1e6)]
    public int Draws { get; init; } = 199;

    internal override bool TakesClusters => true;

    internal override void CheckDesign(Method method, int treated, int controls)
    {
        base.CheckDesign(method, treated, controls);
        UnitResampling.CheckDesign(Name, treated, controls);
    }

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        var rng = new Rng(Seed, Streams.Bootstrap);
        int[][][] strata = UnitResampling.Strata(estimate.Grid);
        int[] Sample(int draw) => [.. strata.SelectMany(rng.Resample).SelectMany(block => block)];
        Matrix errors = UnitResampling.Deviations(estimate, estimate.Refit, Vec.Of(Draws, Sample), work, Name);
        // Resampling n units understates a mean's variance by (n - 1) / n.
        double n = strata.Min(s => s.Length);
        Vec.Scale(errors.Data, Math.Sqrt(n / (n - 1)));
        return UnitResampling.Result(Name, estimate, alpha, errors);
    }
}
