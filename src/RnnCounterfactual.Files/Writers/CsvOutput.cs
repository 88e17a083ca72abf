using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>Writes tables as CSV.</summary>
public static class CsvOutput
{
    // So many rows are worth a thread.
    private const int RowsInBatch = 1024;

    // Semicolons and tabs are quoted too, since spreadsheets in some locales split at them.
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");

    /// <summary>
    /// The table as CSV, with invariant numbers at full precision. Text that a spreadsheet would run as a formula gets
    /// a leading apostrophe, which <see cref="PanelFile"/> takes off again.
    /// </summary>
    public static string ToCsv(this Table table)
    {
        using var bytes = new MemoryStream();
        table.WriteCsv(bytes);
        return Encoding.UTF8.GetString(bytes.GetBuffer(), 0, (int)bytes.Length);
    }

    /// <summary>Writes the same as UTF-8. A long table is spelt out on all cores, and never held whole.</summary>
    public static void WriteCsv(this Table table, Stream stream, CancellationToken cancellation = default)
    {
        var work = new Work(null, cancellation);
        var batches = table.Unkept.Prepend(table.Columns).Chunk(RowsInBatch);
        var buffers = Vec.Of(Environment.ProcessorCount, _ => new ArrayBufferWriter<byte>());
        foreach (IReadOnlyList<object?>[][] round in batches.Chunk(buffers.Length))
        {
            work.For(round.Length, k => Spell(round[k], buffers[k]));
            foreach (ArrayBufferWriter<byte> buffer in buffers.Take(round.Length))
                stream.Write(buffer.WrittenSpan);
        }
    }

    internal static bool LooksLikeFormula(string text) =>
        text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..]
        && !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Spell(IReadOnlyList<object?>[] rows, ArrayBufferWriter<byte> buffer)
    {
        const int LongestNumber = 32;
        buffer.ResetWrittenCount();
        foreach (IReadOnlyList<object?> cells in rows)
        {
            ReadOnlySpan<object?> row = cells as object?[] ?? [.. cells];
            for (int c = 0; c < row.Length; c++)
            {
                int length = Plainly(row[c], buffer.GetSpan(LongestNumber));
                buffer.Advance(length);
                if (length == 0)
                    Encoding.UTF8.GetBytes(row[c] is string label ? Field(label) : Wording.Exact(row[c]), buffer);
                buffer.GetSpan(1)[0] = (byte)(c + 1 < row.Length ? ',' : '\n');
                buffer.Advance(1);
            }
        }
    }

    /// <summary>Writes a number, or a short label that needs no guard and no quotes. Returns its length, or else zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Plainly(object? cell, Span<byte> room)
    {
        int length = 0;
        if (cell is double number && number != 0 && double.IsFinite(number))
            number.TryFormat(room, out length, default, CultureInfo.InvariantCulture);
        else if (cell is int whole)
            whole.TryFormat(room, out length, default, CultureInfo.InvariantCulture);
        else if (cell is string label && label.Length <= room.Length)
        {
            foreach (char next in label)
            {
                if (!char.IsAsciiLetterOrDigit(next) && (length == 0 || next != '-'))
                    return 0;
                room[length++] = (byte)next;
            }
        }
        return length;
    }

    private static string Field(string label)
    {
        label = LooksLikeFormula(label.TrimStart('\'')) ? "'" + label : label;
        return label.AsSpan().ContainsAny(NeedQuotes)
            ? $"\"{label.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : label;
    }
}
