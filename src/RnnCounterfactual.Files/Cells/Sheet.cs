using System.Globalization;
using RnnCounterfactual.Files.Values;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Cells;

/// <summary>A table as read, before its columns have a meaning.</summary>
/// <param name="Name">The file, for messages.</param>
/// <param name="Headers">The column names.</param>
/// <param name="Columns">The cells under each header.</param>
/// <param name="Lines">Each row's number in the file.</param>
internal sealed record Sheet(string Name, string[] Headers, CellColumn[] Columns, int[] Lines)
{
    /// <summary>Two to the 53rd, up to which a double holds every whole number.</summary>
    public const double LastWhole = 1L << 53;

    // Numbers with more digits than this are identifiers, and stay text.
    private const decimal LargestExact = 1e15m;

    public string Description { get; init; } = "";

    /// <summary>The columns that the file itself declares to be categories.</summary>
    public string[] Categories { get; init; } = [];

    public FileFormat Format { get; init; } = new();

    /// <summary>
    /// What was assumed or left out so far. Selections of a sheet share its list, and reading a column adds to it.
    /// </summary>
    public List<string> Warnings { get; init; } = [];

    public int RowCount => Lines.Length;

    public static Sheet OfColumns(string name, string[] headers, IReadOnlyList<object?[]> columns, int rows)
    {
        CellColumn[] cleaned = [.. columns.Select(cells => new ValueColumn(Array.ConvertAll(cells, Clean)))];
        return new Sheet(name, headers, cleaned, Vec.Of(rows, row => row + 1));
    }

    /// <summary>A value from a typed source as a cell. Whole numbers too long for a double stay text.</summary>
    public static object? Clean(object? value) =>
        value switch
        {
            null or DBNull => null,
            string text => text.Trim() is { Length: > 0 } trimmed ? trimmed : null,
            double number => double.IsNaN(number) ? null : value,
            float number => Clean((double)number),
            bool flag => flag ? 1.0 : 0.0,
            DateTime time => DateScale.TextOf(time),
            DateTimeOffset time => DateScale.TextOf(time),
            DateOnly day => Clean(day.ToDateTime(TimeOnly.MinValue)),
            long or ulong or decimal when Math.Abs(Convert.ToDecimal(value, null)) > LargestExact => FromDigits(
                Wording.Exact(value)
            ),
            byte or sbyte or short or ushort or int or uint or long or ulong or decimal => Convert.ToDouble(
                value,
                null
            ),
            Labelled or Unreadable => value,
            _ => Wording.Exact(value),
        };

    /// <summary>A number in digits as a cell, under the same rule. Zeros after the point leave it whole.</summary>
    public static object FromDigits(string digits)
    {
        double number = double.Parse(digits, NumberText.Plain, CultureInfo.InvariantCulture);
        if (Math.Abs(number) <= (double)LargestExact || digits.AsSpan().ContainsAny('e', 'E'))
            return number;
        string[] parts = digits.Split('.');
        return parts is [_, var fraction] && fraction.AsSpan().ContainsAnyExcept('0') ? number : parts[0];
    }

    public static bool FitsDouble(long? whole) => whole is null or (>= -(long)LargestExact and <= (long)LargestExact);

    public static string TextOf(object? cell) =>
        cell switch
        {
            string text => text,
            Labelled labelled => labelled.Label,
            double.PositiveInfinity => "Inf",
            double.NegativeInfinity => "-Inf",
            // An identifier of 16 digits is written out, as in a text file, and not with an exponent.
            double number and >= (double)LargestExact and <= LastWhole when double.IsInteger(number) => Wording.Exact(
                (long)number
            ),
            _ => Wording.Exact(cell),
        };

    public void Warn(string warning)
    {
        if (!Warnings.Contains(warning))
            Warnings.Add(warning);
    }

    /// <summary>The column with this name, in any case; -1 if there is none.</summary>
    public int Find(string name)
    {
        foreach (
            StringComparison comparison in (StringComparison[])
                [StringComparison.Ordinal, StringComparison.OrdinalIgnoreCase]
        )
        {
            int[] matches = Vec.Where(Headers.Length, c => Headers[c].Equals(name.Trim(), comparison));
            InputException.Unless(
                matches.Length < 2,
                $"'{Name}' has {matches.Length} columns called '{name}'. Rename all but one."
            );
            if (matches.Length == 1)
                return matches[0];
        }
        return -1;
    }

