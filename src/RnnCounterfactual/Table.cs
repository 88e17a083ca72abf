namespace RnnCounterfactual;

/// <summary>A named table of results. A cell is a string, an int, a double or null; NaN means missing.</summary>
public sealed class Table
{
    private readonly Lazy<IReadOnlyList<IReadOnlyList<object?>>> rows;

    /// <summary>Creates a table. The rows are enumerated once, when first asked for.</summary>
    /// <param name="name">A short name, fit for a file: "weights", "cross-validation".</param>
    /// <param name="columns">The column names.</param>
    /// <param name="rows">One array of cells for each row.</param>
    public Table(string name, IReadOnlyList<string> columns, IEnumerable<object?[]> rows)
    {
        Name = name;
        Columns = columns;
        this.rows = new(() => [.. rows]);
    }

    /// <summary>The table's name.</summary>
    public string Name { get; }

    /// <summary>The column names.</summary>
    public IReadOnlyList<string> Columns { get; }

    /// <summary>The rows.</summary>
    public IReadOnlyList<IReadOnlyList<object?>> Rows => rows.Value;

    /// <summary>A column as numbers, with NaN for cells that hold none.</summary>
    public double[] Numbers(string column) => [.. Cells(column).Select(c => c switch { double d => d, int i => i, _ => double.NaN })];

    /// <summary>A column as text, with numbers at full precision in the invariant culture.</summary>
    public string[] Texts(string column) => [.. Cells(column).Select(Text.Exact)];

    internal static Table Of<T>(string name, string columns, IEnumerable<T> items, Func<T, object?[]> row) =>
        new(name, columns.Split(','), items.Select(row));

    /// <summary>The same rows, each led by one more cell.</summary>
    internal Table Prepend(string column, object? value) => new(Name, [column, .. Columns], Rows.Select(r => (object?[])[value, .. r]));

    internal bool IsNumeric(int column) => !Rows.Any(r => r[column] is string);

    /// <summary>Some of the columns, named with commas between them.</summary>
    internal Table Select(string columns)
    {
        int[] at = Array.ConvertAll(columns.Split(','), IndexOf);
        return Of(Name, columns, Rows, r => r.Pick(at));
    }

    internal Table Take(int count) => new(Name, Columns, Rows.Take(count).Select(r => r.ToArray()));

    internal Table Named(string name) => new(name, Columns, Rows.Select(r => r.ToArray()));

    internal Table Where(string column, string value)
    {
        int c = IndexOf(column);
        return new(Name, Columns, Rows.Where(r => Text.Exact(r[c]) == value).Select(r => r.ToArray()));
    }

    /// <summary>Tables of one name, one below the other. A column that a table lacks stays empty there.</summary>
    internal static Table Stack(IReadOnlyList<Table> tables)
    {
        string[] columns = [.. tables.SelectMany(t => t.Columns).Distinct()];
        return new(tables[0].Name, columns, tables.SelectMany(table =>
        {
            int[] at = [.. columns.Select(c => table.Columns.ToList().IndexOf(c))];
            return table.Rows.Select(r => Array.ConvertAll(at, c => c < 0 ? null : r[c]));
        }));
    }

    private IEnumerable<object?> Cells(string column)
    {
        int c = IndexOf(column);
        return Rows.Select(r => r[c]);
    }

    private int IndexOf(string column) =>
        Columns.ToList().IndexOf(column) is var c and >= 0 ? c : throw new InputException(Text.Unknown("column", column, Columns));
}
