using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>
/// The critical value of a band that covers several estimates at once. Each draw gives every block's influence a random
/// sign, and refits nothing (Callaway and Sant'Anna 2021, algorithm 1).
/// </summary>
/// <param name="Alpha">One less the level.</param>
/// <param name="Draws">The number of draws; by default as many as are cheap.</param>
/// <param name="Seed">Seeds the signs.</param>
internal sealed record MultiplierBootstrap(double Alpha, int? Draws, int Seed)
{
    // The most give the value to two decimals. Between the two, the draws take about this many multiplications.
    private const int MostDraws = 20_000;
    private const int FewestDraws = 999;
    private const double Budget = 3e8;

    // A sum over more blocks than this is normal, so it is drawn from its covariance, which costs far less.
    private const int MostSigns = 1000;

    // The interquartile range of the standard normal.
    private const double NormalRange = 1.349;

    private const int Batch = 500;

    /// <summary>The value for errors that are known. An estimate's <see cref="Allowance"/> stretches it.</summary>
    public double Critical(IEnumerable<LinearEstimate> estimates, Work work)
    {
        LinearEstimate[] varying = [.. estimates.Where(estimate => estimate.StandardError > 0)];
        if (varying.Length < 2)
            return Stats.Critical(Alpha);

        bool isNormal = varying[0].Influence.Length > MostSigns;
        Matrix byEstimate = isNormal
            ? new Cholesky(LinearEstimate.Covariance(varying)).Lower
            : Matrix.OfRows(Array.ConvertAll(varying, estimate => estimate.Influence));
        int draws = Draws ?? (int)Math.Clamp(Budget / byEstimate.Data.Length, FewestDraws, MostDraws);
        var rng = new Rng(Seed, Streams.Multipliers);
        double Sign() => rng.Chance(0.5) ? 1 : -1;
        double Multiplier() => isNormal ? rng.Normal() : Sign();
        var errors = new Matrix(byEstimate.Rows, draws);
        for (int first = 0; first < draws; first += Batch)
        {
            work.Cancellation.ThrowIfCancellationRequested();
            Matrix multipliers = Matrix.Of(byEstimate.Columns, Math.Min(Batch, draws - first), (_, _) => Multiplier());
            Matrix batch = byEstimate.Times(multipliers);
            for (int k = 0; k < batch.Rows; k++)
                batch[k].CopyTo(errors[k][first..]);
        }

        double[] largest = new double[draws];
        foreach (double[] own in Vec.Of(errors.Rows, errors.Row))
        {
            double scale = (Stats.Quantile(own, 0.75) - Stats.Quantile(own, 0.25)) / NormalRange;
            for (int draw = 0; scale > 0 && draw < draws; draw++)
                largest[draw] = Math.Max(largest[draw], Math.Abs(own[draw]) / scale);
        }
        return Math.Max(Stats.Critical(Alpha), Stats.Quantile(largest, 1 - Alpha));
    }
}
