namespace RnnCounterfactual;

/// <summary>
/// Matrix completion with a nuclear-norm penalty and unit and period effects (Athey and others 2021), under the
/// overlap-weighted loss of Poulos and Zeng (SM-1.2).
/// </summary>
public sealed record McNnm : Estimator
{
    /// <inheritdoc/>
    public override string Name => "mc-nnm";

    /// <summary>
    /// The weight of the nuclear norm against the weighted mean squared error. By default, by cross-validation. At zero the
    /// low-rank part is free in the treated cells; it is left at zero there, which gives weighted difference in differences.
    /// </summary>
    [Setting("Fix the weight of the nuclear norm against the mean squared error.", 0)]
    public double? Penalty { get; init; }

    /// <summary>Whether cells are weighted by their propensity score.</summary>
    [Setting("Weight the loss by propensity overlap.")]
    public bool OverlapWeights { get; init; } = true;

    internal override bool TreatsPeriodsAlike => true;

    internal override bool UsesCovariates => OverlapWeights;

    /// <inheritdoc/>
    protected override bool TakesGaps => true;

    private double Tolerance { get; init; } = 1e-6;

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        Overlap? overlap = OverlapWeights ? new Overlap(panel, Seed) : null;
        Matrix weights = panel.Mask();
        if (overlap?.CellWeights() is { } cells)
            weights = Matrix.Of(weights.Rows, weights.Columns, (i, t) => weights[i, t] * cells[i, t]);
        var completion = new Completion(panel.Y, weights, []);
        double[] grid = PenaltySearch.Grid(completion.LargestPenalty(), 1e-3, 13);
        PenaltySearch? search = null;
        if (Penalty is null)
        {
            var folds = new BlockFolds(panel, weights, [], Seed, work);
            search = PenaltySearch.Run(grid, patience: 2, p =>
            {
                work.Report("cross-validation", Array.IndexOf(grid, p), grid.Length);
                return folds.Error(p, int.MaxValue, work);
            }, leastGain: 0.01);
        }
        double penalty = Penalty ?? search!.Chosen;
        if (penalty > 0)
        {
            foreach (double larger in grid.Where(p => p > penalty))
                completion.Solve(larger, int.MaxValue, tolerance: 3e-3, mostSteps: 100, work);
            completion.Solve(penalty, int.MaxValue, Tolerance, mostSteps: 5000, work);
        }
        return new Counterfactual(completion.Predictions())
        {
            Refit = this with { Penalty = penalty, Tolerance = 1e-4 },
            Warnings = [.. overlap?.Warnings ?? [], .. completion.Converged ? [] : (string[])["The completion did not converge in 5,000 steps. A larger penalty converges faster."]],
            Tables =
            [
                Table.Of("cross-validation", "penalty,mse,chosen", search?.Curve() ?? [(penalty, double.NaN, 1)], p => [p.Value, p.Error, p.Chosen]),
                .. FactorModel.FactorTables(panel, completion.Factors.Right, completion.Factors.Scores()), .. overlap?.Tables() ?? [],
            ],
        };
    }
}
