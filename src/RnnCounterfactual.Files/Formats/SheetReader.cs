using System.IO.Compression;
using System.Text;
using RnnCounterfactual.Files.Cells;

namespace RnnCounterfactual.Files.Formats;

/// <summary>Reads any supported file. The format is told by the content, not by the extension.</summary>
internal static class SheetReader
{
    private static readonly string[] TableExtensions =
    [
        ".csv",
        ".tsv",
        ".tab",
        ".txt",
        ".dat",
        ".xlsx",
        ".xls",
        ".parquet",
        ".feather",
        ".arrow",
        ".json",
        ".jsonl",
        ".dta",
        ".sav",
        ".zsav",
        ".rds",
        ".rda",
        ".rdata",
        ".gz",
    ];

    // What agencies put beside the table in an archive, and what macOS adds to it.
    private static readonly string[] SideFiles = [".", "readme", "license", "licence", "metadata", "codebook"];

    private static ReadOnlySpan<byte> OldWorkbook => [0xD0, 0xCF, 0x11, 0xE0];

    /// <param name="path">A file, or "-" for standard input.</param>
    /// <param name="format">What the user settled.</param>
    /// <param name="expected">Column names that help to find the header below any title rows.</param>
    public static Sheet Read(string path, FileFormat format, params string[] expected) =>
        Directory.Exists(path)
            ? Checked(FromFolder(path, format), format)
            : Read(Load(path), path == "-" ? "standard input" : path, format, expected);

    public static Sheet Read(byte[] bytes, string name, FileFormat format, params string[] expected)
    {
        InputException.Unless(format.DecimalMark is null or '.' or ',', "The decimal mark must be '.' or ','.");
        byte[] content = Packing.Unpacked(bytes, name);
        Sheet sheet = IsArchive(content, name)
            ? FromArchive(content, bytes.Length, name, format, expected)
            : FromContent(content, name, format, expected);
        return Checked(sheet, format);
    }

    private static Sheet FromFolder(string path, FileFormat format)
    {
        InputException.Unless(
            format is { Sheet: null, Encoding: null },
            $"'{path}' is a folder, which has no sheets and no encoding."
        );
        try
        {
            return ParquetFolder.Read(path);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"Cannot read '{path}': {e.Message}", e);
        }
    }

    private static Sheet Checked(Sheet sheet, FileFormat format)
    {
        string name = sheet.Name;
        InputException.Unless(
            sheet.Format.Separator is not null
                || format.Separator is null
                || sheet.Description == FrameFile.Description,
            $"The setting 'separator' applies to text files, and '{name}' is not one."
        );
        InputException.Unless(sheet.RowCount > 0 && sheet.Headers.Length > 0, $"'{name}' has no rows of data.");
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
            if (!stream.CanSeek || stream.Length == 0)
                return Packing.ReadAll(stream, Check);

            Check(stream.Length);
            byte[] bytes = new byte[stream.Length];
            stream.ReadExactly(bytes);
            return bytes;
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

    private static bool IsZip(ReadOnlySpan<byte> content) => content.StartsWith("PK\x03\x04"u8);

    /// <summary>Whether the content is a zip file, and not an Excel workbook.</summary>
    private static bool IsArchive(byte[] content, string name)
    {
        if (!IsZip(content))
            return false;
        using ZipArchive zip = Packing.OpenZip(content, name);
        if (zip.GetEntry("content.xml") is not null)
            throw OtherFormats.OpenDocument(name);
        return !zip.Entries.Any(member => member.Name is "[Content_Types].xml" or "workbook.xml");
    }

    private static Sheet FromContent(byte[] content, string name, FileFormat format, string[] expected)
    {
        ReadOnlySpan<byte> start = content;
        if (FrameFile.Recognises(start))
            return new FrameFile(content, name).Read();
        bool isWorkbook = IsZip(start) || start.StartsWith(OldWorkbook);
        bool isParquet = start.StartsWith("PAR1"u8);
        OtherFormats.Refuse(start, name);
        Encoding? encoding = TextEncodings.Chosen(format);
        InputException.Unless(
            encoding is null || !(isWorkbook || isParquet || ArrowFile.Recognises(start)),
            $"The setting 'encoding' does not apply to '{name}', whose format settles it."
        );
        if (isWorkbook)
            return ExcelFile.Read(content, name, format.Sheet, expected);
        if (HtmlFile.Recognises(start))
            return HtmlFile.Read(content, name, format.Sheet, encoding, expected);
        if (RdsFile.IsWorkspace(start))
            return RDataFrame.FromWorkspace(RdsFile.Read(content, name, encoding), name, format.Sheet, expected);

        InputException.Unless(
            format.Sheet is null,
            $"The setting 'sheet' applies to Excel workbooks, zip archives and R workspaces, and '{name}' is none of them."
        );
        return isParquet ? ParquetFile.Read(content, name)
            : ArrowFile.Recognises(start) ? ArrowFile.Read(content, name)
            : JsonFile.Recognises(start)
                ? JsonFile.Read(encoding is null ? content : Encoding.Convert(encoding, Encoding.UTF8, content), name)
            : StataFile.Recognises(start) ? new StataFile(content, name, encoding).Read()
            : SpssFile.Recognises(start) ? SpssFile.Read(content, name, encoding)
            : RdsFile.Recognises(start) ? RDataFrame.ToSheet(RdsFile.Read(content, name, encoding), name)
            : TextFile.Read(content, name, format, expected);
    }

    /// <summary>The one table of a zip archive, or the one that is named as the sheet.</summary>
    private static Sheet FromArchive(byte[] archive, long packedSize, string name, FileFormat format, string[] expected)
    {
        using ZipArchive zip = Packing.OpenZip(archive, name);
        ZipArchiveEntry[] files = [.. zip.Entries.Where(member => member.Name != "")];
        ZipArchiveEntry[] named = Array.FindAll(files, member =>
            member.Name == format.Sheet || member.FullName == format.Sheet
        );
        ZipArchiveEntry[] tables =
            named.Length > 0 ? named
            : files.Length == 1 ? files
            : Array.FindAll(files, LooksLikeTable);
        InputException.Unless(
            tables.Length == 1,
            $"The zip archive '{name}' must hold one table, and has {Wording.Count(files.Length, "file")}: "
                + $"{Wording.List(files.Select(member => member.FullName), 10)}. Choose one with the setting 'sheet'."
        );

        string member = tables[0].FullName;
        byte[] content = Packing.Unpacked(Packing.Content(tables[0], name), name);
        Limits.CheckExpansion(name, packedSize, content.Length);
        Sheet sheet = FromContent(content, name, named.Length > 0 ? format with { Sheet = null } : format, expected);
        if (files.Length > 1 && named.Length == 0)
            sheet.Warn(
                $"Of the {files.Length} files in '{name}', '{member}' was read. The setting 'sheet' chooses another."
            );
        return sheet with { Description = $"'{member}' in a zip archive: {sheet.Description}" };
    }

    private static bool LooksLikeTable(ZipArchiveEntry member) =>
        TableExtensions.Contains(Path.GetExtension(member.Name), StringComparer.OrdinalIgnoreCase)
        && !SideFiles.Any(start => member.Name.StartsWith(start, StringComparison.OrdinalIgnoreCase));
}
