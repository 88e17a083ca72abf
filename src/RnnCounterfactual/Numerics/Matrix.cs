namespace RnnCounterfactual.Numerics;

/// <summary>
/// A dense row-major matrix. MathNet's managed products are 5 to 20 times too slow for thousands of refits.
/// </summary>
internal sealed class Matrix(int rows, int columns, double[]? data = null)
{
    public int Rows { get; } = rows;

    public int Columns { get; } = columns;

    public double[] Data { get; } = data ?? new double[checked(rows * columns)];

    public ref double this[int row, int column] => ref Data[row * Columns + column];

    public Span<double> this[int row] => Data.AsSpan(row * Columns, Columns);

    public static Matrix Of(int rows, int columns, Func<int, int, double> cell)
    {
        var m = new Matrix(rows, columns);
        for (int i = 0, k = 0; i < rows; i++)
        {
            for (int j = 0; j < columns; j++)
                m.Data[k++] = cell(i, j);
        }
        return m;
    }

    public static Matrix Of(double[,] cells) => Of(cells.GetLength(0), cells.GetLength(1), (i, j) => cells[i, j]);

    public static Matrix OfRows(IReadOnlyList<double[]> rows, int? columns = null)
    {
        var m = new Matrix(rows.Count, columns ?? rows[0].Length);
        for (int i = 0; i < rows.Count; i++)
            rows[i].CopyTo(m[i]);
        return m;
    }

    public static Matrix Filled(int rows, int columns, double value) =>
        new(rows, columns, Vec.Filled(checked(rows * columns), value));

    public static Matrix Identity(int n) => new Matrix(n, n).AddToDiagonal(1);

    public Matrix Copy() => new(Rows, Columns, (double[])Data.Clone());

    public Matrix Map(Func<double, double> f) => new(Rows, Columns, Vec.Of(Data.Length, k => f(Data[k])));

    /// <summary>One in each cell that is not NaN, and zero elsewhere.</summary>
    public Matrix Observed() => Map(value => double.IsNaN(value) ? 0 : 1);

    /// <summary>A copy with zero in place of NaN.</summary>
    public Matrix ZeroFilled() => Map(value => double.IsNaN(value) ? 0 : value);

    /// <summary>The product, cell by cell.</summary>
    public Matrix TimesCells(Matrix other) => new(Rows, Columns, Vec.Times(Data, other.Data));

    /// <summary>A copy with each row multiplied by its factor.</summary>
    public Matrix ScaleRows(double[] factors)
    {
        Matrix scaled = Copy();
        for (int i = 0; i < Rows; i++)
            Vec.Scale(scaled[i], factors[i]);
        return scaled;
    }

    /// <summary>A copy with each column multiplied by its factor.</summary>
    public Matrix ScaleColumns(double[] factors) => Of(Rows, Columns, (i, j) => this[i, j] * factors[j]);

    /// <summary>Each column less the one before it.</summary>
    public Matrix Differences() => Slice(1, Columns).Minus(Slice(0, Columns - 1));

    public double[] ColumnMeans() => Copy().CentreColumns();

    public double[] Row(int i) => this[i].ToArray();

    public double[] Column(int j) => Vec.Of(Rows, i => this[i, j]);

    public double[] Diagonal() => Vec.Of(Rows, i => this[i, i]);

    public Matrix PickRows(IReadOnlyList<int> picked)
    {
        int[] rows = picked as int[] ?? [.. picked];
        var m = new Matrix(rows.Length, Columns);
        for (int i = 0; i < rows.Length; i++)
            this[rows[i]].CopyTo(m[i]);
        return m;
    }

    public Matrix PickColumns(IReadOnlyList<int> columns) => Of(Rows, columns.Count, (i, j) => this[i, columns[j]]);

    public Matrix TopRows(int count) => new(count, Columns, Data[..(count * Columns)]);

    /// <summary>Columns from <paramref name="start"/> up to, but without, <paramref name="end"/>.</summary>
    public Matrix Slice(int start, int end)
    {
        var m = new Matrix(Rows, end - start);
        for (int i = 0; i < Rows; i++)
            this[i][start..end].CopyTo(m[i]);
        return m;
    }

    public Matrix Transpose()
    {
        // So many rows at a time stay in the cache.
        const int Block = 16;
        var m = new Matrix(Columns, Rows);
        for (int start = 0; start < Rows; start += Block)
        {
            int end = Math.Min(start + Block, Rows);
            for (int j = 0; j < Columns; j++)
            {
                for (int i = start; i < end; i++)
                    m[j, i] = this[i, j];
            }
        }
        return m;
    }

    /// <summary>Adds in place, and returns this matrix.</summary>
    public Matrix Add(Matrix other, double factor = 1)
    {
        Vec.AddScaled(Data, factor, other.Data);
        return this;
    }

    public Matrix Minus(Matrix other) => Copy().Add(other, -1);

    public Matrix AddToDiagonal(double value)
    {
        for (int i = 0; i < Rows; i++)
            this[i, i] += value;
        return this;
    }

    /// <summary>Subtracts each row's mean in place, and returns the means.</summary>
    public double[] CentreRows() => Vec.Of(Rows, i => Vec.Centre(this[i]));

    /// <summary>Subtracts each column's mean in place, and returns the means.</summary>
    public double[] CentreColumns()
    {
        // Taken about the first row, so that a constant column becomes exactly zero.
        double[] first = Row(0);
        double[] mean = new double[Columns];
        for (int i = 0; i < Rows; i++)
        {
            Vec.AddScaled(this[i], -1, first);
            Vec.AddScaled(mean, 1.0 / Rows, this[i]);
        }
        for (int i = 0; i < Rows; i++)
            Vec.AddScaled(this[i], -1, mean);
        Vec.AddScaled(mean, 1, first);
        return mean;
    }

    /// <summary>A copy without its row and column means.</summary>
    public Matrix DoubleCentred()
    {
        Matrix m = Copy();
        m.CentreRows();
        m.CentreColumns();
        return m;
    }

    /// <summary>A x.</summary>
    public double[] Times(ReadOnlySpan<double> x)
    {
        double[] y = new double[Rows];
        for (int i = 0; i < Rows; i++)
            y[i] = Vec.Dot(this[i], x);
        return y;
    }

    /// <summary>The weighted sum of the rows, A'w.</summary>
    public double[] Combine(ReadOnlySpan<double> weights)
    {
        double[] y = new double[Columns];
        for (int i = 0; i < Rows; i++)
        {
            if (weights[i] != 0)
                Vec.AddScaled(y, weights[i], this[i]);
        }
        return y;
    }

    /// <summary>A B.</summary>
    public Matrix Times(Matrix b) => MatrixProduct.AddTo(new Matrix(Rows, b.Columns), this, b, lowerOnly: false);

    /// <summary>A B'.</summary>
    public Matrix TimesTransposed(Matrix b) => Times(b.Transpose());

    /// <summary>A A'.</summary>
    public Matrix Gram()
    {
        Matrix g = MatrixProduct.AddTo(new Matrix(Rows, Rows), this, Transpose(), lowerOnly: true);
        for (int i = 0; i < Rows; i++)
        {
            for (int j = 0; j < i; j++)
                g[j, i] = g[i, j];
        }
        return g;
    }

    public double[,] ToArray()
    {
        double[,] cells = new double[Rows, Columns];
        Buffer.BlockCopy(Data, 0, cells, 0, Data.Length * sizeof(double));
        return cells;
    }
}
