namespace RnnCounterfactual;

/// <summary>The panel data approach of Hsiao, Ching and Wan (2012): least squares of each treated unit on a chosen subset of the donors.</summary>
public sealed record Hcw : Estimator
{
    private const int MostExactDonors = 30;
    private const int MostScreenedDonors = 20;

    /// <inheritdoc/>
    public override string Name => "hcw";

    /// <summary>
    /// How donors are chosen. The subset search is exact for up to 30 donors, given four more pre-treatment periods than donors.
    /// Otherwise forward selection first keeps at most 20 donors, and at most half as many as periods.
    /// </summary>
    [Setting("How donors are chosen.")]
    public DonorSelection Selection { get; init; }

    /// <summary>Fixes the size of the subset.</summary>
    [Setting("Fix the number of donors in the best subset.", 0, MostExactDonors)]
    public int? DonorCount { get; init; }

    /// <summary>Fixes the lasso's penalty, on the scale of <see cref="LassoEstimator.Penalty"/>.</summary>
    [Setting("With --selection lasso: fix the penalty, on standardised data.", 0)]
    public double? Penalty { get; init; }

    /// <summary>How many of the chosen donors, most useful first, enter through a kernel regression (Ouyang and Peng 2015). The others stay linear.</summary>
    [Setting("How many chosen donors enter through a kernel: some for the partially linear model, 30 for the kernel model.", 0, MostExactDonors)]
    public int KernelDonors { get; init; }

    internal override bool TreatsPeriodsAlike => true;

    internal override void CheckDesign(UntreatedPanel panel)
    {
        panel.RequireDonorDesign(Name, 5);
        InputException.Unless(Penalty is null || Selection == DonorSelection.Lasso, "hcw takes a penalty only with the selection 'lasso'.");
        InputException.Unless(Selection != DonorSelection.Lasso || (DonorCount is null && KernelDonors == 0), "donor-count and kernel-donors need a subset selection, not 'lasso'.");
    }

    /// <summary>The chosen donors, most useful first, with the criterion at each size.</summary>
    internal (int[] Donors, double[] Criterion, string? Warning) Select(Matrix donors, double[] history, Work work)
    {
        int n = history.Length;
        Matrix x = donors.Copy();
        double[] y = [.. history];
        x.CentreRows();
        Vec.Centre(y);
        bool exact = donors.Rows <= Math.Min(MostExactDonors, n - 4);
        int[] candidates = BestSubsets.Forward(x, y, exact ? donors.Rows : Math.Min(MostScreenedDonors, Math.Min(n / 2, n - 4)));
        var best = new BestSubsets(x.PickRows(candidates), y, work);
        int[][] subsets = Array.ConvertAll(best.Subsets, s => candidates.Pick([.. s.Order()]));
        double[] criterion = Vec.Of(subsets.Length, p =>
        {
            // An exact fit counts as a very good one, so that rounding does not decide between sizes. Parameters include the variance.
            double fit = n * Math.Log(Math.Max(best.Errors[p], 1e-10 * best.Errors[0] + double.Epsilon * 1e20) / n), k = p + 2;
            return Selection switch
            {
                DonorSelection.Aic => fit + 2 * k,
                DonorSelection.Bic => fit + k * Math.Log(n),
                DonorSelection.CrossValidation => LeaveManyOut(x.PickRows(subsets[p]), y),
                _ => fit + 2 * k + 2 * k * (k + 1) / (n - k - 1),
            };
        });
        InputException.Unless(!(DonorCount > candidates.Length), $"donor-count is {DonorCount}, but only {Text.Count(candidates.Length, "donor")} can be fitted on {n} periods.");
        return (subsets[DonorCount ?? Vec.ArgMin(criterion)], criterion,
            exact ? null : $"{donors.Rows} donors on {n} periods are too many for an exact search, so forward selection kept {candidates.Length}, and the best subset is exact among those.");
    }

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        Matrix all = panel.Y.PickRows(panel.Controls), curves = new(panel.UnitCount, panel.PeriodCount);
        Counterfactual linear = DonorFit.ForEachUnit(panel, work, donors => (unit, history) =>
        {
            if (Selection == DonorSelection.Lasso)
            {
                int n = history.Length;
                Lasso lasso = Lasso.Of(donors, history, n <= 50 ? Vec.Range(n) : new Rng(Seed, n).Folds(n, 5), Penalty);
                return new DonorFit(lasso.Fit, lasso.Search);
            }
            var (chosen, criterion, warning) = Select(donors, history, work);
            int[] smooth = [.. chosen.Take(KernelDonors)], straight = chosen[smooth.Length..];
            LinearFit fit = smooth.Length == 0 ? LinearFit.LeastSquares(donors.PickRows(chosen), history)
                : PartiallyLinear.Fit(all.PickRows(straight), all.PickRows(smooth), history, curves[unit]);
            double[] weights = new double[donors.Rows];
            for (int k = 0; k < straight.Length; k++)
                weights[straight[k]] = fit.Slopes[k];
            return new DonorFit(fit with { Slopes = weights }, Warning: warning,
                Details: Table.Of("cross-validation", "donors,criterion,chosen", Vec.Range(criterion.Length), p => [p, criterion[p], p == chosen.Length ? 1 : 0]));
        });
        return linear with { Predictions = linear.Predictions.Add(curves) };
    }

    /// <summary>The error on 100 random splits that train on n^(3/4) periods, and at least half of them.</summary>
    private double LeaveManyOut(Matrix x, double[] y)
    {
        int train = Math.Max((int)Math.Pow(y.Length, 0.75), (y.Length + 1) / 2);
        var rng = new Rng(Seed, y.Length);
        return x.Rows + 2 > train ? double.NaN : Vec.Mean(Vec.Of(100, _ =>
        {
            int[] order = rng.Permutation(y.Length);
            double[] fitted = LinearFit.LeastSquares(x.PickColumns(order[..train]), y.Pick(order[..train])).Predict(x);
            return order[train..].Average(t => Math.Pow(y[t] - fitted[t], 2));
        })) + 1e-12 * x.Rows * Vec.SumOfSquares(y);
    }
}
