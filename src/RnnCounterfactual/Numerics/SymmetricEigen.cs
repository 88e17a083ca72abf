using System.Runtime.CompilerServices;

namespace RnnCounterfactual.Numerics;

/// <summary>
/// Eigenvalues, largest first, and eigenvectors as rows: Householder reduction, then shifted QL steps.
/// </summary>
internal static class SymmetricEigen
{
    // Each eigenvalue takes two or three steps in practice.
    private const int MostSteps = 100;

    // An off-diagonal entry is zero within rounding of its neighbours, or of a hundredth of the matrix's unit scale.
    private const double Rounding = 2e-16;
    private const double LeastScale = 1e-2;

    // The square of a shorter column would underflow.
    private const double ShortestColumn = 1e-100;

    public static (double[] Values, Matrix Vectors) Of(Matrix symmetric)
    {
        int n = symmetric.Rows;
        double size = 0;
        foreach (double v in symmetric.Diagonal())
            size = Math.Max(size, Math.Abs(v));
        size = size > 0 ? size : 1;
        Matrix a = symmetric.Copy();
        Vec.Scale(a.Data, 1 / size);
        double[] diagonal = new double[n];
        double[] below = new double[n];
        Matrix vectors = Tridiagonalise(a, diagonal, below);
        Diagonalise(diagonal, below, vectors);
        int[] order = Vec.Range(n);
        int LargestFirst(int i, int j) => diagonal[i] == diagonal[j] ? i - j : diagonal[j].CompareTo(diagonal[i]);
        Array.Sort(order, LargestFirst);
        return (Array.ConvertAll(order, i => diagonal[i] * size), vectors.PickRows(order));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Matrix Tridiagonalise(Matrix a, double[] diagonal, double[] below)
    {
        int n = a.Rows;
        double[] buffer = new double[n];
        for (int k = 0; k < n; k++)
        {
            // Row k keeps its reflector v, scaled so that the reflection is I - v v'.
            diagonal[k] = a[k, k];
            Span<double> v = a[k][(k + 1)..];
            Span<double> p = buffer.AsSpan(0, v.Length);
            double norm = Math.Sqrt(Vec.SumOfSquares(v));
            if (norm < ShortestColumn)
            {
                v.Clear();
                continue;
            }
            below[k] = -Math.CopySign(norm, v[0]);
            v[0] -= below[k];
            Vec.Scale(v, Math.Sqrt(2 / Vec.SumOfSquares(v)));
            for (int i = 0; i < v.Length; i++)
                p[i] = Vec.Dot(v, a[k + 1 + i][(k + 1)..]);
            Vec.AddScaled(p, -0.5 * Vec.Dot(p, v), v);
            for (int i = 0; i < v.Length; i++)
            {
                Span<double> row = a[k + 1 + i][(k + 1)..];
                Vec.AddScaled(row, -v[i], p);
                Vec.AddScaled(row, -p[i], v);
            }
        }
        var q = Matrix.Identity(n);
        for (int k = n - 2; k >= 0; k--)
        {
            Span<double> v = a[k][(k + 1)..];
            for (int i = k + 1; i < n; i++)
                Vec.AddScaled(q[i][(k + 1)..], -Vec.Dot(v, q[i][(k + 1)..]), v);
        }
        return q;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Diagonalise(double[] d, double[] e, Matrix vectors)
    {
        for (int low = 0; low < d.Length; low++)
        {
            for (int step = 0; step < MostSteps; step++)
            {
                int high = low;
                while (
                    high < d.Length - 1
                    && Math.Abs(e[high]) > Rounding * (Math.Abs(d[high]) + Math.Abs(d[high + 1]) + LeastScale)
                )
                    high++;
                if (high == low)
                    break;

                // Wilkinson's shift, and then rotations that chase it through the block from low to high.
                double half = (d[low + 1] - d[low]) / (2 * e[low]);
                double g = d[high] - d[low] + e[low] / (half + Math.CopySign(Math.Sqrt(half * half + 1), half));
                double s = 1;
                double c = 1;
                double shift = 0;
                for (int i = high - 1; i >= low; i--)
                {
                    double f = s * e[i];
                    double b = c * e[i];
                    double r = Math.Sqrt(f * f + g * g);
                    e[i + 1] = r;
                    (s, c) = r == 0 ? (0, 1) : (f / r, g / r);
                    g = d[i + 1] - shift;
                    r = (d[i] - g) * s + 2 * c * b;
                    shift = s * r;
                    d[i + 1] = g + shift;
                    g = c * r - b;
                    Vec.Rotate(vectors[i], vectors[i + 1], c, s);
                }
                d[low] -= shift;
                e[low] = g;
                e[high] = 0;
            }
        }
    }
}
