using RnnCounterfactual.Common;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>The settings that the fixed-rank factor estimators share.</summary>
public abstract record FactorEstimator : Estimator
{
    // As in gsynth, a larger rank has to lower the error by more than 0.1%.
    private const double RequiredErrorRatio = 0.999;

    private protected FactorEstimator() { }

    /// <summary>The number of factors beside the unit and period effects. By default, by cross-validation.</summary>
    [Setting("Fix the number of factors.", 0, 1000)]
    public int? Rank { get; init; }

    /// <summary>The largest rank that cross-validation tries, where the design allows it.</summary>
    [Setting("The largest rank that cross-validation tries.", 0, 1000)]
    public int MaxRank { get; init; } = 5;

    internal override bool TreatsPeriodsAlike => true;

    internal override bool UsesCovariates => true;

    internal override bool ScalesLinearly => true;

    internal override bool NeedsCompleteCovariates => true;

    /// <summary>The position of the best rank.</summary>
    private protected static int Choose(double[] errors)
    {
        int best = 0;
        for (int k = 1; k < errors.Length; k++)
        {
            if (errors[k] < RequiredErrorRatio * errors[best])
                best = k;
        }
        return best;
    }

    private protected static Table RankTable(int[] ranks, double[] errors)
    {
        int chosen = Choose(errors);
        object?[] Row(int k) => [ranks[k], errors[k], k == chosen ? 1 : 0];
        return Table.Of("cross-validation", "rank,mse,chosen", Vec.Range(ranks.Length), Row);
    }

    /// <summary>The ranks to try, given the largest that the design allows.</summary>
    private protected int[] Ranks(int feasible) =>
        Rank is { } rank ? [rank] : Vec.Range(Math.Clamp(feasible, 0, MaxRank) + 1);
}
