using System.Buffers.Binary;

namespace RnnCounterfactual.Files.Formats;

/// <summary>
/// Reads a binary file from memory. Every length is checked against what is left before anything is allocated for it.
/// </summary>
internal sealed class ByteCursor(byte[] bytes, string name)
{
    public bool BigEndian { get; set; }

    public int Position { get; private set; }

    public int Left => bytes.Length - Position;

    public InputException Damaged(string what) =>
        new($"'{name}' is cut short or damaged near byte {Position}: {what}. Copy or save it again.");

    /// <summary>Checks that so many items of at least this size can still follow.</summary>
    public int Count(long items, long itemSize) =>
        items >= 0 && items <= Left / Math.Max(itemSize, 1)
            ? (int)items
            : throw Damaged($"it claims {Wording.Count(items, "item")}, and {Wording.Count(Left, "byte")} are left");

    public ReadOnlySpan<byte> Take(long count)
    {
        int length = Count(count, 1);
        Position += length;
        return bytes.AsSpan(Position - length, length);
    }

    public bool Next(ReadOnlySpan<byte> marker)
    {
        bool present = bytes.AsSpan(Position).StartsWith(marker);
        Position += present ? marker.Length : 0;
        return present;
    }

    public void Expect(ReadOnlySpan<byte> marker)
    {
        if (!Next(marker))
            throw Damaged($"{System.Text.Encoding.ASCII.GetString(marker)} is missing");
    }

    public long Unsigned(int size)
    {
        ReadOnlySpan<byte> field = Take(size);
        long value = 0;
        for (int k = 0; k < size; k++)
            value = (value << 8) | field[BigEndian ? k : size - 1 - k];
        return value;
    }

    public int Int32() => (int)Unsigned(4);

    public double Double() =>
        BigEndian ? BinaryPrimitives.ReadDoubleBigEndian(Take(8)) : BinaryPrimitives.ReadDoubleLittleEndian(Take(8));
}
