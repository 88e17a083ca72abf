using System.Text;

namespace RnnCounterfactual.Files.Formats;

/// <summary>The encodings of text in files.</summary>
internal static class TextEncodings
{
    public static Encoding Windows1252 => CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>The encoding that the user named, if any.</summary>
    public static Encoding? Chosen(FileFormat format) =>
        format.Encoding is not { } name
            ? null
            : Named(name)
                ?? throw new InputException($"There is no encoding '{name}'. Try utf-8, utf-16 or windows-1252.");

    /// <summary>
    /// The encoding of a name such as "windows-1250", "CP1250" or "ISO8859-2"; null if there is none.
    /// </summary>
    public static Encoding? Named(string name)
    {
        if (name.StartsWith("CP", StringComparison.OrdinalIgnoreCase) && int.TryParse(name.AsSpan(2), out int page))
            return OfCodePage(page);
        name = name.Replace("ISO8859", "ISO-8859", StringComparison.OrdinalIgnoreCase);
        try
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        }
        catch (Exception e) when (e is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    public static Encoding? OfCodePage(int page) =>
        page == Encoding.UTF8.CodePage ? Encoding.UTF8
        : page is > 0 and <= ushort.MaxValue ? CodePagesEncodingProvider.Instance.GetEncoding(page)
        : null;

    /// <summary>
    /// Text in a declared encoding or, where none is declared or it cannot hold the bytes, in UTF-8 or else
    /// Windows-1252.
    /// </summary>
    public static string Decode(ReadOnlySpan<byte> bytes, Encoding? declared)
    {
        if (declared is not (null or UTF8Encoding or ASCIIEncoding))
            return declared.GetString(bytes);
        return (System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : Windows1252).GetString(bytes);
    }

    /// <summary>
    /// By the byte-order mark, or by the zeros that UTF-16 has between Latin letters; null if it is no Unicode.
    /// </summary>
    public static Encoding? Detect(byte[] bytes) =>
        bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : null,
        };
}
