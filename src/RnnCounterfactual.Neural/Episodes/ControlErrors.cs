using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Episodes;

/// <summary>
/// How the paths fared on the controls after one adoption date, and what follows for another unit. With b the plain
/// mean of the paths, r is a control's error under b, and d is a path less b, both over the control's error scale.
/// </summary>
/// <remarks>Saved networks were trained on exactly these inputs, so none can change within a model format.</remarks>
internal sealed class ControlErrors
{
    /// <summary>More controls than this cost time and tell little more.</summary>
    public const int MostControls = 48;

    /// <summary>Fewer say more of each other than of the paths.</summary>
    public const int FewestControls = 3;

    /// <summary>The units' residuals are correlated over so many periods before adoption.</summary>
    public const int ResidualPeriods = 25;

    // The kriging expects the controls' residuals to explain a quarter of the unit's: (1 - 1/4) / (1/4).
    private const double KrigingRidge = 3;

    // A control counts as similar within about this log ratio of noise, and this distance in standing.
    private const double SimilarSize = 0.6;
    private const double SimilarStanding = 0.7;

    // Every control keeps this much similarity, for a unit that resembles none.
    private const double LeastSimilarity = 0.02;

    // A path that does e^2 times better or worse than b is as good or bad as any.
    private const double LargestLogRatio = 2;

    private readonly ControlSample sample;

    /// <summary>Controls by periods: their last residuals, and then their errors under b.</summary>
    private readonly Matrix errors;
    private readonly int residualCount;

    /// <summary>One for each control that counts, and zero for one that was taken out.</summary>
    private readonly double[] presence;
    private readonly Lazy<Products> products;

    /// <param name="controls">The controls' paths.</param>
    /// <param name="errors">Their <see cref="PathBank.PlainErrors"/>.</param>
    public ControlErrors(UnitPaths[] controls, Matrix errors)
        : this(
            new ControlSample(controls, errors.Slice(ResidualCount(controls[0]), errors.Columns)),
            errors,
            ResidualCount(controls[0]),
            Vec.Ones(controls.Length)
        ) { }

    private ControlErrors(ControlSample sample, Matrix errors, int residualCount, double[] presence)
    {
        this.sample = sample;
        this.errors = errors;
        this.residualCount = residualCount;
        this.presence = presence;
        products = new(Multiply);
    }

    /// <summary>
    /// The errors as if some donors' later outcomes had not been seen: each is replaced by its forecast in the others'
    /// paths. Null if too few controls are left.
    /// </summary>
    /// <param name="donors">Their rows among the donors.</param>
    /// <param name="theirErrors">Their own errors, from forecasts that used none of them.</param>
    public ControlErrors? Without(int[] donors, Matrix theirErrors)
    {
        double[] left = Vec.Of(sample.Count, j => donors.Contains(sample.Rows[j]) ? 0 : presence[j]);
        Matrix restored = sample.DonorWeights.PickColumns(donors).Times(theirErrors).Add(errors);
        return left.Sum() < FewestControls ? null : new ControlErrors(sample, restored, residualCount, left);
    }

