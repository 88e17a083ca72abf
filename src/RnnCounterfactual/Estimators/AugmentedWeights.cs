using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Estimators;

/// <summary>
/// The weights of <see cref="Ascm"/> for one adoption date. With X the centred donors by periods and w the simplex
/// weights for a history y, they are w + X (X'X + ridge I)^-1 (y - X'w).
/// </summary>
internal sealed class AugmentedWeights
{
    // The grid of augsynth: 21 penalties, from the largest squared singular value down to 1e-8 of it.
    private const int GridSize = 21;
    private const double GridRatio = 1e-8;

    // Each held-out period costs a simplex fit for every treated unit. Past this many cells of donors in all those
    // fits, evenly spaced periods are held out, and not all.
    private const double CellBudget = 2e8;
    private const int FewestHeldOut = 4;

    private readonly Matrix centred;
    private readonly double[] donorMean;
    private readonly Simplex simplex;
    private readonly Svd svd;
    private readonly double? penalty;
    private readonly HeldOutPeriod[] heldOut = [];

    /// <param name="donors">Donors by the periods before adoption.</param>
    /// <param name="penalty">The ridge penalty, or null to cross-validate.</param>
    /// <param name="treatedUnits">How many units the panel fits in all.</param>
    public AugmentedWeights(Matrix donors, double? penalty, int treatedUnits)
    {
        this.penalty = penalty;
        centred = donors.Copy();
        donorMean = centred.CentreColumns();
        simplex = new Simplex(centred);
        svd = Svd.Of(centred);

        // As in augsynth, the last period is never held out.
        int candidates = donors.Columns - 1;
        if (penalty is not null || svd.Rank == 0 || candidates <= 1)
            return;
        double affordable = Math.Max(FewestHeldOut, CellBudget / ((double)treatedUnits * donors.Data.Length));
        int count = (int)Math.Min(candidates, affordable);
        heldOut = Vec.Of(count, k => HoldOut(k * candidates / count));
    }

    public DonorFit Fit(int unit, double[] history)
    {
        double[] y = Vec.Minus(history, donorMean);
        double[] weights = simplex.Weights(y);
        PenaltySearch? search = heldOut.Length > 0 ? CrossValidate(y) : null;
        double ridge = penalty ?? search?.Chosen ?? Math.Pow(svd.Values.FirstOrDefault(), 2);

        double[] imbalance = Vec.Minus(y, centred.Combine(weights));
        Vec.AddScaled(weights, 1, RidgeCorrection(imbalance, ridge));
        // The correction sums to zero but for rounding, which a large level in the outcome would magnify.
        Vec.Shift(weights, (1 - weights.Sum()) / weights.Length);

        double imbalanceLeft = Math.Sqrt(Vec.SquaredDistance(y, centred.Combine(weights)));
        Table details = Table.OneRow("imbalance", "penalty,l2_imbalance", ridge, imbalanceLeft);
        return new DonorFit(new LinearFit(0, weights), search, Details: details);
    }

    private HeldOutPeriod HoldOut(int period)
    {
        int[] others = Vec.RangeWithout(centred.Columns, period);
        return new HeldOutPeriod(period, others, new Simplex(centred.PickColumns(others)));
    }

    private double[] RidgeCorrection(double[] imbalance, double ridge)
    {
        double[] along = svd.Right.Times(imbalance);
        double Shrunk(int k) => along[k] * svd.Values[k] / (svd.Values[k] * svd.Values[k] + ridge);
        return svd.Left.Combine(Vec.Of(svd.Rank, Shrunk));
    }

    /// <summary>Chooses the largest penalty whose error is within a standard error of the lowest.</summary>
    private PenaltySearch CrossValidate(double[] y)
    {
        double[] grid = PenaltySearch.Grid(svd.Values[0] * svd.Values[0], GridRatio, GridSize);
        Matrix errors = Matrix.OfRows(Array.ConvertAll(heldOut, held => SquaredErrors(y, held, grid))).Transpose();
        double[] means = Vec.Of(grid.Length, g => Vec.Mean(errors[g]));
        int lowest = Vec.ArgMin(means);
        double limit = means[lowest] + Stats.StandardError(errors.Row(lowest));
        return new PenaltySearch(grid, means) { Best = Math.Max(0, Array.FindIndex(means, error => error <= limit)) };
    }

    /// <summary>
    /// With H the ridge hat matrix across periods, the error in the held-out period t is ((I - H) r)_t / (1 - H_tt).
    /// </summary>
    private double[] SquaredErrors(double[] y, HeldOutPeriod held, double[] grid)
    {
        int t = held.Period;
        double[] weights = held.Simplex.Weights(y.Pick(held.Others));
        double[] residual = Vec.Minus(y, centred.Combine(weights));
        double[] along = svd.Right.Times(residual);
        double SquaredError(double ridge)
        {
            double error = residual[t];
            double leverage = 0;
            for (int k = 0; k < svd.Rank; k++)
            {
                double share = svd.Right[k, t] / (1 + ridge / (svd.Values[k] * svd.Values[k]));
                error -= share * along[k];
                leverage += share * svd.Right[k, t];
            }
            return Math.Pow(error / (1 - leverage), 2);
        }
        return Array.ConvertAll(grid, SquaredError);
    }

    private sealed record HeldOutPeriod(int Period, int[] Others, Simplex Simplex);
}
