using System.Runtime.CompilerServices;

namespace RnnCounterfactual.Numerics;

/// <summary>
/// Factors a positive semidefinite matrix. A column that depends on earlier ones is skipped and gets a zero
/// coefficient, as in a regression that drops collinear columns from the right.
/// </summary>
internal sealed class Cholesky
{
    /// <summary>The tolerance for sums over millions of cells, in which a smaller share of a term's variation is rounding.</summary>
    public const double OfLongSums = 1e-9;

    private readonly Matrix lower;
    private readonly double[] inversePivot;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Cholesky(Matrix a, double tolerance = 1e-11)
    {
        lower = new Matrix(a.Rows, a.Rows);
        inversePivot = new double[a.Rows];
        for (int i = 0; i < a.Rows; i++)
        {
            // Leading zeros stay zero, which makes the nearly diagonal systems of a hierarchy cheap.
            Span<double> row = lower[i];
            int first = 0;
            while (first < i && a[i, first] == 0)
                first++;
            for (int j = first; j < i; j++)
                row[j] = (a[i, j] - Vec.Dot(row[first..j], lower[j][first..])) * inversePivot[j];
            double rest = a[i, i] - Vec.SumOfSquares(row[first..i]);
            if (rest > tolerance * a[i, i] && rest > 0)
            {
                row[i] = Math.Sqrt(rest);
                inversePivot[i] = 1 / row[i];
                Rank++;
            }
        }
    }

    public int Rank { get; }

    /// <summary>L, with L L' = A.</summary>
    public Matrix Lower => lower;

    public bool Keeps(int column) => inversePivot[column] != 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Solve(ReadOnlySpan<double> b)
    {
        double[] x = b.ToArray();
        for (int i = 0; i < x.Length; i++)
            x[i] = (x[i] - Vec.Dot(x.AsSpan(0, i), lower[i])) * inversePivot[i];
        for (int i = x.Length - 1; i >= 0; i--)
        {
            x[i] *= inversePivot[i];
            Vec.AddScaled(x.AsSpan(0, i), -x[i], lower[i]);
        }
        return x;
    }

    /// <summary>Solves for each row of <paramref name="b"/>: B A^-1.</summary>
    public Matrix SolveRows(Matrix b) => Matrix.OfRows(Vec.Of(b.Rows, i => Solve(b[i])), b.Columns);

    public Matrix Inverse() => SolveRows(Matrix.Identity(lower.Rows));
}
