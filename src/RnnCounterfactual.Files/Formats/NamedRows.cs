using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>A worksheet, or a table of a web page.</summary>
internal sealed class NamedRows(string name, object?[][] rows, int[] lines) : RawRows
{
    public string Name => name;

    public override int Count => rows.Length;

    /// <summary>The rows that are not blank.</summary>
    public static NamedRows Of(string name, IReadOnlyList<object?[]> rows)
    {
        int[] filled = Vec.Where(rows.Count, row => Array.Exists(rows[row], cell => cell is not null));
        return new NamedRows(name, rows.Pick(filled), Array.ConvertAll(filled, row => row + 1));
    }

    /// <summary>The most expected column names that one of the first rows has.</summary>
    public int Matches(string[] expected) =>
        Vec.Range(Math.Min(Count, HeaderSearch.Depth)).Max(row => HeaderSearch.Matches(Cells(row), expected));

    public override int Line(int row) => lines[row];

    public override int Width(int row) => rows[row].Length;

    public override object? Cell(int row, int column) => column < rows[row].Length ? rows[row][column] : null;
}
