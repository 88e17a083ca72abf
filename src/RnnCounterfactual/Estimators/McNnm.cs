using RnnCounterfactual.Common;
using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Weighting;

namespace RnnCounterfactual;

/// <summary>
/// Matrix completion with a nuclear-norm penalty and unit and period effects (Athey and others 2021), under the
/// overlap-weighted loss of Poulos and Zeng (SM-1.2).
/// </summary>
public sealed record McNnm : Estimator
{
    // Four penalties a decade, from the one that leaves no factor down to a thousandth of it.
    private const int GridSize = 13;
    private const double GridRatio = 1e-3;

    // Small penalties are slow to fit, so the search ends once the error gains less than 1% in two steps.
    private const int Patience = 2;
    private const double LeastGain = 0.01;

    // The larger penalties only give the chosen one its start.
    private const double WarmUpTolerance = 3e-3;
    private const int MostWarmUpSteps = 100;
    private const int MostSteps = 5000;

    // A placebo's effect is needed to far fewer digits than the estimate.
    private const double PlaceboTolerance = 1e-4;
    private const double FullTolerance = 1e-6;
    private const int AnyRank = int.MaxValue;

    /// <inheritdoc/>
    public override string Name => "mc-nnm";

    /// <summary>
    /// The weight of the nuclear norm against the weighted mean squared error. By default, by cross-validation. At zero
    /// the low-rank part is free in the treated cells; it is left at zero there, which gives weighted difference in
    /// differences.
    /// </summary>
    [Setting("Fix the weight of the nuclear norm against the mean squared error.", 0)]
    public double? Penalty { get; init; }

    /// <summary>Whether cells are weighted by their propensity score.</summary>
    [Setting("Weight the loss by propensity overlap.")]
    public bool OverlapWeights { get; init; } = true;

    /// <summary>
    /// Whether the outcomes are adjusted for covariates. If not, covariates enter the weights alone, as in the paper.
    /// </summary>
    public bool AdjustOutcomes { get; init; } = true;

    internal override bool PoolsAllUnits => true;

    internal override bool UsesCovariates => AdjustOutcomes || OverlapWeights;

    internal override bool TreatsPeriodsAlike => true;

    internal override bool FitsWithWeights => true;

    internal override bool ScalesLinearly => true;

    /// <inheritdoc/>
    protected override bool WantsAdjustedOutcomes => AdjustOutcomes;

    /// <inheritdoc/>
    protected override bool TakesGaps => true;

    private double Tolerance { get; init; } = FullTolerance;

    internal override Method InFull() => this with { Tolerance = FullTolerance };

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        Overlap? overlap = OverlapWeights ? new Overlap(panel, Seed) : null;
        Matrix weights = overlap is null ? panel.Mask() : panel.Mask().TimesCells(overlap.CellWeights());
        var completion = new Completion(panel.Y, weights, []);
        double[] grid = PenaltySearch.Grid(completion.LargestPenalty(), GridRatio, GridSize);
        PenaltySearch search = Penalty is { } given
            ? new PenaltySearch([given], [double.NaN])
            : CrossValidate(new BlockFolds(panel, weights, [], Seed, work), grid, work);

        double penalty = search.Chosen;
        if (penalty > 0)
        {
            foreach (double larger in grid.Where(candidate => candidate > penalty))
                completion.Solve(larger, AnyRank, WarmUpTolerance, MostWarmUpSteps, work);
            completion.Solve(penalty, AnyRank, Tolerance, MostSteps, work);
        }

        List<string> warnings = [.. overlap?.Warnings ?? []];
        if (!completion.Converged)
            warnings.Add("The completion did not converge in 5,000 steps. A larger penalty converges faster.");
        return new Counterfactual(completion.Predictions())
        {
            Refit = this with { Penalty = penalty, Tolerance = PlaceboTolerance },
            Warnings = warnings,
            Tables =
            [
                new Table("cross-validation", ["penalty", "mse", "chosen"], search.Curve()),
                .. FactorReport.FactorTables(panel, completion.Factors.Right, completion.Factors.Scores()),
                .. overlap?.Tables() ?? [],
            ],
        };
    }

    private static PenaltySearch CrossValidate(BlockFolds folds, double[] grid, Work work)
    {
        double Error(double penalty)
        {
            work.Report("cross-validation", Array.IndexOf(grid, penalty), grid.Length);
            return folds.Error(penalty, AnyRank, work);
        }
        return PenaltySearch.Run(grid, Patience, Error, LeastGain);
    }
}
