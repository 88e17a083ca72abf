using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using RnnCounterfactual.Files.Cells;

namespace RnnCounterfactual.Files.Formats;

/// <summary>
/// Delimited UTF-8 text as rows and fields. Only the fields' ends are kept, so a large file takes four bytes a cell
/// beyond its own size, and no string is made for a number.
/// </summary>
internal sealed class TextRows : RawRows
{
    // A stretch of this many bytes is worth a thread.
    private const int StretchLength = 1 << 20;

    private readonly ArraySegment<byte> text;
    private readonly byte separator;
    private readonly string name;
    private int[] fieldEnds = [];
    private TextRow[] rows = [];
    private int rowCount;

    public TextRows(ReadOnlyMemory<byte> content, byte separator, string name, int stretchLength = StretchLength)
    {
        text = MemoryMarshal.TryGetArray(content, out ArraySegment<byte> array) ? array : content.ToArray();
        this.separator = separator;
        this.name = name;
        int[] cuts = Cuts(stretchLength);
        try
        {
            Split(cuts);
        }
        catch (InputException) when (cuts.Length > 2)
        {
            // A cut within quotes leaves one unclosed. And a true fault's row is known only from the start.
            Split([0, text.Count]);
        }
    }

    public override int Count => rowCount;

    public override int Line(int row) => rows[row].Line;

    public override int Width(int row) => rows[row + 1].FirstField - rows[row].FirstField;

    public override object? Cell(int row, int column)
    {
        string field = Unquoted(Encoding.UTF8.GetString(Field(row, column))).Trim();
        if (field.StartsWith('\'') && CsvOutput.LooksLikeFormula(field.TrimStart('\'')))
            field = field[1..];
        return field.Length == 0 ? null : field;
    }

    public override CellColumn Column(int column, int[] rows) => new TextColumn(this, column, rows);

    /// <summary>A field's bytes, with its quotes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Field(int row, int column)
    {
        if (column >= Width(row))
            return [];
        int field = rows[row].FirstField + column;
        int start = column == 0 ? rows[row].Start : fieldEnds[field - 1] + 1;
        var bytes = new ReadOnlySpan<byte>(text.Array, text.Offset + start, fieldEnds[field] - start);
        return bytes is [> (byte)' ', ..] and [.., > (byte)' '] ? bytes : bytes.Trim(TextSplitter.Padding);
    }

    private static string Unquoted(string field)
    {
        if (!field.StartsWith('"'))
            return field;
        int close = field.LastIndexOf('"');
        return field[1..Math.Max(close, 1)].Replace("\"\"", "\"", StringComparison.Ordinal) + field[(close + 1)..];
    }

    /// <summary>The start, the end, and the starts of some lines between them.</summary>
    private int[] Cuts(int length)
    {
        List<int> cuts = [0];
        while (
            cuts[^1] + length < text.Count && text.AsSpan(cuts[^1] + length).IndexOf((byte)'\n') is >= 0 and var rest
        )
            cuts.Add(cuts[^1] + length + rest + 1);
        return [.. cuts, text.Count];
    }

    /// <summary>Splits the stretches side by side, each into its own part of the arrays, and then closes the gaps.</summary>
    private void Split(int[] cuts)
    {
        int count = cuts.Length - 1;
        (int Fields, int Rows)[] rooms = Work.None.Map(count, k => Room(text.AsSpan()[cuts[k]..cuts[k + 1]]));
        if (rooms.Sum(room => (long)room.Fields) > Limits.TableCells)
            throw Limits.TooLarge(name, rooms.Sum(room => room.Rows), rooms[0].Fields / rooms[0].Rows);
        fieldEnds = GC.AllocateUninitializedArray<int>(rooms.Sum(room => room.Fields));
        rows = GC.AllocateUninitializedArray<TextRow>(rooms.Sum(room => room.Rows) + 1);

        // Each thread makes its own splitter, so that no two share a cache line.
        TextSplitter Read(int k)
        {
            var ends = new ArraySegment<int>(fieldEnds, rooms.Take(k).Sum(room => room.Fields), rooms[k].Fields);
            var starts = new ArraySegment<TextRow>(rows, rooms.Take(k).Sum(room => room.Rows), rooms[k].Rows);
            var splitter = new TextSplitter(separator, name, ends, starts);
            splitter.Read(text.AsSpan(0, cuts[k + 1]), cuts[k]);
            return splitter;
        }
        Join(Work.None.Map(count, Read));
    }

    /// <summary>At most how many fields and rows a stretch has.</summary>
    private (int Fields, int Rows) Room(ReadOnlySpan<byte> stretch)
    {
        int lines = 1 + stretch.Count((byte)'\n');
        if (stretch.Contains((byte)'\r'))
            lines += stretch.Count((byte)'\r') - stretch.Count("\r\n"u8);
        return (lines + stretch.Count(separator), lines);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Join(TextSplitter[] splitters)
    {
        int fields = 0;
        int lines = 0;
        foreach (TextSplitter part in splitters)
        {
            foreach (var (start, firstField, line) in part.Rows)
                rows[rowCount++] = new TextRow(start, fields + firstField, lines + line);
            part.FieldEnds.CopyTo(fieldEnds.AsSpan(fields));
            fields += part.FieldEnds.Length;
            lines += part.Lines;
        }
        rows[rowCount] = new TextRow(text.Count, fields, lines + 1);
    }
}
