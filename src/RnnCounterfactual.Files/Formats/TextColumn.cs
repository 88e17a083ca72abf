using System.Runtime.CompilerServices;
using System.Text;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Values;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>A column of a text file, read from the file's bytes as it is needed.</summary>
internal sealed class TextColumn(TextRows text, int column, int[] rows) : CellColumn
{
    // Fields up to this length are looked up without making a string.
    private const int ShortField = 256;

    // So many rows are worth a thread.
    private const int Batch = 1 << 15;

    public override int Count => rows.Length;

    public override object? this[int row] => text.Cell(rows[row], column);

    public override CellColumn Pick(int[] picked) => new TextColumn(text, column, rows.Pick(picked));

    public override double[] PlainNumbers(char decimalMark)
    {
        if (decimalMark != '.')
            return Vec.Filled(Count, double.NaN);
        double[] numbers = GC.AllocateUninitializedArray<double>(Count);
        Work.None.For((Count + Batch - 1) / Batch, k => Parse(k * Batch, Math.Min(Count, (k + 1) * Batch), numbers));
        return numbers;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int NextPunctuated(int row)
    {
        while (row < rows.Length && !text.Field(rows[row], column).ContainsAny((byte)'.', (byte)','))
            row++;
        return row;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override Coded Encode()
    {
        var book = new CodeBook();
        Dictionary<ulong, int> tiny = [];
        var others = new Dictionary<string, int>().GetAlternateLookup<ReadOnlySpan<char>>();
        Span<char> buffer = stackalloc char[ShortField];
        int[] codes = GC.AllocateUninitializedArray<int>(Count);
        ulong? last = null;
        for (int row = 0; row < codes.Length; row++)
        {
            ReadOnlySpan<byte> field = text.Field(rows[row], column);
            ulong? packed = field.Length <= sizeof(ulong) ? Packed(field) : null;
            if (packed is { } key)
            {
                if (key == last)
                    codes[row] = codes[row - 1];
                else if (!tiny.TryGetValue(key, out codes[row]))
                    tiny[key] = codes[row] = book.CodeOf(this[row]);
            }
            else if (row > 0 && field.SequenceEqual(text.Field(rows[row - 1], column)))
                codes[row] = codes[row - 1];
            else if (!Encoding.UTF8.TryGetChars(field, buffer, out int length))
                codes[row] = book.CodeOf(this[row]);
            else if (!others.TryGetValue(buffer[..length], out codes[row]))
                others[buffer[..length]] = codes[row] = book.CodeOf(this[row]);
            last = packed;
        }
        return book.Finish(codes);
    }

    /// <summary>Up to eight bytes as one number. Text has no zero byte, so each has its own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Packed(ReadOnlySpan<byte> field)
    {
        ulong key = 0;
        foreach (byte next in field)
            key = (key << 8) | next;

        // Digits differ in few bits. An odd factor spreads those for the hash, and keeps the numbers apart.
        return key * 0x9E3779B97F4A7C15;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Parse(int first, int end, double[] numbers)
    {
        for (int row = first; row < end; row++)
            numbers[row] = PlainNumber.Parse(text.Field(rows[row], column));
    }
}
