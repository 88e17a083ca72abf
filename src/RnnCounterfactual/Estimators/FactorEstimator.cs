namespace RnnCounterfactual;

/// <summary>The settings that the fixed-rank factor estimators share.</summary>
public abstract record FactorEstimator : Estimator
{
    private protected FactorEstimator()
    {
    }

    /// <summary>The number of factors beside the unit and period effects. By default, by cross-validation.</summary>
    [Setting("Fix the number of factors.", 0, 1000)]
    public int? Rank { get; init; }

    /// <summary>The largest rank that cross-validation tries, where the design allows it.</summary>
    [Setting("The largest rank that cross-validation tries.", 0, 1000)]
    public int MaxRank { get; init; } = 5;

    internal override bool TreatsPeriodsAlike => true;

    internal override bool UsesCovariates => true;

    /// <summary>A larger rank has to lower the error by more than 0.1%.</summary>
    private protected static int Choose(double[] errors) =>
        Enumerable.Range(0, errors.Length).Aggregate((best, k) => errors[k] < 0.999 * errors[best] ? k : best);

    private protected static Table RankTable(int[] ranks, double[] errors) =>
        Table.Of("cross-validation", "rank,mse,chosen", Vec.Range(ranks.Length), k => [ranks[k], errors[k], k == Choose(errors) ? 1 : 0]);

    private protected int[] Ranks(int feasible) => Rank is { } rank ? [rank] : Vec.Range(Math.Clamp(feasible, 0, MaxRank) + 1);
}
