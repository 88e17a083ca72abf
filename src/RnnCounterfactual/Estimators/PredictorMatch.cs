using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace RnnCounterfactual;

/// <summary>One unit's synthetic control on predictors: a search over V, around the exact simplex fit for each V.</summary>
internal sealed class PredictorMatch
{
    private const int Starts = 3;
    private const int Candidates = 300;

    private readonly string[] names;
    private readonly Matrix raw;
    private readonly Matrix gaps;
    private readonly Matrix outcomeGaps;
    private readonly double[] origin;
    private (double Loss, double[] V) best = (double.PositiveInfinity, []);

    public PredictorMatch(UntreatedPanel panel, IReadOnlyList<Predictor> predictors, int unit, Matrix donors, double[] history)
    {
        int[] units = [.. panel.Controls, unit];
        var columns = predictors.Select(p => Values(panel, p, units, history.Length)).ToArray();
        names = [.. columns.Select(c => c.Name)];
        raw = Matrix.OfRows([.. columns.Select(c => c.Values)]);
        origin = new double[raw.Rows];
        double[] sd = Vec.Of(raw.Rows, k => Stats.Sd(raw.Row(k)));
        // The search is not smooth. Rounding its inputs keeps it on the same track when the outcome is rescaled or shifted.
        static double Rounded(double gap, double scale) => scale > 0 ? Math.Round(gap / scale * (1 << 17)) / (1 << 17) : 0;
        gaps = Matrix.Of(donors.Rows, raw.Rows, (j, k) => Rounded(raw[k, j] - raw[k, donors.Rows], sd[k]));
        Matrix differences = Matrix.Of(donors.Rows, history.Length, (j, t) => donors[j, t] - history[t]);
        double size = Vec.Rms(differences.Data);
        outcomeGaps = differences.Map(d => Rounded(d, size));
    }

    public DonorFit Fit(IReadOnlyList<double> fixedV, Work work)
    {
        double[] v = fixedV.Count > 0 ? [.. fixedV] : Search(work), weights = Weights(v);
        double total = v.Sum();
        int donors = weights.Length;
        return new DonorFit(new LinearFit(0, weights), Details: Table.Of("predictor-balance", "predictor,importance,treated,synthetic,donor_mean", Vec.Range(names.Length),
            k => [names[k], v[k] / total, raw[k, donors], Vec.Dot(weights, raw[k]), Vec.Mean(raw[k][..donors])]));
    }

    private static (string Name, double[] Values) Values(UntreatedPanel panel, Predictor predictor, int[] units, int adoption)
    {
        Period[] periods = panel.Grid.Periods;
        Matrix source = predictor.Column == panel.Grid.OutcomeName ? panel.Y : panel.CovariateValues(predictor.Column);
        InputException.Unless(!(predictor.Last >= periods[adoption].Position),
            $"The window of the predictor '{predictor.Column}' reaches into treatment, which starts in {periods[adoption]}. End it earlier.");
        int[] window = Vec.Where(adoption, t => !(periods[t].Position < predictor.First || periods[t].Position > predictor.Last));
        InputException.Unless(window.Length > 0, $"The window of the predictor '{predictor.Column}' holds no period before treatment.");
        string name = $"{predictor.Column} {periods[window[0]]}{(window.Length > 1 ? $" to {periods[window[^1]]}" : "")}";
        double[] values = Array.ConvertAll(units, i => Stats.Mean(window.Select(t => source[i, t])));
        if (Array.FindIndex(values, double.IsNaN) is var absent and >= 0)
            throw new InputException($"The predictor '{name}' has no value for unit '{panel.Grid.Units[units[absent]]}'. Widen the window, or exclude that unit.");
        return (name, values);
    }

    private double[] Weights(double[] v)
    {
        double[] root = Array.ConvertAll(v, Math.Sqrt);
        return new Simplex(Matrix.Of(gaps.Rows, gaps.Columns, (j, k) => gaps[j, k] * root[k])).Weights(origin);
    }

    /// <summary>The outcome's error under V = exp(logV). No predictor's importance falls below 1e-6 of the largest.</summary>
    private double Loss(double[] logV)
    {
        double top = logV.Max();
        double[] v = Array.ConvertAll(logV, x => Math.Max(Math.Exp(x - top), 1e-6));
        double loss = Vec.SumOfSquares(outcomeGaps.Combine(Weights(v)));
        if (loss < best.Loss)
            best = (loss, v);
        return loss;
    }

    /// <summary>The loss has many local minima, so Nelder-Mead starts from the best points of a fixed scatter.</summary>
    private double[] Search(Work work)
    {
        var rng = new Rng(0);
        double[][] scatter = Vec.Of(Candidates, c => Vec.Of(names.Length, _ => c == 0 ? 0 : rng.Uniform(-2 - c % 3 * 4, 0)));
        foreach (double[] start in scatter.OrderBy(Loss).Take(names.Length > 1 ? Starts : 0))
        {
            work.Cancellation.ThrowIfCancellationRequested();
            try
            {
                NelderMeadSimplex.Minimum(ObjectiveFunction.Value(x => Loss(x.AsArray())), CreateVector.Dense(start), CreateVector.Dense(start.Length, 2.0), 1e-6, 100 * start.Length);
            }
            catch (MaximumIterationsException)
            {
                // The budget is the stopping rule, and Loss has kept the best point.
            }
        }
        return best.V;
    }
}
