namespace RnnCounterfactual.Numerics;

/// <summary>A truncated singular value decomposition, X = Left' diag(Values) Right, with the vectors as rows.</summary>
internal sealed record Svd(double[] Values, Matrix Left, Matrix Right)
{
    // A Gram matrix in double precision resolves eigenvalues down to this share of the largest.
    private const double Resolution = 1e-12;

    public int Rank => Values.Length;

    /// <summary>The decomposition of a matrix of zeros.</summary>
    public static Svd Empty(int rows, int columns) => new([], new Matrix(0, rows), new Matrix(0, columns));

    /// <summary>
    /// At most <paramref name="rank"/> leading triples, with values above <paramref name="floor"/>, from the smaller
    /// Gram matrix. That resolves values down to a millionth of the largest, and smaller ones count as zero.
    /// </summary>
    public static Svd Of(Matrix x, int rank = int.MaxValue, double floor = 0)
    {
        if (x.Rows > x.Columns)
            return Of(x.Transpose(), rank, floor).Transposed();
        var (squares, vectors) = SymmetricEigen.Of(x.Gram());
        bool IsResolved(double square) => square > Resolution * squares[0] && square > floor * floor;
        double[] values = [.. squares.Take(rank).TakeWhile(IsResolved).Select(Math.Sqrt)];
        Matrix left = vectors.TopRows(values.Length);
        Matrix right = left.Times(x);
        for (int k = 0; k < values.Length; k++)
            Vec.Scale(right[k], 1 / values[k]);
        return new Svd(values, left, right);
    }

    /// <summary>
    /// One step of subspace iteration from the rows of <paramref name="guess"/>. An iterative fit that feeds each
    /// result into its next call converges to the exact triples, at a cost that grows with the rank and not with the
    /// size.
    /// </summary>
    public static Svd Refine(Matrix x, Matrix guess)
    {
        Matrix basis = Of(x.TimesTransposed(guess).Transpose()).Right;
        Svd small = Of(basis.Times(x));
        return small with { Left = small.Left.Times(basis) };
    }

    public Svd Transposed() => new(Values, Right, Left);

    /// <summary>The leading triples, with other values.</summary>
    public Svd With(double[] values) => new(values, Left.TopRows(values.Length), Right.TopRows(values.Length));

    /// <summary>Rows of X by factor.</summary>
    public Matrix Scores() => Matrix.Of(Left.Columns, Rank, (i, k) => Left[k, i] * Values[k]);

    /// <summary>Adds a multiple of the product to <paramref name="target"/> in place, and returns that.</summary>
    public Matrix AddTo(Matrix target, double factor)
    {
        Matrix scores = Scores();
        Vec.Scale(scores.Data, factor);
        return MatrixProduct.AddTo(target, scores, Right, lowerOnly: false);
    }
}
