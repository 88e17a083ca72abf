namespace RnnCounterfactual;

/// <summary>
/// The ridge-augmented synthetic control (Ben-Michael, Feller and Rothstein 2021): simplex weights, corrected by a ridge
/// regression for the imbalance that they leave.
/// </summary>
public sealed record Ascm : Estimator
{
    /// <inheritdoc/>
    public override string Name => "ascm";

    /// <summary>
    /// The ridge penalty, on series centred by the donors' mean. By default, the largest one whose leave-one-period-out error is
    /// within a standard error of the best.
    /// </summary>
    [Setting("Fix the ridge penalty, in squared units of the outcome.", 0)]
    public double? Penalty { get; init; }

    internal override bool TreatsPeriodsAlike => true;

    internal override void CheckDesign(UntreatedPanel panel) => panel.RequireDonorDesign(Name);

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work) => DonorFit.ForEachUnit(panel, work, donors =>
    {
        Matrix centred = donors.Copy();
        double[] mean = centred.CentreColumns();
        var simplex = new Simplex(centred);
        Svd svd = Svd.Of(centred);
        // Each held-out period costs a simplex fit, so large panels hold out evenly spaced ones.
        int periods = donors.Columns - 1, count = (int)Math.Min(periods, Math.Max(4, 2e8 / ((double)panel.TreatedUnits.Length * donors.Data.Length)));
        var held = Vec.Of(Penalty is null && svd.Rank > 0 && periods > 1 ? count : 0, k => k * periods / count)
            .Select(t => (Period: t, Simplex: new Simplex(Without(centred, t)))).ToArray();
        return (_, history) =>
        {
            double[] y = Vec.Minus(history, mean), weights = simplex.Weights(y);
            PenaltySearch? search = held.Length > 0 ? CrossValidate(centred, svd, y, held) : null;
            double ridge = Penalty ?? search?.Chosen ?? Math.Pow(svd.Values.FirstOrDefault(), 2);
            double[] imbalance = svd.Right.Times(Vec.Minus(y, centred.Combine(weights)));
            Vec.AddScaled(weights, 1, svd.Left.Combine(Vec.Of(svd.Rank, k => imbalance[k] * svd.Values[k] / (svd.Values[k] * svd.Values[k] + ridge))));
            // The correction sums to zero but for rounding, which a large level in the outcome would magnify.
            Vec.Scale(weights, 1, (1 - weights.Sum()) / weights.Length);
            double left = Math.Sqrt(Vec.SumOfSquares(Vec.Minus(y, centred.Combine(weights))));
            return new DonorFit(new LinearFit(0, weights), search, Details: new Table("imbalance", ["penalty", "l2_imbalance"], [[ridge, left]]));
        };
    });

    private static Matrix Without(Matrix x, int column) => x.PickColumns(Vec.Where(x.Columns, t => t != column));

    private static PenaltySearch CrossValidate(Matrix centred, Svd svd, double[] y, (int Period, Simplex Simplex)[] held)
    {
        double[] grid = PenaltySearch.Grid(svd.Values[0] * svd.Values[0], 1e-8, 21);
        var errors = new Matrix(grid.Length, held.Length);
        for (int h = 0; h < held.Length; h++)
        {
            // With H the ridge hat matrix across periods, the held-out error is ((I - H) r)_t / (1 - H_tt).
            int t = held[h].Period;
            double[] residual = Vec.Minus(y, centred.Combine(held[h].Simplex.Weights([.. y[..t], .. y[(t + 1)..]]))), along = svd.Right.Times(residual);
            for (int g = 0; g < grid.Length; g++)
            {
                double error = residual[t], leverage = 0;
                for (int k = 0; k < svd.Rank; k++)
                {
                    double share = svd.Right[k, t] / (1 + grid[g] / (svd.Values[k] * svd.Values[k]));
                    error -= share * along[k];
                    leverage += share * svd.Right[k, t];
                }
                errors[g, h] = Math.Pow(error / (1 - leverage), 2);
            }
        }
        double[] means = Vec.Of(grid.Length, g => Vec.Mean(errors[g]));
        int lowest = Vec.ArgMin(means);
        double limit = means[lowest] + Stats.StandardError(errors.Row(lowest));
        return new PenaltySearch(grid, means) { Best = Math.Max(0, Array.FindIndex(means, e => e <= limit)) };
    }
}
