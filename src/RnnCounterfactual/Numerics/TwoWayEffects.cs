namespace RnnCounterfactual.Numerics;

/// <summary>Weighted least squares on row and column effects, solved exactly for any pattern of cells.</summary>
internal sealed class TwoWayEffects
{
    // Residuals below this share of the values' spread are rounding.
    private const double Rounding = 1e-11;

    private readonly Matrix weights;
    private readonly bool transposed;
    private readonly double[] columnTotals;
    private readonly Cholesky normal;
    private readonly int[] component;

    /// <param name="cellWeights">Zero for cells that take no part.</param>
    public TwoWayEffects(Matrix cellWeights)
    {
        // The longer side is eliminated, which leaves normal equations as small as the shorter one.
        transposed = cellWeights.Rows > cellWeights.Columns;
        weights = transposed ? cellWeights.Transpose() : cellWeights;
        int rows = weights.Rows;
        columnTotals = weights.Combine(Vec.Ones(rows));
        double Scaled(int i, int j) => weights[i, j] > 0 ? weights[i, j] / Math.Sqrt(columnTotals[j]) : 0;
        Matrix schur = Matrix.Of(rows, weights.Columns, Scaled).Gram();
        component = Components(weights);
        HashSet<int> pinned = [];
        for (int i = 0; i < rows; i++)
        {
            double total = Vec.Mean(weights[i]) * weights.Columns;
            Vec.Scale(schur[i], -1);
            // Each connected set of cells has one free constant, which an extra weight on its first row pins at zero.
            schur[i, i] += total + (pinned.Add(component[i]) ? total + 1 : 0);
        }
        normal = new Cholesky(schur, 1e-14);
    }

    /// <summary>
    /// Fitted values for every cell; NaN where no chain of weighted cells links the row to the column.
    /// </summary>
    public Matrix Fit(Matrix values)
    {
        Matrix y = transposed ? values.Transpose() : values;
        int rows = y.Rows;
        int columns = y.Columns;
        int first = Array.FindIndex(weights.Data, w => w > 0);
        double origin = first < 0 ? 0 : y.Data[first];
        double[] rowSums = new double[rows];
        double[] columnMeans = new double[columns];
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < columns; j++)
            {
                if (weights[i, j] > 0)
                {
                    double v = weights[i, j] * (y[i, j] - origin);
                    rowSums[i] += v;
                    columnMeans[j] += v / columnTotals[j];
                }
            }
        }
        return Solved(rowSums, columnMeans, origin);
    }

    /// <summary>
    /// How a weighted sum of the fitted values moves with the value in each cell: W Z (Z'WZ)^-1 Z'v, where Z holds the
    /// indicators of rows and columns.
    /// </summary>
    /// <param name="sum">The weights v, which are zero where there is no fitted value.</param>
    public Matrix Response(Matrix sum)
    {
        Matrix v = transposed ? sum.Transpose() : sum;
        double[] columnSums = v.Combine(Vec.Ones(v.Rows));
        double[] columnMeans = Vec.Of(v.Columns, j => columnTotals[j] > 0 ? columnSums[j] / columnTotals[j] : 0);
        Matrix effects = Solved(v.Times(Vec.Ones(v.Columns)), columnMeans, origin: 0);
        return effects.ZeroFilled().TimesCells(transposed ? weights.Transpose() : weights);
    }

    /// <summary>
    /// What the effects leave, cell by cell, and zero in cells without weight. All zero if only rounding is left.
    /// </summary>
    public double[] Residuals(Matrix values)
    {
        Matrix fitted = Fit(values);
        bool HasWeight(int i, int j) => (transposed ? weights[j, i] : weights[i, j]) > 0;
        double Residual(int i, int j) => HasWeight(i, j) ? values[i, j] - fitted[i, j] : 0;
        double[] rest = Matrix.Of(values.Rows, values.Columns, Residual).Data;
        return Vec.Rms(rest) > Rounding * Stats.Sd(values.Data) ? rest : new double[rest.Length];
    }

    private Matrix Solved(double[] rowSums, double[] columnMeans, double origin)
    {
        int rows = rowSums.Length;
        int columns = columnMeans.Length;
        double[] rowEffects = normal.Solve(Vec.Minus(rowSums, weights.Times(columnMeans)));
        double[] carried = weights.Combine(rowEffects);
        double[] columnEffects = Vec.Of(columns, j => columnMeans[j] - carried[j] / columnTotals[j]);
        double Cell(int i, int j) =>
            component[i] == component[rows + j] ? rowEffects[i] + columnEffects[j] + origin : double.NaN;
        return transposed ? Matrix.Of(columns, rows, (j, i) => Cell(i, j)) : Matrix.Of(rows, columns, Cell);
    }

    /// <summary>
    /// For each row and then each column, a number that those linked by weighted cells share (union-find).
    /// </summary>
    private static int[] Components(Matrix weights)
    {
        int[] parent = Vec.Range(weights.Rows + weights.Columns);
        int Root(int k)
        {
            while (parent[k] != k)
            {
                parent[k] = parent[parent[k]];
                k = parent[k];
            }
            return k;
        }
        for (int i = 0; i < weights.Rows; i++)
        {
            int root = Root(i);
            for (int j = 0; j < weights.Columns; j++)
            {
                if (weights[i, j] > 0)
                    parent[Root(weights.Rows + j)] = root;
            }
        }
        return Vec.Of(parent.Length, Root);
    }
}
