using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Estimators;

/// <summary>
/// One unit's synthetic control on predictors: a search over V, around the exact simplex fit for each V.
/// </summary>
internal sealed class PredictorMatch
{
    // The loss has many local minima, so Nelder-Mead starts from the best few points of a fixed scatter.
    private const int Candidates = 300;
    private const int Starts = 3;
    private const double FirstStep = 2;
    private const double Tolerance = 1e-6;
    private const int StepsPerPredictor = 100;

    // No predictor's importance falls below this share of the largest, which keeps the weights determined.
    private const double LeastImportance = 1e-6;

    // The search is not smooth. Rounding its inputs keeps it on the same track when the outcome is rescaled or shifted.
    private const int Resolution = 1 << 17;

    // The scatter takes turns among these ranges of log importance, from nearly even to very uneven.
    private static readonly double[] ScatterRanges = [2, 6, 10];

    private readonly string[] names;

    /// <summary>Predictors by the donors and, last, the treated unit.</summary>
    private readonly Matrix values;

    /// <summary>Donors by predictors: the donor less the treated unit, in standard deviations.</summary>
    private readonly Matrix gaps;

    /// <summary>Donors by periods: the donor's outcome less the treated unit's.</summary>
    private readonly Matrix outcomeGaps;

    private double bestLoss = double.PositiveInfinity;
    private double[] bestV = [];

    /// <param name="predictors">Each predictor's name, and its means for the donors and, last, the treated unit.</param>
    /// <param name="donors">The donors' outcomes before adoption.</param>
    /// <param name="history">The treated unit's.</param>
    public PredictorMatch((string Name, double[] Means)[] predictors, Matrix donors, double[] history)
    {
        names = [.. predictors.Select(predictor => predictor.Name)];
        values = Matrix.OfRows([.. predictors.Select(predictor => predictor.Means)]);

        double[] spreads = Vec.Of(values.Rows, k => Stats.Sd(values.Row(k)));
        gaps = Matrix.Of(donors.Rows, values.Rows, (j, k) =>
            Rounded(values[k, j] - values[k, donors.Rows], spreads[k])
        );

        Matrix differences = Matrix.Of(donors.Rows, history.Length, (j, t) => donors[j, t] - history[t]);
        double size = Vec.Rms(differences.Data);
        outcomeGaps = differences.Map(difference => Rounded(difference, size));
    }

    public DonorFit Fit(IReadOnlyList<double> fixedV, Work work)
    {
        double[] v = fixedV.Count > 0 ? [.. fixedV] : Search(work);
        double[] weights = Weights(v);
        int donors = weights.Length;
        object?[] BalanceRow(int k) =>
            [names[k], v[k] / v.Sum(), values[k, donors], Vec.Dot(weights, values[k]), Vec.Mean(values[k][..donors])];
        Table balance = Table.Of(
            "predictor-balance",
            "predictor,importance,treated,synthetic,donor_mean",
            Vec.Range(names.Length),
            BalanceRow
        );
        return new DonorFit(new LinearFit(0, weights), Details: balance);
    }

    private static double Rounded(double gap, double scale) =>
        scale > 0 ? Math.Round(gap / scale * Resolution) / Resolution : 0;

    /// <summary>
    /// The inner problem: the simplex weights that bring the predictors' gaps closest to zero under V.
    /// </summary>
    private double[] Weights(double[] v)
    {
        double[] roots = Array.ConvertAll(v, Math.Sqrt);
        Matrix weightedGaps = Matrix.Of(gaps.Rows, gaps.Columns, (j, k) => gaps[j, k] * roots[k]);
        return new Simplex(weightedGaps).Weights(new double[gaps.Columns]);
    }

    /// <summary>The outcome's error under V = exp(logV). It keeps the best V that it has seen.</summary>
    private double Loss(double[] logV)
    {
        double top = logV.Max();
        double[] v = Array.ConvertAll(logV, x => Math.Max(Math.Exp(x - top), LeastImportance));
        double loss = Vec.SumOfSquares(outcomeGaps.Combine(Weights(v)));
        if (loss < bestLoss)
        {
            bestLoss = loss;
            bestV = v;
        }
        return loss;
    }

    /// <summary>The outer problem: the V whose weights fit the outcome best.</summary>
    private double[] Search(Work work)
    {
        // A lone predictor has all the importance.
        if (names.Length == 1)
            return [1];

        var rng = new Rng(0);
        double[] Candidate(int c) =>
            Vec.Of(names.Length, _ => c == 0 ? 0 : rng.Uniform(-ScatterRanges[c % ScatterRanges.Length], 0));
        IObjectiveFunction objective = ObjectiveFunction.Value(x => Loss(x.AsArray()));
        Vector<double> firstSteps = CreateVector.Dense(names.Length, FirstStep);
        foreach (double[] start in Vec.Of(Candidates, Candidate).OrderBy(Loss).Take(Starts))
        {
            work.Cancellation.ThrowIfCancellationRequested();
            try
            {
                NelderMeadSimplex.Minimum(
                    objective,
                    CreateVector.Dense(start),
                    firstSteps,
                    Tolerance,
                    StepsPerPredictor * names.Length
                );
            }
            catch (MaximumIterationsException)
            {
                // The budget is the stopping rule, and Loss has kept the best point.
            }
        }
        return bestV;
    }
}
