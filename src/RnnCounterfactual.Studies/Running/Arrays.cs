using MathNet.Numerics.Statistics;

namespace RnnCounterfactual.Studies.Running;

/// <summary>Plain arrays, and summaries that skip missing values.</summary>
internal static class Arrays
{
    public static int[] Upto(int count) => [.. Enumerable.Range(0, count)];

    public static T[,] Cells<T>(int rows, int columns, Func<int, int, T> cell)
    {
        var cells = new T[rows, columns];
        for (int i = 0; i < rows; i++)
        {
            for (int t = 0; t < columns; t++)
                cells[i, t] = cell(i, t);
        }
        return cells;
    }

    public static double[] Present(this IEnumerable<double> values) => [.. values.Where(value => !double.IsNaN(value))];

    public static double MeanOfPresent(this IEnumerable<double> values) => values.Present().Mean();
}
