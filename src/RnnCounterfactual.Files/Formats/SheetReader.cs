using System.IO.Compression;

namespace RnnCounterfactual.Files.Formats;

/// <summary>Reads any supported file. The format is told by the content, not by the extension.</summary>
internal static class SheetReader
{
    // The header and the trailer of a gzip member.
    private const int ShortestGzip = 18;

    private static ReadOnlySpan<byte> Gzip => [0x1F, 0x8B];

    private static ReadOnlySpan<byte> Xz => [0xFD, 0x37, 0x7A, 0x58];

    private static ReadOnlySpan<byte> OldWorkbook => [0xD0, 0xCF, 0x11, 0xE0];

    /// <param name="path">A file, or "-" for standard input.</param>
    /// <param name="format">What the user settled.</param>
    /// <param name="expected">Column names that help to find the header below any title rows.</param>
    public static Sheet Read(string path, FileFormat format, params string[] expected) =>
        Read(Load(path), path == "-" ? "standard input" : path, format, expected);

    public static Sheet Read(byte[] bytes, string name, FileFormat format, params string[] expected)
    {
        InputException.Unless(format.DecimalMark is null or '.' or ',', "The decimal mark must be '.' or ','.");
        bytes = Unpacked(bytes, name);
        ReadOnlySpan<byte> start = bytes;
        InputException.Unless(
            !start.StartsWith(Xz) && !start.StartsWith("BZh9"u8) && !start.StartsWith("RDX"u8),
            $"'{name}' is compressed with xz or bzip2, or is an .RData workspace. "
                + "Unpack it, or save the one data frame with saveRDS(x, file)."
        );
        bool workbook = start.StartsWith("PK\x03\x04"u8) || start.StartsWith(OldWorkbook);
        InputException.Unless(
            workbook || format.Sheet is null,
            $"--sheet applies to Excel workbooks, and '{name}' is not one."
        );
        Sheet sheet =
            workbook ? ExcelFile.Read(bytes, name, format.Sheet, expected)
            : start.StartsWith("PAR1"u8) ? ParquetFile.Read(bytes, name)
            : StataFile.Recognises(start) ? new StataFile(bytes, name).Read()
            : RdsFile.Recognises(start) ? RDataFrame.ToSheet(RdsFile.Read(bytes, name), name)
            : TextFile.Read(bytes, name, format, expected);
        InputException.Unless(
            sheet.Format.Separator is not null || (format.Separator is null && format.Encoding is null),
            $"--separator and --encoding apply to text files, and '{name}' is not one."
        );
        InputException.Unless(sheet.Rows.Count > 0, $"'{name}' has no rows of data.");
        return sheet with { Format = format with { Separator = sheet.Format.Separator } };
    }

    public static byte[] Load(string path)
    {
        try
        {
            InputException.Unless(!Directory.Exists(path), $"'{path}' is a folder, and a file is needed.");
            using Stream stream = path == "-" ? Console.OpenStandardInput() : File.OpenRead(path);
            void Check(long size) =>
                InputException.Unless(
                    size <= Limits.Bytes,
                    $"'{path}' is larger than the limit of 1 GB. Keep only the columns that you need."
                );
            Check(stream.CanSeek ? stream.Length : 0);
            return Drain(stream, Check);
        }
        catch (Exception e) when (e is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException($"There is no file '{path}'. Check the path.", e);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"Cannot read '{path}': {e.Message}", e);
        }
    }

    public static byte[] Unpacked(byte[] bytes, string name)
    {
        if (!bytes.AsSpan().StartsWith(Gzip))
            return bytes;
        string damaged = $"'{name}' is a gzip file that is cut short or damaged. Copy it again.";
        try
        {
            using var stream = new GZipStream(new MemoryStream(bytes), CompressionMode.Decompress);
            byte[] unpacked = Drain(stream, size => Limits.CheckExpansion(name, bytes.Length, size));
            // GZipStream ends in silence on a cut file. A whole one ends with the length of its last member.
            InputException.Unless(bytes.Length >= ShortestGzip, damaged);
            uint lastLength = BitConverter.ToUInt32(bytes, bytes.Length - sizeof(uint));
            bool hasMoreMembers = bytes.AsSpan(ShortestGzip).IndexOf<byte>([.. Gzip, 8]) >= 0;
            InputException.Unless(
                lastLength == unpacked.Length || (lastLength < unpacked.Length && hasMoreMembers),
                damaged
            );
            return unpacked;
        }
        catch (InvalidDataException e)
        {
            throw new InputException(damaged, e);
        }
    }

    private static byte[] Drain(Stream stream, Action<long> check)
    {
        using var all = new MemoryStream();
        byte[] buffer = new byte[1 << 16];
        while (stream.Read(buffer) is var count and > 0)
        {
            check(all.Length + count);
            all.Write(buffer, 0, count);
        }
        return all.ToArray();
    }
}
