using RnnCounterfactual.Common;
using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// The panel data approach of Hsiao, Ching and Wan (2012): least squares of each treated unit on a chosen subset of the
/// donors.
/// </summary>
public sealed record Hcw : Estimator
{
    private const int MostExactDonors = DonorSubset.MostExactDonors;

    // The fewest on which AICc can compare one donor with none.
    private const int FewestPrePeriods = 5;

    // Longer histories are cross-validated in folds, and not one period at a time.
    private const int LongestLeaveOneOut = 50;

    /// <inheritdoc/>
    public override string Name => "hcw";

    /// <summary>
    /// How donors are chosen. The subset search is exact for up to 30 donors, given four more pre-treatment periods
    /// than donors. Otherwise forward selection first keeps at most 20 donors, and at most half as many as periods.
    /// </summary>
    [Setting("How donors are chosen.")]
    public DonorSelection Selection { get; init; }

    /// <summary>Fixes the size of the subset.</summary>
    [Setting("Fix the number of donors in the best subset.", 0, MostExactDonors)]
    public int? DonorCount { get; init; }

    /// <summary>Fixes the lasso's penalty, on the scale of <see cref="LassoEstimator.Penalty"/>.</summary>
    [Setting("With the selection lasso: fix the penalty, on standardised data.", 0)]
    public double? Penalty { get; init; }

    /// <summary>
    /// How many of the chosen donors, most useful first, enter through a kernel regression (Ouyang and Peng 2015). The
    /// others stay linear.
    /// </summary>
    [Setting(
        "How many chosen donors enter through a kernel: some for the partially linear model, 30 for the kernel model.",
        0,
        MostExactDonors
    )]
    public int KernelDonors { get; init; }

    /// <inheritdoc/>
    protected override bool WantsAdjustedOutcomes => true;

    internal override bool TreatsPeriodsAlike => true;

    internal override void CheckDesign(UntreatedPanel panel)
    {
        panel.RequireDonorDesign(Name, FewestPrePeriods);
        InputException.Unless(
            Penalty is null || Selection == DonorSelection.Lasso,
            "hcw takes a penalty only with the selection 'lasso'."
        );
        InputException.Unless(
            Selection != DonorSelection.Lasso || (DonorCount is null && KernelDonors == 0),
            "donor-count and kernel-donors need a subset selection, not 'lasso'."
        );
    }

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        if (Selection == DonorSelection.Lasso)
            return DonorFit.ForEachUnit(panel, work, donors => (_, history) => FitLasso(donors, history));

        Matrix allPeriods = panel.Y.PickRows(panel.Controls);
        var kernelParts = new Matrix(panel.UnitCount, panel.PeriodCount);
        DonorFit FitSubset(Matrix donors, int unit, double[] history)
        {
            var subset = DonorSubset.Choose(this, donors, history, work);
            int[] inKernel = [.. subset.Donors.Take(KernelDonors)];
            int[] linear = subset.Donors[inKernel.Length..];
            LinearFit fit =
                inKernel.Length == 0
                    ? LinearFit.LeastSquares(donors.PickRows(linear), history)
                    : PartiallyLinear.Fit(
                        allPeriods.PickRows(linear),
                        allPeriods.PickRows(inKernel),
                        history,
                        kernelParts[unit]
                    );
            double[] weights = Vec.Scatter(donors.Rows, linear, fit.Slopes);
            return new DonorFit(fit with { Slopes = weights }, Warning: subset.Warning, Details: subset.ToTable());
        }

        Counterfactual linearParts = DonorFit.ForEachUnit(panel, work, donors =>
            (unit, history) => FitSubset(donors, unit, history)
        );
        return linearParts with { Predictions = linearParts.Predictions.Add(kernelParts) };
    }

    private DonorFit FitLasso(Matrix donors, double[] history)
    {
        int n = history.Length;
        int[] folds = n <= LongestLeaveOneOut ? Vec.Range(n) : new Rng(Seed, n).Folds(n, Lasso.UsualFolds);
        var lasso = Lasso.Of(donors, history, folds, Penalty);
        return new DonorFit(lasso.Fit, lasso.Search);
    }
}
