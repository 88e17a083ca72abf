using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Layers;

/// <summary>
/// The network's second output: the log of the median size of its own error, for each band of horizons. It is a linear
/// layer on the last states and on some of the inputs, and is trained after the forecast, by the log score of a
/// log-logistic distribution. That score is proper and convex, and no single wild error can move the fit far.
/// </summary>
internal static class ScaleLayer
{
    // The spread of log |error| around its median, as it is for errors between the normal and the Laplace.
    private const double Shape = 0.6;

    // Errors and disagreements below this many of the episode's units are as good as none.
    private const double Least = 0.02;

    // Each step divides the distance to the optimum by about three.
    private const int Steps = 15;

    // The network reads this many examples at a time.
    private const int Batch = 256;

    /// <summary>The number of weights, for a network of some shape.</summary>
    public static int Size(RecurrentEstimator network) =>
        2
        + network.HiddenUnits
        + network.Repertoire.SummarySize
        + network.Repertoire.BandSize
        - network.Repertoire.PathCount;

    /// <summary>The median size of the error in each band, in the episode's units.</summary>
    public static double[] Scales(double[] weights, Example example, Reading reading) =>
        Vec.Of(example.BandCount, band => Math.Exp(Vec.Dot(weights, Inputs(example, reading, band))));

    /// <summary>The weights that best predict a network's errors, held near some earlier ones.</summary>
    /// <param name="read">Runs the network.</param>
    /// <param name="examples">Examples with targets. Each counts alike.</param>
    /// <param name="prior">The earlier weights.</param>
    /// <param name="ridge">Their precision, against the mean score.</param>
    public static double[] Fit(Func<Example[], Reading[]> read, Example[] examples, double[] prior, double ridge)
    {
        Observation[] seen =
        [
            .. examples.Chunk(Batch).SelectMany(batch => batch.Zip(read(batch), Observations)).SelectMany(own => own),
        ];
        Matrix x = Matrix.OfRows([.. seen.Select(observation => observation.Inputs)], prior.Length);
        double[] shares = Array.ConvertAll(seen, observation => observation.Share / examples.Length);

        // The score's curvature is at most 1 / (2 shape^2), so Newton steps with that bound never overshoot.
        Matrix rooted = x.ScaleRows(Array.ConvertAll(shares, share => Math.Sqrt(share / 2) / Shape));
        var curvature = new Cholesky(rooted.Transpose().Gram().AddToDiagonal(ridge));
        double[] weights = [.. prior];
        for (int step = 0; step < Steps; step++)
        {
            double[] logScales = x.Times(weights);
            double Pull(int k) =>
                shares[k] * seen[k].LogErrors.Average(own => Math.Tanh((own - logScales[k]) / (2 * Shape))) / Shape;
            double[] downhill = x.Combine(Vec.Of(seen.Length, Pull));
            Vec.AddScaled(downhill, ridge, Vec.Minus(prior, weights));
            Vec.AddScaled(weights, 1, curvature.Solve(downhill));
        }
        return weights;
    }

    private static double[] Inputs(Example example, Reading reading, int band)
    {
        Repertoire repertoire = example.Repertoire;
        double[] own = Widened(example.Bands, band, repertoire.BandSize);
        double[] paths = own[..repertoire.PathCount];
        double disagreement = Math.Sqrt(Vec.Dot(Vec.Times(paths, paths), reading.Mix[band]));

        // A correction adds error whichever way it points.
        IEnumerable<double> corrections = own[repertoire.PathCount..repertoire.TermCount].Select(Math.Abs);
        IEnumerable<double> summary = example.Summary.Select(value => (double)value);
        return
        [
            1,
            Math.Log(Least + disagreement),
            .. reading.States[band],
            .. summary,
            .. corrections,
            .. own[repertoire.TermCount..],
        ];
    }

    /// <summary>
    /// An example's bands that have a target, with the errors of the forecast of <see cref="Episode.Forecast"/>.
    /// </summary>
    private static IEnumerable<Observation> Observations(Example example, Reading reading)
    {
        Repertoire repertoire = example.Repertoire;
        var offsets = new Matrix(
            repertoire.PathCount,
            UnitPaths.OffsetCount,
            Widened(example.Offsets, 0, example.Offsets.Length)
        );
        double total = example.TargetWeights.Sum();
        for (int band = 0; band < example.BandCount; band++)
        {
            double[] shares = reading.Mix.Row(band)[..repertoire.PathCount];
            double[] gains = reading.Mix.Row(band)[repertoire.PathCount..];
            double offset = Vec.Dot(offsets.Combine(shares), gains);
            double[] ofTerms = [.. shares, .. gains[UnitPaths.OffsetCount..]];
            double Error(int slot) =>
                example.Targets[slot] - offset - Vec.Dot(ofTerms, Widened(example.Terms, slot, repertoire.TermCount));

            int[] slots =
            [
                .. Enumerable
                    .Range(band * Example.Samples, Example.Samples)
                    .Where(slot => example.TargetWeights[slot] > 0),
            ];
            if (slots.Length == 0)
                continue;
            double[] logErrors = Array.ConvertAll(slots, slot => Math.Log(Least + Math.Abs(Error(slot))));
            yield return new Observation(
                Inputs(example, reading, band),
                logErrors,
                slots.Sum(slot => example.TargetWeights[slot]) / total
            );
        }
    }

    private static double[] Widened(float[] rows, int row, int width) =>
        Vec.Of(width, k => (double)rows[row * width + k]);

    /// <summary>One band of one example, with its share of that example's horizons.</summary>
    private sealed record Observation(double[] Inputs, double[] LogErrors, double Share);
}
