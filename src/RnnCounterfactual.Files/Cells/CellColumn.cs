using System.Runtime.CompilerServices;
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

    /// <summary>A new array of the numbers that can be had without making a string, with NaN for the other cells.</summary>
    public virtual double[] PlainNumbers(char decimalMark) => Vec.Of(Count, row => this[row] as double? ?? double.NaN);

    /// <summary>The first row from this one on whose text has a point or a comma; the count if there is none.</summary>
    public virtual int NextPunctuated(int row)
    {
        while (row < Count && !(this[row] is string text && text.AsSpan().ContainsAny('.', ',')))
            row++;
        return row;
    }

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

    public override double[] PlainNumbers(char decimalMark) => [.. numbers];

    public override int NextPunctuated(int row) => Count;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override Coded Encode()
    {
        Dictionary<double, int> seen = [];
        List<object?> values = [];
        int[] codes = new int[Count];
        for (int row = 0; row < codes.Length; row++)
        {
            if (row > 0 && numbers[row] == numbers[row - 1])
                codes[row] = codes[row - 1];
            else if (!seen.TryGetValue(numbers[row], out codes[row]))
            {
                seen[numbers[row]] = codes[row] = values.Count;
                values.Add(this[row]);
            }
        }
        return new Coded([.. values], codes);
    }
}

/// <summary>A few cells that rows repeat, and each row's place among them.</summary>
internal sealed class LevelColumn(object?[] levels, int[] places) : CellColumn
{
    public override int Count => places.Length;

    public override object? this[int row] => levels[places[row]];

    public override CellColumn Pick(int[] rows) => new LevelColumn(levels, places.Pick(rows));

    protected override Coded Encode()
    {
        var book = new CodeBook();
        int?[] codes = new int?[levels.Length];
        return book.Finish(Array.ConvertAll(places, place => codes[place] ??= book.CodeOf(levels[place])));
    }
}