    public ControlEvidence EvidenceFor(UnitPaths unit, int horizons)
    {
        double[] similarity = Vec.Of(sample.Count, j => presence[j] * Similarity(unit, j));
        Moments[] ofAll = MomentsByBand(presence);
        Moments[] ofSimilar = MomentsByBand(similarity);
        Moments overall = Moments.Mix(ofAll, sample.Widths);
        int bands = Horizons.Bands(horizons);
        Moments[] near = Vec.Of(bands, band => Moments.Mix(ofAll, sample.Kernel[band]));

        Matrix Scores(int band)
        {
            Moments similar = Moments.Mix(ofSimilar, sample.Kernel[band]);
            var scores = new Matrix(unit.Count, ControlEvidence.ScoreCount);
            for (int path = 0; path < unit.Count; path++)
            {
                scores[path, 0] = near[band].LogRatio(path);
                scores[path, 1] = overall.LogRatio(path);
                scores[path, 2] = near[band].Correlation(path);
                scores[path, 3] = similar.Correlation(path);
            }
            return scores;
        }
        Matrix[] scores = Vec.Of(bands, Scores);
        double[][] slopes = Vec.Of(bands, band => sample.Ridges[band].Solve(near[band].Cross));

        double[] Context(int band)
        {
            double explained = Vec.Dot(slopes[band], near[band].Cross) / (near[band].Error + ControlSample.Negligible);
            double errorSize = Vec.Dot(similarity, products.Value.LogErrors[band]) / similarity.Sum();
            double count = Math.Log(presence.Sum()) / Math.Log(MostControls);
            return [count, Vec.Rms(scores[band].Column(0)), Math.Sqrt(Math.Max(0, explained)), errorSize];
        }

        double[] kriged = Kriged(unit);
        double[] ofSimilarControls = SimilarError(unit, similarity);
        var corrections = new Matrix(horizons, ControlEvidence.CorrectionNames.Length);
        for (int horizon = 0; horizon < horizons; horizon++)
        {
            int band = Horizons.BandOf(horizon);
            corrections[horizon, 0] = Vec.Dot(slopes[band], unit.Disagreement(horizon));
            corrections[horizon, 1] = kriged[residualCount + horizon];
            corrections[horizon, 2] = ofSimilarControls[band];
        }
        return new ControlEvidence(scores, Vec.Of(bands, Context), corrections);
    }

    private static int ResidualCount(UnitPaths unit) => Math.Min(ResidualPeriods, unit.History.Length);

    private double Similarity(UnitPaths unit, int control)
    {
        double bySize = Math.Log(sample.Sizes[control] / unit.Size) / SimilarSize;
        double byStanding = (sample.Standings[control] - Math.Asinh(unit.Standing)) / SimilarStanding;
        return LeastSimilarity + Math.Exp(-(bySize * bySize + byStanding * byStanding) / 2);
    }

    /// <summary>By band, the mean error of similar controls near it. A noisier control's is scaled down.</summary>
    private double[] SimilarError(UnitPaths unit, double[] similarity)
    {
        // The one in the denominator draws the mean of a few controls towards zero.
        double total = similarity.Sum() + 1;
        double[] weights = Vec.Of(sample.Count, j => similarity[j] / total * Math.Min(1, unit.Size / sample.Sizes[j]));
        double[] mean = errors.Combine(weights);
        double BandMean(int[] horizons) => horizons.Average(horizon => mean[residualCount + horizon]);
        return sample.Kernel.Times(Array.ConvertAll(sample.BandHorizons, BandMean));
    }

    /// <summary>A ridge regression of the changes in the unit's residual on the controls', applied to their errors.</summary>
    private double[] Kriged(UnitPaths unit)
    {
        ReadOnlySpan<double> residuals = Series.Last(unit.MeanResidual, residualCount);
        if (products.Value.Kriging is not { } kriging)
            return new double[errors.Columns];
        double[] weights = kriging.Changes.Times(kriging.Normal.Solve(Vec.Minus(residuals[1..], residuals)));
        return errors.Combine(Vec.Times(weights, kriging.Factors));
    }

    private Moments[] MomentsByBand(double[] weights)
    {
        double total = weights.Sum();
        double[] shares = Array.ConvertAll(weights, weight => weight / total);
        return Vec.Of(sample.BandCount, band => new Moments(
            Vec.Dot(shares, products.Value.Squares[band]),
            products.Value.Cross[band].Combine(shares),
            sample.SquaredDisagreements[band].Combine(shares)
        ));
    }

