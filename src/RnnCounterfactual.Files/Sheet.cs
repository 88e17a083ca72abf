using RnnCounterfactual.Files.Values;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files;

/// <summary>
/// A table as read, before its columns have a meaning. A cell is null, a string, a double or a <see cref="Labelled"/>.
/// </summary>
/// <param name="Name">The file, for messages.</param>
/// <param name="Headers">The column names.</param>
/// <param name="Rows">Each row's number in the file, and its cells; as many as there are headers.</param>
internal sealed record Sheet(string Name, string[] Headers, List<SheetRow> Rows)
{
    public string Description { get; init; } = "";

    public FileFormat Format { get; init; } = new();

    public string[] Warnings { get; init; } = [];

    public static Sheet OfColumns(string name, string[] headers, IReadOnlyList<object?[]> columns, int rows)
    {
        SheetRow Row(int r) => new(r + 1, Vec.Of(headers.Length, c => Clean(columns[c][r])));
        return new Sheet(name, headers, [.. Vec.Of(rows, Row)]);
    }

    /// <summary>A value from a typed source as a cell. Whole numbers too long for a double stay text.</summary>
    public static object? Clean(object? value) =>
        value switch
        {
            null or DBNull => null,
            string s => s.Trim() is { Length: > 0 } text ? text : null,
            double d => double.IsNaN(d) ? null : value,
            float f => Clean((double)f),
            bool b => b ? 1.0 : 0.0,
            DateTime t => t.ToString(
                t.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss",
                System.Globalization.CultureInfo.InvariantCulture
            ),
            DateTimeOffset t => Clean(t.UtcDateTime),
            DateOnly d => Clean(d.ToDateTime(TimeOnly.MinValue)),
            long or ulong or decimal when Math.Abs(Convert.ToDecimal(value, null)) > 1e15m => Wording.Exact(value),
            byte or sbyte or short or ushort or int or uint or long or ulong or decimal => Convert.ToDouble(
                value,
                null
            ),
            Labelled => value,
            _ => Wording.Exact(value),
        };

    public static string TextOf(object? cell) => cell is Labelled l ? l.Label : cell as string ?? Wording.Exact(cell);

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

    public int Column(string name)
    {
        int column = Find(name);
        return column >= 0 ? column : throw new InputException($"{Name}: {Wording.Unknown("column", name, Headers)}");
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
            InputException.Unless(
                texts.Contains(value),
                $"{Name}, column '{column}': {Wording.Unknown("value", value, texts.Distinct())}"
            );
            sheet = sheet.Keep(row => texts[row] == value);
        }
        return sheet;
    }

    public string[] Texts(string column)
    {
        int c = Column(column);
        return Vec.Of(Rows.Count, r => TextOf(Rows[r].Cells[c]));
    }

    /// <summary>A column of labels, none of them empty.</summary>
    public string[] Labels(string column)
    {
        string[] labels = Texts(column);
        int empty = Array.IndexOf(labels, "");
        return empty < 0
            ? labels
            : throw Fault(empty, Column(column), "the cell is empty. Fill it in, or delete the row.");
    }

    public double[] Numbers(string column) => NumberColumn.Read(this, Column(column));

    public Sheet Keep(Func<int, bool> row) => this with { Rows = [.. Rows.Where((_, r) => row(r))] };

    public InputException Fault(int row, int column, string problem) =>
        new($"{Name}, row {Rows[row].Line}, column '{Headers[column]}': {problem}");
}

/// <summary>A row's number in the file, and its cells.</summary>
internal readonly record struct SheetRow(int Line, object?[] Cells)
{
    public int Filled => Cells.Count(cell => cell is not null);
}

/// <summary>A number with a value label, as Stata and haven keep them.</summary>
internal sealed record Labelled(double Value, string Label);
