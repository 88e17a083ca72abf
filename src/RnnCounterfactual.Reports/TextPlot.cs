using RnnCounterfactual.Numerics;
using RnnCounterfactual.Reports.Drawing;
using RnnCounterfactual.Results;

namespace RnnCounterfactual;

/// <summary>The main figure, for a terminal.</summary>
public static class TextPlot
{
    private const int Height = 11;
    private const int MostColumns = 66;
    private const int LabelWidth = 8;

    /// <summary>The lines of a plot of the treated units' mean outcome and its counterfactual.</summary>
    public static IReadOnlyList<string> Of(Estimate estimate)
    {
        var axis = new AdoptionAxis(new Analysis(estimate).Result);
        MeanPaths.Point[] points = axis.Paths;
        double[] observed = Array.ConvertAll(points, point => point.Observed);
        double[] predicted = Array.ConvertAll(points, point => point.Counterfactual);
        double[] values = Stats.Observed([.. observed, .. predicted]);
        var (low, high) = (values.Min(), values.Max());

        int width = Math.Min(MostColumns, observed.Length * Math.Max(1, MostColumns / observed.Length));
        int ColumnOf(int point) => point * width / observed.Length;
        char[][] rows = Vec.Of(Height, _ => new string(' ', width + 1).ToCharArray());
        Array.ForEach(rows, row => row[Math.Max(0, ColumnOf(points.Count(point => point.EventTime < 0)) - 1)] = '|');
        foreach (var (series, mark) in new[] { (predicted, 'o'), (observed, '*') })
        {
            foreach (int point in Vec.Where(series.Length, point => double.IsFinite(series[point])))
                rows[high > low ? (int)Math.Round((high - series[point]) / (high - low) * (Height - 1)) : 0][
                    ColumnOf(point)
                ] = mark;
        }

        string Label(int row) =>
            row == 0 ? Wording.Short(high)
            : row == Height - 1 ? Wording.Short(low)
            : "";
        string first = Wording.Short(axis.At(points[0].EventTime));
        string last = Wording.Short(axis.At(points[^1].EventTime));
        return
        [
            $"{estimate.Panel.OutcomeLabel}:  * observed   o without the policy   | adoption",
            .. Vec.Of(Height, row => $"{Label(row), LabelWidth}  {new string(rows[row]).TrimEnd()}".TrimEnd()),
            $"{"", LabelWidth}  {first}{last.PadLeft(Math.Max(last.Length + 1, width - first.Length))}",
        ];
    }
}
