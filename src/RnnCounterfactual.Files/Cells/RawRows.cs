using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Cells;

/// <summary>The rows of a text file or a worksheet that are not blank, before the header is found among them.</summary>
internal abstract class RawRows
{
    public abstract int Count { get; }

    /// <summary>A row's number in the file.</summary>
    public abstract int Line(int row);

    /// <summary>How many fields a row has, empty ones included.</summary>
    public abstract int Width(int row);

    /// <summary>A cell; null beyond the row's end.</summary>
    public abstract object? Cell(int row, int column);

    public object?[] Cells(int row) => Vec.Of(Width(row), column => Cell(row, column));

    public virtual CellColumn Column(int column, int[] rows) =>
        new ValueColumn(Array.ConvertAll(rows, row => Cell(row, column)));
}
