using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Formats;
using RnnCounterfactual.Files.Values;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// A table from any supported file, before its columns have a meaning. Column names match in any case.
/// </summary>
public sealed class DataFile
{
    private PanelColumns? guess;

    internal DataFile(Sheet sheet) => Sheet = sheet;

    /// <summary>The file's name, as messages give it.</summary>
    public string Name => Sheet.Name;

    /// <summary>The format, the number of rows and where they start, in a sentence.</summary>
    public string Description =>
        $"{Sheet.Description}; {Wording.Count(Sheet.RowCount, "row")}, the first being row {Sheet.Lines[0]}.";

    /// <summary>What was assumed or left out while it was read.</summary>
    public IReadOnlyList<string> Warnings => Sheet.Warnings;

    /// <summary>Whether several headers are periods.</summary>
    public bool LooksWide =>
        WideLayout.Blocks(Sheet).Any(block => block.Name == "" || WideHeader.Of(block.Labels[0])?.IsDate == true);

    internal Sheet Sheet { get; }

    /// <summary>Reads a file. The path "-" is standard input.</summary>
    /// <param name="path">The file.</param>
    /// <param name="format">What the file leaves open.</param>
    /// <param name="expected">Column names, which help to find the header below any title rows.</param>
    public static DataFile Read(string path, FileFormat format, params string[] expected) =>
        new(SheetReader.Read(path, format, expected));

    /// <summary>Reads a file's content from memory, under a name for messages.</summary>
    public static DataFile Read(byte[] content, string name, FileFormat format, params string[] expected) =>
        new(SheetReader.Read(content, name, format, expected));

    /// <summary>A file's content, within the limit on its size.</summary>
    public static byte[] ReadBytes(string path) => SheetReader.Load(path);

    /// <summary>A column's name as the file spells it.</summary>
    public string Header(string column) => Sheet.Header(column);

    /// <summary>The rows in which each of some columns has the given value.</summary>
    public DataFile Where(IReadOnlyDictionary<string, string> values) => new(Sheet.Where(values));

    /// <summary>Each column's kind, its counts of distinct and missing values, and some examples.</summary>
    public Table DescribeColumns() => ColumnSummary.Of(Sheet);

    /// <summary>
    /// A guess at the columns' roles, to show to a user; null if the table does not look like a panel.
    /// </summary>
    public PanelColumns? GuessColumns() => guess ??= ColumnGuess.Of(Sheet);

    /// <summary>Whether a column holds only whole numbers from zero up, among them zeros and some above one.</summary>
    public bool HoldsCounts(string column)
    {
        double[] values = Stats.Observed(Sheet.Columns[Sheet.Column(column)].PlainNumbers('.'));
        return values.Contains(0)
            && values.Any(value => value > 1)
            && values.All(value => value >= 0 && double.IsInteger(value));
    }

    /// <summary>The labels in two columns, row by row.</summary>
    public IEnumerable<(string First, string Second)> ToPairs(string first, string second) =>
        Sheet.Labels(first).Zip(Sheet.Labels(second));

    /// <summary>The sums of a hierarchy, from a row for each parent and child.</summary>
    public IEnumerable<(string Total, IReadOnlyList<string> Parts)> ToSums(string parent, string child)
    {
        var links = Sheet.Texts(parent).Zip(Sheet.Labels(child), (total, part) => (Total: total, Part: part));
        foreach (var parts in links.Where(link => link.Total != "").GroupBy(link => link.Total, link => link.Part))
            yield return (parts.Key, [.. parts]);
    }

    /// <summary>
    /// An effect path, from the columns horizon, estimate, cov_1, cov_2 and so on. The first two may also be called
    /// period and beta.
    /// </summary>
    /// <param name="prePeriods">How many horizons lie before treatment; by default the negative ones.</param>
    public EffectPath ToEffectPath(int? prePeriods = null)
    {
        double[] Numbers(string usual, string other) =>
            Sheet.Numbers(Sheet.Find(usual) < 0 && Sheet.Find(other) >= 0 ? other : usual);
        double[] horizons = Numbers("horizon", "period");
        double[] estimates = Numbers("estimate", "beta");
        static string Digits(string header) => string.Concat(header.Where(char.IsAsciiDigit));
        string[] columns =
        [
            .. Sheet
                .Headers.Where(header => header.StartsWith("cov", StringComparison.OrdinalIgnoreCase))
                .InLabelOrder(Digits),
        ];
        InputException.Unless(
            columns.Length == horizons.Length,
            $"'{Name}' has {Wording.Count(horizons.Length, "row")}, so it needs the columns cov_1 to "
                + $"cov_{horizons.Length}; it has {columns.Length} such."
        );

        // Column cov_k belongs to the k-th smallest horizon, whatever the order of the rows.
        int[] order = [.. Vec.Range(horizons.Length).OrderBy(row => horizons[row])];
        Matrix covariance = Matrix.OfRows(Array.ConvertAll(columns, column => Sheet.Numbers(column).Pick(order)));
        return new EffectPath(horizons.Pick(order), estimates.Pick(order), covariance.ToArray())
        {
            PrePeriods = prePeriods ?? horizons.Count(h => h < 0),
        };
    }
}