    /// <summary>The position of a column that is to be used.</summary>
    public int Column(string name)
    {
        int column = Find(name);
        if (column < 0)
            throw new InputException($"{Name}: {Wording.Unknown("column", name, Headers)}");
        int row = Columns[column].FirstUnreadable;
        return row < 0 ? column : throw Fault(row, column, ((Unreadable)Columns[column][row]!).Problem);
    }

    /// <summary>Finds the distinct cells of some columns side by side, ahead of their use. A wrong name is left to that.</summary>
    public void Encode(params string?[] names)
    {
        int[] known = [.. names.OfType<string>().Select(Find).Where(column => column >= 0).Distinct()];
        Work.None.Map(known.Length, k => Columns[known[k]].Coded);
    }

    /// <summary>A column's name as the file spells it.</summary>
    public string Header(string name) => Headers[Column(name)];

    /// <summary>The rows in which each of some columns has the given value.</summary>
    public Sheet Where(IReadOnlyDictionary<string, string> values)
    {
        Sheet sheet = this;
        foreach (var (column, value) in values)
        {
            string[] texts = sheet.Texts(column);
            if (!texts.Contains(value))
                throw new InputException(
                    $"{Name}, column '{column}': {Wording.Unknown("value", value, texts.Distinct())}"
                );
            sheet = sheet.Keep(row => texts[row] == value);
        }
        return sheet;
    }

    public string[] Texts(string column)
    {
        Coded cells = Columns[Column(column)].Coded;
        return cells.Spread(Array.ConvertAll(cells.Values, TextOf));
    }

    /// <summary>A column of labels, none of them empty.</summary>
    public string[] Labels(string column) => Filled(Column(column)).Spread(DistinctLabels(Column(column)));

    /// <summary>A column's distinct cells, none of them empty.</summary>
    public Coded Filled(int column)
    {
        Coded cells = Columns[column].Coded;
        int empty = Array.FindIndex(cells.Values, cell => TextOf(cell) == "");
        return empty < 0
            ? cells
            : throw Fault(cells.FirstRow(empty), column, "the cell is empty. Fill it in, or delete the row.");
    }

    /// <summary>
    /// The text of each distinct cell. Codes that share a value label are told apart by their numbers.
    /// </summary>
    public string[] DistinctLabels(int column)
    {
        object?[] values = Columns[column].Coded.Values;
        HashSet<string> shared =
        [
            .. values
                .OfType<Labelled>()
                .Where(cell => cell is not Dated)
                .CountBy(cell => cell.Label)
                .Where(count => count.Value > 1)
                .Select(count => count.Key),
        ];
        string LabelOf(object? cell) =>
            cell is Labelled code && shared.Contains(code.Label)
                ? $"{code.Label} ({Wording.Exact(code.Value)})"
                : TextOf(cell);
        if (shared.Count > 0)
        {
            IEnumerable<string> names = values
                .OfType<Labelled>()
                .Where(code => shared.Contains(code.Label))
                .Select(LabelOf);
            Warn(
                $"Several codes of '{Headers[column]}' share one value label. "
                    + $"They are kept apart as {Wording.List(names.Order(StringComparer.Ordinal), 6)}."
            );
        }
        return Array.ConvertAll(values, LabelOf);
    }

    public double[] Numbers(string column) => NumberColumn.Read(this, Column(column));

    public Sheet Keep(Func<int, bool> row) => Pick(Vec.Where(RowCount, row));

    public Sheet Pick(int[] rows) =>
        this with
        {
            Columns = Array.ConvertAll(Columns, column => column.Pick(rows)),
            Lines = Lines.Pick(rows),
        };

    public Sheet Adding(string header, CellColumn cells) =>
        this with
        {
            Headers = [.. Headers, header],
            Columns = [.. Columns, cells],
        };

    public Sheet Replacing(int column, CellColumn cells) =>
        this with
        {
            Columns = Vec.Of(Columns.Length, c => c == column ? cells : Columns[c]),
        };

    public InputException Fault(int row, int column, string problem) =>
        new($"{Name}, row {Lines[row]}, column '{Headers[column]}': {problem}");
}
