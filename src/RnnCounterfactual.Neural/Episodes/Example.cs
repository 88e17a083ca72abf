using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Episodes;

/// <summary>
/// An episode in single precision, ready for batching. With targets, it holds a few sampled horizons from each band.
/// </summary>
internal sealed class Example
{
    public const int Samples = 3;

    public Example(Episode episode, int window)
    {
        Repertoire = episode.Repertoire;
        BandCount = Horizons.Bands(episode.HorizonCount);
        Steps = Narrow(Vec.Of(window, k => EpisodeInputs.Step(episode, window - k)));
        Summary = Narrow([episode.Summary]);
        Bands = Narrow(episode.Bands);
        Offsets = Narrow([episode.Paths.Offsets.Data]);
        PathScores = episode.Evidence is { } evidence ? Narrow([.. evidence.PathScores.Select(band => band.Data)]) : [];
    }

    /// <param name="episode">The episode.</param>
    /// <param name="window">The encoder's periods.</param>
    /// <param name="future">The outcomes from adoption on, with NaN where there is no observation.</param>
    /// <param name="rng">Picks the horizons.</param>
    public Example(Episode episode, int window, double[] future, Rng rng)
        : this(episode, window)
    {
        var terms = Vec.Of(BandCount * Samples, _ => new double[Repertoire.TermCount]);
        var targets = new double[BandCount * Samples];
        var plainErrors = new double[BandCount * Samples];
        var weights = new double[BandCount * Samples];
        double spread = 0;
        double observed = future.Take(episode.HorizonCount).Count(y => !double.IsNaN(y));
        for (int band = 0; band < BandCount; band++)
        {
            var (from, to) = Horizons.Of(band, episode.HorizonCount);
            int[] horizons = [.. Enumerable.Range(from, to - from)];
            int[] seen = [.. rng.Shuffle(horizons).Where(horizon => !double.IsNaN(future[horizon]))];
            int sampled = Math.Min(Samples, seen.Length);
            for (int k = 0, slot = band * Samples; k < sampled; k++, slot++)
            {
                terms[slot] = episode.Terms(seen[k]);
                targets[slot] = (future[seen[k]] - episode.Paths.Base(seen[k])) / episode.Paths.Scale;
                // The sampled horizons stand for all the observed ones of their band.
                weights[slot] = seen.Length / observed / sampled;
                double[] anchored = episode.Paths.Offsets.Times(UnitPaths.PlainOffsetGains);
                Vec.AddScaled(anchored, 1, terms[slot]);
                plainErrors[slot] = targets[slot] - Vec.Centre(anchored);
                spread += weights[slot] * Vec.SumOfSquares(anchored) / anchored.Length;
            }
        }
        // Errors count relative to how much the paths disagree, so that no long or wild episode drowns the others.
        Vec.Scale(weights, 1 / (1 + spread));
        PlainLoss = Vec.Dot(weights, Vec.Times(plainErrors, plainErrors));
        Terms = Narrow(terms);
        Targets = Narrow([targets]);
        TargetWeights = Narrow([weights]);
    }

    public Repertoire Repertoire { get; }

    public int BandCount { get; }

    public float[] Steps { get; }

    public float[] Summary { get; }

    public float[] Bands { get; }

    public float[] Offsets { get; }

    public float[] PathScores { get; }

    public float[] Terms { get; } = [];

    public float[] Targets { get; } = [];

    public float[] TargetWeights { get; } = [];

    /// <summary>The squared loss of the plain mean of the paths.</summary>
    public double PlainLoss { get; }

    /// <summary>The example's weight in the loss.</summary>
    public double Weight { get; set; } = 1;

    /// <summary>
    /// The squared error from which the loss grows as its root, and no longer in proportion; infinite if it never does.
    /// </summary>
    public double Knee { get; set; } = double.PositiveInfinity;

    public int Unit { get; init; }

    private static float[] Narrow(double[][] rows)
    {
        float[] values = new float[rows.Length * rows[0].Length];
        int k = 0;
        foreach (double[] row in rows)
        {
            foreach (double v in row)
                values[k++] = (float)v;
        }
        return values;
    }
}
