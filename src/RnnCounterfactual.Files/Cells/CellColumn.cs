using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Cells;

/// <summary>
/// A table's column. A cell is null, a string, a double, a <see cref="Labelled"/> or an <see cref="Unreadable"/>.
/// </summary>
internal abstract class CellColumn
{
    public abstract int Count { get; }

    /// <summary>The distinct cells. Whatever is worked out for a label is then worked out once.</summary>
    public Coded Coded => field ??= Encode();

    /// <summary>The first row whose cell cannot be used; -1 if there is none.</summary>
    public virtual int FirstUnreadable => -1;

    public abstract object? this[int row] { get; }

    public abstract CellColumn Pick(int[] rows);

    /// <summary>The cell's number, if it can be had without making a string.</summary>
    public virtual double? PlainNumber(int row, char decimalMark) => this[row] as double?;

    /// <summary>The cell's text, if it has a point or a comma.</summary>
    public virtual string? Punctuated(int row) =>
        this[row] is string text && text.AsSpan().ContainsAny('.', ',') ? text : null;

    protected virtual Coded Encode()
    {
        var codes = new CodeBook();
        return codes.Finish(Vec.Of(Count, row => codes.CodeOf(this[row])));
    }
}

/// <summary>Cells of any kind.</summary>
internal sealed class ValueColumn(object?[] cells) : CellColumn
{
    public override int Count => cells.Length;

    public override int FirstUnreadable { get; } = Array.FindIndex(cells, cell => cell is Unreadable);

    public override object? this[int row] => cells[row];

    public override CellColumn Pick(int[] rows) => new ValueColumn(cells.Pick(rows));
}

/// <summary>Numbers, with NaN for an empty cell. They take a quarter of the room of boxed ones.</summary>
internal sealed class DoubleColumn(double[] numbers) : CellColumn
{
    public override int Count => numbers.Length;

    public override object? this[int row] => double.IsNaN(numbers[row]) ? null : numbers[row];

    public override CellColumn Pick(int[] rows) => new DoubleColumn(numbers.Pick(rows));

    public override double? PlainNumber(int row, char decimalMark) => numbers[row];

    public override string? Punctuated(int row) => null;
}
