namespace RnnCounterfactual;

/// <summary>A named table of results. A cell is a string, an int, a double or null; NaN means missing.</summary>
public sealed class Table
{
    private readonly Lazy<IReadOnlyList<IReadOnlyList<object?>>> rows;

    private readonly IEnumerable<object?[]> source;

    /// <summary>Creates a table. The rows are enumerated once, when first asked for.</summary>
    /// <param name="name">A short name, fit for a file: "weights", "cross-validation".</param>
    /// <param name="columns">The column names.</param>
    /// <param name="rows">One array of cells for each row.</param>
    public Table(string name, IReadOnlyList<string> columns, IEnumerable<object?[]> rows)
    {
        Name = name;
        Columns = columns;
        source = rows;
        this.rows = new(() => [.. rows]);
    }

    /// <summary>The table's name.</summary>
    public string Name { get; }

    /// <summary>The column names.</summary>
    public IReadOnlyList<string> Columns { get; }

    /// <summary>The rows.</summary>
    public IReadOnlyList<IReadOnlyList<object?>> Rows => rows.Value;

    /// <summary>
    /// Whether the rows may be enumerated more than once, so that a very long table need never be held whole.
    /// </summary>
    internal bool IsRepeatable { get; init; }

    /// <summary>The rows, without keeping them where that can be avoided.</summary>
    internal IEnumerable<IReadOnlyList<object?>> Unkept => IsRepeatable && !rows.IsValueCreated ? source : Rows;

    /// <summary>A column as numbers, with NaN for cells that hold none.</summary>
    public double[] Numbers(string column) => [.. Cells(column).Select(AsNumber)];

    /// <summary>A column as text, with numbers at full precision in the invariant culture.</summary>
    public string[] Texts(string column) => [.. Cells(column).Select(Wording.Exact)];

    /// <summary>A table with a row for each item. The columns are named with commas between them.</summary>
    public static Table Of<T>(string name, string columns, IEnumerable<T> items, Func<T, object?[]> row) =>
        new(name, columns.Split(','), items.Select(row));

    /// <summary>Tables of one name, one below the other. A column that a table lacks stays empty there.</summary>
    public static Table Stack(IReadOnlyList<Table> tables)
    {
        string[] columns = [.. tables.SelectMany(table => table.Columns).Distinct()];
        return new Table(tables[0].Name, columns, tables.SelectMany(table => table.RowsUnder(columns)))
        {
            IsRepeatable = true,
        };
    }

    /// <summary>The same rows, each led by one more cell.</summary>
    public Table Prepend(string column, object? value) =>
        new(Name, [column, .. Columns], Unkept.Select(row => (object?[])[value, .. row])) { IsRepeatable = true };

    /// <summary>Whether a column holds no text.</summary>
    public bool IsNumeric(int column) => !Rows.Any(row => row[column] is string);

    /// <summary>Some of the columns, named with commas between them.</summary>
    public Table Select(string columns)
    {
        int[] positions = Array.ConvertAll(columns.Split(','), IndexOf);
        return Of(Name, columns, Rows, row => Array.ConvertAll(positions, c => row[c]));
    }

    /// <summary>The first rows.</summary>
    public Table Take(int count) => WithRows(Rows.Take(count));

    /// <summary>The rows in which a column has this value.</summary>
    public Table Where(string column, string value)
    {
        int position = IndexOf(column);
        return WithRows(Rows.Where(row => Wording.Exact(row[position]) == value));
    }

    /// <summary>The table in aligned columns, with numbers to four significant digits.</summary>
    public override string ToString()
    {
        string[][] cells = ForPeople();
        int[] widths = [.. Columns.Select((_, c) => cells.Max(row => row[c].Length))];
        bool[] isNumeric = [.. Columns.Select((_, c) => IsNumeric(c))];
        string Padded(string cell, int c) => isNumeric[c] ? cell.PadLeft(widths[c]) : cell.PadRight(widths[c]);
        return string.Join('\n', cells.Select(row => string.Join("  ", row.Select(Padded)).TrimEnd()));
    }

    /// <summary>The headings, and then the rows, as people read them.</summary>
    internal string[][] ForPeople() => [.. Rows.Prepend(Columns).Select(row => row.Select(Wording.Cell).ToArray())];

    internal static Table OneRow(string name, string columns, params object?[] cells) =>
        new(name, columns.Split(','), [cells]);

    private static double AsNumber(object? cell) =>
        cell switch
        {
            double real => real,
            int whole => whole,
            _ => double.NaN,
        };

    private Table WithRows(IEnumerable<IReadOnlyList<object?>> kept) =>
        new(Name, Columns, kept.Select(row => row.ToArray()));

    private IEnumerable<object?[]> RowsUnder(string[] columns)
    {
        if (columns.SequenceEqual(Columns))
            return Unkept.Cast<object?[]>();
        int[] positions = Array.ConvertAll(columns, Columns.ToList().IndexOf);
        return Unkept.Select(row => Array.ConvertAll(positions, c => c < 0 ? null : row[c]));
    }

    private IEnumerable<object?> Cells(string column)
    {
        int c = IndexOf(column);
        return Rows.Select(r => r[c]);
    }

    private int IndexOf(string column)
    {
        int position = Columns.ToList().IndexOf(column);
        return position >= 0 ? position : throw new InputException(Wording.Unknown("column", column, Columns));
    }
}
