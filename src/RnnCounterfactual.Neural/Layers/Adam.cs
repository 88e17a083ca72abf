using System.Numerics;
using System.Runtime.CompilerServices;

namespace RnnCounterfactual;

/// <summary>Adam (Kingma and Ba 2015) as one pass over a flat parameter vector.</summary>
internal sealed class Adam(float[] initial)
{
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
        float size = (float)(rate * Math.Sqrt(1 - Math.Pow(0.999, steps)) / (1 - Math.Pow(0.9, steps)));
        int k = 0;
        for (; k + Vector<float>.Count <= mean.Length; k += Vector<float>.Count)
        {
            Vector<float> g = new(gradient, k), m = 0.9f * new Vector<float>(mean, k) + 0.1f * g, v = 0.999f * new Vector<float>(square, k) + 0.001f * g * g;
            m.CopyTo(mean, k);
            v.CopyTo(square, k);
            (new Vector<float>(Parameters, k) - size * m / (Vector.SquareRoot(v) + new Vector<float>(1e-7f))).CopyTo(Parameters, k);
        }
        for (; k < mean.Length; k++)
        {
            mean[k] = 0.9f * mean[k] + 0.1f * gradient[k];
            square[k] = 0.999f * square[k] + 0.001f * gradient[k] * gradient[k];
            Parameters[k] -= size * mean[k] / (MathF.Sqrt(square[k]) + 1e-7f);
        }
    }
}
