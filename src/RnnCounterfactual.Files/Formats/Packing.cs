using System.IO.Compression;
using SharpCompress.Compressors.BZip2;
using SharpCompress.Compressors.Xz;

namespace RnnCounterfactual.Files.Formats;

/// <summary>
/// Unpacks gzip, bzip2, xz and Zstandard streams and the members of zip archives, within the limits on size.
/// </summary>
internal static class Packing
{
    // The header and the trailer of a gzip member.
    private const int ShortestGzip = 18;

    private static ReadOnlySpan<byte> Gzip => [0x1F, 0x8B];

    /// <summary>The content of a compressed file, or the bytes themselves if they are not compressed.</summary>
    public static byte[] Unpacked(byte[] bytes, string name)
    {
        var packed = new MemoryStream(bytes, writable: false);
        return bytes switch
        {
            [0x1F, 0x8B, ..] => Gunzipped(bytes, name),
            [0xFD, 0x37, 0x7A, 0x58, ..] => FromXz(bytes, name),
            [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9', 0x31 or 0x17, ..] => Drain(
                "a bzip2 file",
                () => Bzip2(packed),
                bytes.Length,
                name
            ),
            [0x28, 0xB5, 0x2F, 0xFD, ..] => Drain(
                "a Zstandard file",
                () => new SharpCompress.Compressors.ZStandard.DecompressionStream(packed),
                bytes.Length,
                name
            ),
            _ => bytes,
        };
    }

    public static ZipArchive OpenZip(byte[] bytes, string name)
    {
        try
        {
            var zip = new ZipArchive(new MemoryStream(bytes, writable: false));
            Limits.CheckExpansion(
                name,
                bytes.Length,
                zip.Entries.Sum(entry => Math.Clamp(entry.Length, 0, int.MaxValue))
            );
            return zip;
        }
        catch (Exception e) when (e is InvalidDataException or IOException or ArgumentException)
        {
            throw Damaged("a workbook or zip archive", name, e);
        }
    }

    /// <summary>A member's content. ZipArchive does not compare it with its checksum.</summary>
    public static byte[] Content(ZipArchiveEntry member, string name)
    {
        InputException.Unless(!member.IsEncrypted, $"'{name}' has a password. Remove it, or unpack the file.");
        Stream Open() => member.Open();
        byte[] content = Drain("a workbook or zip archive", Open, member.CompressedLength, name);
        InputException.Unless(
            System.IO.Hashing.Crc32.HashToUInt32(content) == member.Crc32,
            $"'{name}' is damaged: its part '{member.FullName}' does not match its checksum. Copy or download it again."
        );
        return content;
    }

    /// <summary>All that a decompressing stream gives.</summary>
    public static byte[] Drain(string kind, Func<Stream> open, long packedSize, string name)
    {
        try
        {
            using Stream stream = open();
            return ReadAll(stream, size => Limits.CheckExpansion(name, packedSize, size));
        }
        catch (Exception e) when (e is not InputException)
        {
            // The decoders report damage by many kinds of exception.
            throw Damaged(kind, name, e);
        }
    }

    public static byte[] ReadAll(Stream stream, Action<long> checkSize)
    {
        using var all = new MemoryStream();
        byte[] buffer = new byte[1 << 16];
        while (stream.Read(buffer, 0, buffer.Length) is var count and > 0)
        {
            checkSize(all.Length + count);
            all.Write(buffer, 0, count);
        }
        return all.ToArray();
    }

    /// <summary>A file that was appended to holds several streams, and the decoder stops after the first.</summary>
    private static byte[] FromXz(byte[] bytes, string name)
    {
        byte[] opening = [0xFD, .. "7zXZ\0"u8];
        List<byte> content = [];
        for (int start = 0, end = 0; start < bytes.Length; start = end)
        {
            // A stream ends in YZ and any number of zeros.
            do
            {
                int next = bytes.AsSpan(end + 1).IndexOf(opening);
                end = next < 0 ? bytes.Length : end + 1 + next;
            } while (end < bytes.Length && !bytes.AsSpan(..end).TrimEnd((byte)0).EndsWith("YZ"u8));
            var packed = new MemoryStream(bytes, start, end - start, writable: false);
            content.AddRange(Drain("an xz file", () => new XZStream(packed), bytes.Length, name));
            Limits.CheckExpansion(name, bytes.Length, content.Count);
        }
        return [.. content];
    }

    private static BZip2Stream Bzip2(Stream packed) =>
        BZip2Stream.Create(packed, SharpCompress.Compressors.CompressionMode.Decompress, decompressConcatenated: true);

    private static byte[] Gunzipped(byte[] bytes, string name)
    {
        const string Kind = "a gzip file";
        byte[] unpacked = Drain(
            Kind,
            () => new GZipStream(new MemoryStream(bytes), CompressionMode.Decompress),
            bytes.Length,
            name
        );

        // GZipStream ends in silence on a cut file. A whole one ends with the length of its last member.
        if (bytes.Length < ShortestGzip)
            throw Damaged(Kind, name);
        uint lastLength = BitConverter.ToUInt32(bytes, bytes.Length - sizeof(uint));
        bool hasMoreMembers = bytes.AsSpan(ShortestGzip).IndexOf<byte>([.. Gzip, 8]) >= 0;
        bool isWhole = lastLength == unpacked.Length || (lastLength < unpacked.Length && hasMoreMembers);
        return isWhole ? unpacked : throw Damaged(Kind, name);
    }

    private static InputException Damaged(string kind, string name, Exception? cause = null) =>
        new($"'{name}' is {kind} that is cut short or damaged. Copy it again.", cause);
}
