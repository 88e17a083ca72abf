using System.Numerics;
using System.Runtime.CompilerServices;

namespace RnnCounterfactual.Neural.Layers;

/// <summary>Adam (Kingma and Ba 2015) as one pass over a flat parameter vector.</summary>
internal sealed class Adam(float[] initial)
{
    // The paper's decay rates of the two moments, what each step adds to them, and Keras's epsilon.
    private const double MeanDecay = 0.9;
    private const double SquareDecay = 0.999;
    private const float MeanGain = 0.1f;
    private const float SquareGain = 0.001f;
    private const float Epsilon = 1e-7f;

    private readonly float[] mean = new float[initial.Length];
    private readonly float[] square = new float[initial.Length];
    private readonly float[] gradient = new float[initial.Length];
    private int steps;

    public float[] Parameters { get; } = [.. initial];

    /// <summary>Takes one step down a loss, and returns its value.</summary>
    public double Step(Objective loss, double rate)
    {
        double value = loss(Parameters, gradient);
        Update(rate);
        return value;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Update(double rate)
    {
        steps++;
        float size = (float)(rate * Math.Sqrt(1 - Math.Pow(SquareDecay, steps)) / (1 - Math.Pow(MeanDecay, steps)));
        int k = 0;
        for (; k + Vector<float>.Count <= mean.Length; k += Vector<float>.Count)
        {
            Vector<float> g = new(gradient, k);
            Vector<float> m = (float)MeanDecay * new Vector<float>(mean, k) + MeanGain * g;
            Vector<float> v = (float)SquareDecay * new Vector<float>(square, k) + SquareGain * g * g;
            m.CopyTo(mean, k);
            v.CopyTo(square, k);
            Vector<float> move = size * m / (Vector.SquareRoot(v) + new Vector<float>(Epsilon));
            (new Vector<float>(Parameters, k) - move).CopyTo(Parameters, k);
        }
        for (; k < mean.Length; k++)
        {
            mean[k] = (float)MeanDecay * mean[k] + MeanGain * gradient[k];
            square[k] = (float)SquareDecay * square[k] + SquareGain * gradient[k] * gradient[k];
            Parameters[k] -= size * mean[k] / (MathF.Sqrt(square[k]) + Epsilon);
        }
    }
}
