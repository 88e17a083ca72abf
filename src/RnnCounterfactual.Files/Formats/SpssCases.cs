using System.Buffers.Binary;
using System.IO.Compression;

namespace RnnCounterfactual.Files.Formats;

/// <summary>Unpacks the data of an SPSS file into eight bytes for each slot of each case.</summary>
internal static class SpssCases
{
    /// <summary>SPSS's own missing value.</summary>
    public const double SystemMissing = double.MinValue;

    private const int SlotSize = SpssDictionary.SlotSize;

    // The header's codes for the compression.
    private const int Uncompressed = 0;
    private const int Zlib = 2;

    // Compressed data are codes, eight at a time. Any other code is a small whole number plus the bias.
    private const byte Padding = 0;
    private const byte End = 252;
    private const byte Follows = 253;
    private const byte Spaces = 254;
    private const byte Missing = 255;

    public static byte[] Read(byte[] file, ByteCursor cursor, int compression, double bias, string name)
    {
        if (compression == Uncompressed)
            return cursor.Take(cursor.Left).ToArray();
        ByteCursor codes =
            compression == Zlib
                ? new ByteCursor(Inflated(file, cursor, name), name) { BigEndian = cursor.BigEndian }
                : cursor;
        return Expanded(codes, bias, name);
    }

    private static byte[] Expanded(ByteCursor cursor, double bias, string name)
    {
        using var slots = new MemoryStream();
        void WriteNumber(double value)
        {
            Span<byte> slot = stackalloc byte[SlotSize];
            BinaryPrimitives.WriteDoubleLittleEndian(slot, value);
            if (cursor.BigEndian)
                slot.Reverse();
            slots.Write(slot);
        }

        while (cursor.Left > 0)
        {
            Limits.CheckTable(name, slots.Length / SlotSize, 1);
            foreach (byte code in cursor.Take(SlotSize))
            {
                if (code == End)
                    return slots.ToArray();
                if (code == Follows)
                    slots.Write(cursor.Take(SlotSize));
                else if (code == Spaces)
                    slots.Write("        "u8);
                else if (code != Padding)
                    WriteNumber(code == Missing ? SystemMissing : code - bias);
            }
        }
        return slots.ToArray();
    }

    /// <summary>A .zsav file holds the codes in zlib blocks, which a table at its end lists.</summary>
    private static byte[] Inflated(byte[] file, ByteCursor cursor, string name)
    {
        const int EntrySize = 24;
        cursor.Take(sizeof(long));
        long tableStart = cursor.Unsigned(sizeof(long));
        cursor.Take(tableStart - cursor.Position);
        cursor.Take(EntrySize - sizeof(int));

        using var codes = new MemoryStream();
        for (int left = cursor.Count(cursor.Int32(), EntrySize); left > 0; left--)
        {
            // Each entry has the block's place and its length, both before and after compression.
            cursor.Take(sizeof(long));
            long start = cursor.Unsigned(sizeof(long));
            int unpackedLength = cursor.Int32();
            int length = cursor.Int32();
            Stream Open() =>
                new ZLibStream(new MemoryStream(file, checked((int)start), length), CompressionMode.Decompress);
            byte[] block = Packing.Drain("an SPSS file", Open, length, name);
            if (block.Length != unpackedLength)
                throw cursor.Damaged("a block has the wrong length");
            Limits.CheckExpansion(name, file.Length, codes.Length + block.Length);
            codes.Write(block);
        }
        return codes.ToArray();
    }
}
