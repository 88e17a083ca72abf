namespace RnnCounterfactual.Estimators;

/// <summary>The three lambdas of <see cref="Trop"/>.</summary>
internal sealed record TropTuning(double UnitDecay, double TimeDecay, double Penalty)
{
    /// <summary>A penalty that leaves no low-rank part in any panel.</summary>
    public const double NoLowRank = 1e12;
}
