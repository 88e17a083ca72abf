using System.Runtime.InteropServices;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>
/// The form in which the Python and R packages hand a frame over, since neither language writes Arrow by itself. After
/// the mark come the numbers of rows and of columns, and then each column: its name, and its number of levels. With -1
/// levels, a double for each row follows. Otherwise the levels do, and then each row's place among them. Whole numbers
/// take four bytes, all is little-endian, and a text is UTF-8 that ends in a zero byte.
/// </summary>
internal sealed class FrameFile(byte[] bytes, string name)
{
    public const string Description = "a frame";

    private int position = Mark.Length;

    private static ReadOnlySpan<byte> Mark => "RNNCF frame 1\0"u8;

    public static bool Recognises(ReadOnlySpan<byte> start) => start.StartsWith(Mark);

    public Sheet Read()
    {
        int rows = Next<int>(1)[0];
        int count = Next<int>(1)[0];
        Limits.CheckTable(name, rows, count);
        var columns = Vec.Of(count, _ => (Header: Text().Trim(), Cells: Column(rows)));
        return new Sheet(
            name,
            Array.ConvertAll(columns, column => column.Header),
            Array.ConvertAll(columns, column => column.Cells),
            Vec.Of(count > 0 ? rows : 0, row => row + 1)
        )
        {
            Description = Description,
        };
    }

    private CellColumn Column(int rows)
    {
        int count = Next<int>(1)[0];
        if (count < 0)
            return new DoubleColumn(Next<double>(rows));
        Require(count <= bytes.Length - position);
        object?[] levels = Vec.Of(count, _ => Sheet.Clean(Text()));
        int[] codes = Next<int>(rows);
        Require(!codes.AsSpan().ContainsAnyExceptInRange(0, Math.Max(0, count - 1)) && (count > 0 || rows == 0));
        return new LevelColumn(levels, codes);
    }

    private T[] Next<T>(int count)
        where T : struct
    {
        ReadOnlySpan<T> rest = MemoryMarshal.Cast<byte, T>(bytes.AsSpan(position));
        Require(count <= rest.Length);
        position += MemoryMarshal.AsBytes(rest[..count]).Length;
        return rest[..count].ToArray();
    }

    private string Text()
    {
        int length = bytes.AsSpan(position).IndexOf((byte)0);
        Require(length >= 0);
        position += length + 1;
        return TextEncodings.Decode(bytes.AsSpan(position - length - 1, length), null);
    }

    private void Require(bool holds)
    {
        if (!holds)
            throw new InputException($"'{name}' is a frame from Python or R that is cut short or damaged.");
    }
}
