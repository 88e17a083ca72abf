using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Estimators;

/// <summary>
/// The donors that <see cref="Hcw"/> chooses for one unit: the best subset of each size, and then the best size.
/// </summary>
/// <param name="Donors">The chosen donors, most useful first.</param>
/// <param name="Criterion">The criterion at each size, from none.</param>
/// <param name="Warning">Says so if the search was not exact.</param>
internal sealed record DonorSubset(int[] Donors, double[] Criterion, string? Warning)
{
    // Branch and bound takes about a second at this size, and doubles with each further donor.
    public const int MostExactDonors = 30;
    private const int MostScreenedDonors = 20;

    // AICc needs two more periods than parameters, and those include the intercept and the variance.
    private const int SparePeriods = 4;

    // An exact fit counts as a very good one, so that rounding does not decide between sizes.
    private const double LeastErrorShare = 1e-10;
    private const double LeastError = double.Epsilon * 1e20;

    // Du and Zhang train on n^(3/4) periods. A tiny cost for each donor gives a tie to the smaller subset.
    private const double TrainingExponent = 0.75;
    private const int Splits = 100;
    private const double TieBreak = 1e-12;

    public static DonorSubset Choose(Hcw settings, Matrix donors, double[] history, Work work)
    {
        int n = history.Length;
        Matrix x = donors.Copy();
        double[] y = [.. history];
        x.CentreRows();
        Vec.Centre(y);

        bool isExact = donors.Rows <= Math.Min(MostExactDonors, n - SparePeriods);
        int screened = Math.Min(MostScreenedDonors, Math.Min(n / 2, n - SparePeriods));
        int[] candidates = BestSubsets.Forward(x, y, isExact ? donors.Rows : screened);
        var best = new BestSubsets(x.PickRows(candidates), y, work);
        int[][] subsets = Array.ConvertAll(best.Subsets, subset => candidates.Pick([.. subset.Order()]));

        double CriterionAt(int size)
        {
            double error = Math.Max(best.Errors[size], LeastErrorShare * best.Errors[0] + LeastError);
            double deviance = n * Math.Log(error / n);
            double k = size + 2;
            return settings.Selection switch
            {
                DonorSelection.Aic => deviance + 2 * k,
                DonorSelection.Bic => deviance + k * Math.Log(n),
                DonorSelection.CrossValidation => LeaveManyOut(x.PickRows(subsets[size]), y, settings.Seed),
                _ => deviance + 2 * k + 2 * k * (k + 1) / (n - k - 1),
            };
        }
        double[] criterion = Vec.Of(subsets.Length, CriterionAt);

        int chosenSize = settings.DonorCount ?? Vec.ArgMin(criterion);
        InputException.Unless(
            chosenSize <= candidates.Length,
            $"donor-count is {chosenSize}, but only {Wording.Count(candidates.Length, "donor")} can be fitted "
                + $"on {n} periods."
        );
        string screening =
            $"{donors.Rows} donors on {n} periods are too many for an exact search, so forward selection kept "
            + $"{candidates.Length}, and the best subset is exact among those.";
        return new DonorSubset(subsets[chosenSize], criterion, isExact ? null : screening);
    }

    public Table ToTable()
    {
        object?[] Row(int size) => [size, Criterion[size], size == Donors.Length ? 1 : 0];
        return Table.Of("cross-validation", "donors,criterion,chosen", Vec.Range(Criterion.Length), Row);
    }

    /// <summary>
    /// The error on random splits that train on at least half of the periods; NaN if those are too few.
    /// </summary>
    private static double LeaveManyOut(Matrix x, double[] y, int seed)
    {
        int trainingSize = Math.Max((int)Math.Pow(y.Length, TrainingExponent), (y.Length + 1) / 2);
        if (x.Rows + 2 > trainingSize)
            return double.NaN;

        var rng = new Rng(seed, y.Length);
        double SplitError(int split)
        {
            int[] order = rng.Permutation(y.Length);
            int[] training = order[..trainingSize];
            double[] fitted = LinearFit.LeastSquares(x.PickColumns(training), y.Pick(training)).Predict(x);
            return order[trainingSize..].Average(t => Math.Pow(y[t] - fitted[t], 2));
        }
        return Vec.Mean(Vec.Of(Splits, SplitError)) + TieBreak * x.Rows * Vec.SumOfSquares(y);
    }
}
