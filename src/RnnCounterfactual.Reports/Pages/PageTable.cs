using System.Globalization;
using System.Net;
using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Reports.Pages;

/// <summary>
/// A table as a page shows it: plain headings, one number of decimals in a column, and each interval in one cell.
/// </summary>
internal sealed class PageTable
{
    // A longer table is for the files. Text up to this length is kept on one line, and a table with more columns is set
    // smaller.
    public const int MostRows = 80;
    private const int ShortText = 24;
    private const int MostNarrowColumns = 8;

    // A column's typical value gets three digits, within this many decimals. A leading 1 is not counted, so that
    // columns of ratios just below and just above 1 look alike.
    private const int Digits = 3;
    private const int MostDecimals = 8;

    private static readonly Dictionary<string, string> Headings = new()
    {
        ["att"] = "ATT",
        ["p_value"] = "p-value",
        ["mean_of_periods"] = "mean of the periods' effects",
        ["detectable"] = "minimum detectable effect",
        ["se"] = "standard error",
    };

    private readonly List<Column> columns = [];

    public PageTable(Table table)
    {
        Table shown = table.Take(MostRows);
        foreach (var (position, name) in shown.Columns.Index())
        {
            string prefix = name.Length >= "lower".Length ? name[..^"lower".Length] : name;
            bool isLimit =
                shown.Columns.Contains(prefix + "lower")
                && shown.Columns.Contains(prefix + "upper")
                && shown.IsNumeric(position);
            if (isLimit && name == prefix + "lower")
                columns.Add(Intervals(shown, prefix));
            else if (!isLimit || name != prefix + "upper")
                columns.Add(Plain(shown, position));
        }
    }

    public string ToHtml()
    {
        static string Cell(string tag, Column column, string text) =>
            $"<{tag}{(column.Kind == "" ? "" : $" class=\"{column.Kind}\"")}>{WebUtility.HtmlEncode(text)}</{tag}>";
        string head = string.Concat(columns.Select(column => Cell("th", column, column.Heading)));
        string Row(int row) =>
            $"<tr>{string.Concat(columns.Select(column => Cell("td", column, column.Cells[row])))}</tr>";
        string body = string.Concat(Vec.Of(columns.Count == 0 ? 0 : columns[0].Cells.Length, Row));
        string width = columns.Count > MostNarrowColumns ? " class=\"wide\"" : "";
        return $"<table{width}><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>";
    }

    private static string Heading(string name) => Headings.GetValueOrDefault(name, name.Replace('_', ' '));

    private static Column Plain(Table table, int position)
    {
        string name = table.Columns[position];
        if (!table.IsNumeric(position))
        {
            string[] texts = [.. table.Rows.Select(row => Wording.Cell(row[position]))];
            return new Column(Heading(name), texts, texts.All(text => text.Length <= ShortText) ? "short" : "");
        }

        double[] numbers = table.Numbers(name);
        Func<double, string> format = name.EndsWith("p_value", StringComparison.Ordinal)
            ? EstimateText.PValue
            : FormatFor(numbers);
        return new Column(Heading(name), Array.ConvertAll(numbers, number => format(number)), "number");
    }

    private static Column Intervals(Table table, string prefix)
    {
        double[] lower = table.Numbers(prefix + "lower");
        double[] upper = table.Numbers(prefix + "upper");
        Func<double, string> format = FormatFor([.. lower, .. upper]);
        string Cell(int row) =>
            double.IsNaN(lower[row]) && double.IsNaN(upper[row]) ? "" : $"[{format(lower[row])}, {format(upper[row])}]";
        return new Column(
            Heading(prefix + (prefix == "" ? "confidence interval" : "interval")),
            Vec.Of(lower.Length, Cell),
            "number"
        );
    }

    private static Func<double, string> FormatFor(double[] numbers)
    {
        double[] sizes = [.. numbers.Where(number => double.IsFinite(number) && number != 0).Select(Math.Abs)];
        if (sizes.All(double.IsInteger))
            return number => Fixed(number, 0);

        double typical = Stats.Quantile(sizes, 0.75);
        int magnitude = (int)Math.Floor(Math.Log10(typical / 2));
        int decimals = Math.Max(0, Digits - 1 - magnitude);
        return decimals > MostDecimals ? Wording.Short : number => Fixed(number, decimals);
    }

    private static string Fixed(double number, int decimals)
    {
        const double LargestFixed = 1e15;
        if (!(Math.Abs(number) < LargestFixed))
            return Wording.Short(number);

        // Adding zero turns a negative zero into a plain one.
        return (Math.Round(number, decimals) + 0.0).ToString($"F{decimals}", CultureInfo.InvariantCulture);
    }

    private sealed record Column(string Heading, string[] Cells, string Kind);
}
