namespace RnnCounterfactual;

/// <summary>The jackknife, for many treated units: each unit is left out in turn, and the variances of the two groups are added.</summary>
public sealed record Jackknife : Inference
{
    /// <inheritdoc/>
    public override string Name => "jackknife";

    internal override void CheckDesign(Method method, int treated, int controls)
    {
        base.CheckDesign(method, treated, controls);
        UnitResampling.CheckDesign(Name, treated, controls);
    }

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        int units = estimate.Panel.Units.Count;
        Matrix errors = UnitResampling.Deviations(estimate, Vec.Of(units, left => Vec.Where(units, i => i != left)), work, Name);
        // Centred and scaled so that the sample covariance of the rows is the jackknife's.
        foreach (int[] stratum in UnitResampling.Strata(estimate))
        {
            for (int k = 0; k < errors.Columns; k++)
            {
                double mean = Stats.Mean(stratum.Select(i => errors[i, k])), factor = Math.Sqrt((stratum.Length - 1.0) / stratum.Length * (units - 1));
                Array.ForEach(stratum, i => errors[i, k] = (errors[i, k] - mean) * factor);
            }
        }
        return UnitResampling.Result(Name, estimate, alpha, errors, k => Stats.Sd(errors.Column(k)));
    }
}
