using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Episodes;

/// <summary>
/// Some controls' paths at one adoption date, each left out of its own weights: all that <see cref="ControlErrors"/>
/// needs of them but the errors. With b the plain mean of the paths, d is a path less b, over the control's error scale.
/// </summary>
internal sealed class ControlSample
{
    // Bands of horizons lend each other strength by exp(-(difference of their logs)^2 / this).
    private const double KernelWidth = 0.18;

    // An error scale is at least this share of the control's noise, for one that is forecast exactly.
    private const double LeastScale = 0.1;

    // The ridge on the paths' coefficients is worth this many controls. It stands for a prior of 0.15 on each.
    private const double RidgeControls = 200;

    /// <summary>A mean square of scaled errors below this is as good as none.</summary>
    public const double Negligible = 1e-4;

    /// <param name="controls">The controls' paths.</param>
    /// <param name="errors">Controls by horizons: their errors under b.</param>
    public ControlSample(UnitPaths[] controls, Matrix errors)
    {
        int horizons = errors.Columns;
        Rows = Array.ConvertAll(controls, control => control.Self);
        Sizes = Array.ConvertAll(controls, control => control.Size);
        Standings = Array.ConvertAll(controls, control => Math.Asinh(control.Standing));
        DonorWeights = PlainWeights(controls);
        BandHorizons = Vec.Of(Horizons.Bands(horizons), band => Horizons.Sampled(band, horizons));
        Matrix DisagreementAt(int horizon) =>
            Matrix.OfRows(Array.ConvertAll(controls, control => control.Disagreement(horizon)));
        Disagreements = Array.ConvertAll(BandHorizons, own => Array.ConvertAll(own, DisagreementAt));

        Matrix[] all = [.. Disagreements.SelectMany(band => band)];
        double ErrorScale(int j)
        {
            double disagreement = all.Average(atHorizon => Vec.SumOfSquares(atHorizon[j])) / controls[j].Count;
            return Math.Sqrt(Math.Pow(Vec.Rms(errors[j]), 2) + disagreement + Math.Pow(LeastScale * Sizes[j], 2));
        }
        ErrorScales = Vec.Of(controls.Length, ErrorScale);
        double[] inverses = Array.ConvertAll(ErrorScales, scale => 1 / scale);
        Disagreements = Array.ConvertAll(Disagreements, band => Array.ConvertAll(band, d => d.ScaleRows(inverses)));

        Kernel = KernelOver(horizons);
        Widths = Vec.Of(BandCount, band => (double)Horizons.Width(band, horizons) / horizons);
        SquaredDisagreements = Array.ConvertAll(Disagreements, band => MeanOver(band, d => d.TimesCells(d)));
        Matrix[] grams = Array.ConvertAll(Disagreements, band => MeanOver(band, d => d.Transpose().Gram()));
        Ridges = Vec.Of(BandCount, band => RidgeNear(band, grams));
    }

    public int Count => Rows.Length;

    public int BandCount => BandHorizons.Length;

    /// <summary>Each control's row among the donors.</summary>
    public int[] Rows { get; }

    /// <summary>Each control's <see cref="UnitPaths.Size"/>.</summary>
    public double[] Sizes { get; }

    /// <summary>Each control's <see cref="UnitPaths.Standing"/>, with far ones drawn in.</summary>
    public double[] Standings { get; }

    /// <summary>The size of each control's errors and of its paths' disagreement, after adoption.</summary>
    public double[] ErrorScales { get; }

    /// <summary>Controls by donors: the weights of b.</summary>
    public Matrix DonorWeights { get; }

    /// <summary>The horizons that stand for each band.</summary>
    public int[][] BandHorizons { get; }

    /// <summary>For each of those, controls by paths: d.</summary>
    public Matrix[][] Disagreements { get; }

    /// <summary>For each band, controls by paths: the mean of d squared.</summary>
    public Matrix[] SquaredDisagreements { get; }

    /// <summary>Bands by bands: what "near a horizon" means. Each row sums to one.</summary>
    public Matrix Kernel { get; }

    /// <summary>Each band's share of the horizons.</summary>
    public double[] Widths { get; }

    /// <summary>For each band, the normal equations of a ridge regression on d near it.</summary>
    public Cholesky[] Ridges { get; }

    /// <summary>Units by donors: the weights of b.</summary>
    public static Matrix PlainWeights(UnitPaths[] units)
    {
        double[] equal = Vec.Filled(units[0].Count, 1.0 / units[0].Count);
        return Matrix.OfRows(Array.ConvertAll(units, unit => unit.DonorWeights(equal)));
    }

    private static Matrix MeanOver(Matrix[] band, Func<Matrix, Matrix> part)
    {
        Matrix[] parts = Array.ConvertAll(band, own => part(own));
        var mean = new Matrix(parts[0].Rows, parts[0].Columns);
        Array.ForEach(parts, own => mean.Add(own, 1.0 / parts.Length));
        return mean;
    }

    private static Matrix KernelOver(int horizons)
    {
        double[] logs = Vec.Of(Horizons.Bands(horizons), band => Math.Log(Horizons.Reach(band, horizons)));
        Matrix kernel = Matrix.Of(logs.Length, logs.Length, (a, b) =>
            Math.Exp(-Math.Pow(logs[a] - logs[b], 2) / KernelWidth)
        );
        return kernel.ScaleRows(Vec.Of(logs.Length, band => 1 / kernel.Row(band).Sum()));
    }

    private Cholesky RidgeNear(int band, Matrix[] grams)
    {
        var near = new Matrix(grams[0].Rows, grams[0].Rows);
        for (int other = 0; other < BandCount; other++)
            near.Add(grams[other], Kernel[band, other] / Count);
        return new Cholesky(near.AddToDiagonal(RidgeControls / Count * (Vec.Mean(near.Diagonal()) + Negligible)));
    }
}
