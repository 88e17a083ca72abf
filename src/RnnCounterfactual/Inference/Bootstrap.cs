namespace RnnCounterfactual;

/// <summary>The unit bootstrap, for many treated units: treated units and controls are each resampled with replacement.</summary>
public sealed record Bootstrap : Inference
{
    /// <inheritdoc/>
    public override string Name => "bootstrap";

    /// <summary>The number of samples.</summary>
    [Setting("The number of placebo or bootstrap draws.", 10, 1e6)]
    public int Draws { get; init; } = 199;

    internal override void CheckDesign(Method method, int treated, int controls)
    {
        base.CheckDesign(method, treated, controls);
        UnitResampling.CheckDesign(Name, treated, controls);
    }

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        var rng = new Rng(Seed, 23);
        int[][] strata = UnitResampling.Strata(estimate);
        Matrix errors = UnitResampling.Deviations(estimate, Vec.Of(Draws, _ => strata.SelectMany(s => Vec.Of(s.Length, _ => s[rng.Below(s.Length)])).ToArray()), work, Name);
        // Resampling n units understates a mean's variance by (n - 1) / n.
        double n = strata.Min(s => s.Length);
        Vec.Scale(errors.Data, Math.Sqrt(n / (n - 1)));
        return UnitResampling.Result(Name, estimate, alpha, errors, k => Stats.Sd(errors.Column(k)));
    }
}