    private Products Multiply()
    {
        var squares = new Matrix(sample.BandCount, sample.Count);
        Matrix[] cross = Array.ConvertAll(sample.SquaredDisagreements, like => new Matrix(like.Rows, like.Columns));
        for (int band = 0; band < sample.BandCount; band++)
        {
            int[] horizons = sample.BandHorizons[band];
            for (int k = 0; k < horizons.Length; k++)
            {
                for (int j = 0; j < sample.Count; j++)
                {
                    double r = errors[j, residualCount + horizons[k]] / sample.ErrorScales[j];
                    squares[band, j] += r * r / horizons.Length;
                    Vec.AddScaled(cross[band][j], r / horizons.Length, sample.Disagreements[band][k][j]);
                }
            }
        }

        // The log of an error in units of the control's noise, brought near zero with a spread near one.
        Matrix logErrors = Matrix.Of(sample.BandCount, sample.Count, (band, j) =>
            0.5 * Math.Log(0.1 + Math.Sqrt(squares[band, j]) * sample.ErrorScales[j] / sample.Sizes[j])
        );
        return new Products(squares, cross, logErrors, residualCount > 1 ? NewKriging() : null);
    }

    private Kriging NewKriging()
    {
        // A control counts by its noise before adoption and by its errors after it, so a quiet one that jumps adds little.
        double usualGrowth = Stats.Median(Vec.Of(sample.Count, j => sample.ErrorScales[j] / sample.Sizes[j]));
        double[] factors = Vec.Of(sample.Count, j =>
            presence[j] / double.Hypot(sample.Sizes[j], sample.ErrorScales[j] / usualGrowth)
        );
        Matrix changes = errors.Slice(0, residualCount).Differences().ScaleRows(factors);
        Matrix normal = changes.Transpose().Gram();
        double ridge = KrigingRidge * (Vec.Mean(normal.Diagonal()) + ControlSample.Negligible * sample.Count);
        return new Kriging(changes, new Cholesky(normal.AddToDiagonal(ridge)), factors);
    }

    /// <param name="Squares">Bands by controls: the mean of r squared.</param>
    /// <param name="Cross">For each band, controls by paths: the mean of r d.</param>
    /// <param name="LogErrors">Bands by controls: the size of the error, as an input.</param>
    /// <param name="Kriging">Null with one period of history.</param>
    private sealed record Products(Matrix Squares, Matrix[] Cross, Matrix LogErrors, Kriging? Kriging);

    /// <param name="Changes">Controls by periods: the changes in their residuals, times the factors.</param>
    /// <param name="Normal">The ridge regression's equations, among the periods.</param>
    /// <param name="Factors">One over each control's size.</param>
    private sealed record Kriging(Matrix Changes, Cholesky Normal, double[] Factors);

    /// <summary>The means of r squared, and for each path of r d and of d squared.</summary>
    private sealed record Moments(double Error, double[] Cross, double[] Disagreement)
    {
        public static Moments Mix(Moments[] parts, ReadOnlySpan<double> shares)
        {
            double error = 0;
            double[] cross = new double[parts[0].Cross.Length];
            double[] disagreement = new double[cross.Length];
            for (int k = 0; k < parts.Length; k++)
            {
                error += shares[k] * parts[k].Error;
                Vec.AddScaled(cross, shares[k], parts[k].Cross);
                Vec.AddScaled(disagreement, shares[k], parts[k].Disagreement);
            }
            return new Moments(error, cross, disagreement);
        }

        /// <summary>The log of a path's mean squared error over b's.</summary>
        public double LogRatio(int path)
        {
            double ofPath = Math.Max(0, Error - 2 * Cross[path] + Disagreement[path]);
            double ratio = (ofPath + ControlSample.Negligible) / (Error + ControlSample.Negligible);
            return Math.Clamp(Math.Log(ratio), -LargestLogRatio, LargestLogRatio);
        }

        /// <summary>The uncentred correlation of r with d.</summary>
        public double Correlation(int path) =>
            Cross[path]
            / Math.Sqrt((Error + ControlSample.Negligible) * (Disagreement[path] + ControlSample.Negligible));
    }
}
