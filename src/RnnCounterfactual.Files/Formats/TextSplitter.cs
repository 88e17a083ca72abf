using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>Splits a stretch of delimited UTF-8 text into rows and fields, by RFC 4180.</summary>
/// <param name="separator">What stands between fields.</param>
/// <param name="name">The file, for messages.</param>
/// <param name="fieldEnds">Where to note the end of each field. It has room for all.</param>
/// <param name="rows">The same for the rows that are not blank. Their fields and lines count from this stretch's first.</param>
internal sealed class TextSplitter(byte separator, string name, ArraySegment<int> fieldEnds, ArraySegment<TextRow> rows)
{
    private const byte Quote = (byte)'"';

    private int fieldCount;
    private int rowCount;

    public ReadOnlySpan<int> FieldEnds => fieldEnds.AsSpan(0, fieldCount);

    public ReadOnlySpan<TextRow> Rows => rows.AsSpan(0, rowCount);

    /// <summary>How many lines were read.</summary>
    public int Lines { get; private set; }

    /// <summary>Spaces and tabs around a field are not part of it.</summary>
    public static ReadOnlySpan<byte> Padding => " \t"u8;

    /// <summary>Reads from a position to the end of the text.</summary>
    public void Read(ReadOnlySpan<byte> text, int position)
    {
        Span<int> ends = fieldEnds;
        while (position < text.Length)
        {
            position = separator == ' ' ? position : ReadUnquoted(text, position, ends);
            position = position < text.Length ? ReadRow(text, position, ends) : position;
        }
    }

    /// <summary>
    /// Does what <see cref="ReadRow"/> does, sixteen bytes at a time, up to the first row that has a quote, may be blank,
    /// is too wide or lies at the very end. Returns where that row starts.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ReadUnquoted(ReadOnlySpan<byte> text, int start, Span<int> ends)
    {
        int count = fieldCount;
        for (int block = start; block + Vector128<byte>.Count < text.Length; block += Vector128<byte>.Count)
        {
            for (uint marks = Marks(Vector128.Create(text[block..])); marks != 0; marks &= marks - 1)
            {
                int position = block + BitOperations.TrailingZeroCount(marks);
                if (position < start)
                    continue;
                ends[count++] = position;
                if (text[position] == separator)
                    continue;
                if (
                    text[position] == Quote
                    || text[start] <= ' '
                    || text[start] == separator
                    || count - fieldCount > Limits.Columns
                )
                    return start;
                rows[rowCount++] = new TextRow(start, fieldCount, ++Lines);
                fieldCount = count;
                start = position + (text[position] == '\r' && text[position + 1] == '\n' ? 2 : 1);
            }
        }
        return start;
    }

    /// <summary>A bit for each byte that may end a field.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Marks(Vector128<byte> bytes) =>
        (
            Vector128.Equals(bytes, Vector128.Create(separator))
            | Vector128.Equals(bytes, Vector128.Create((byte)'\n'))
            | Vector128.Equals(bytes, Vector128.Create((byte)'\r'))
            | Vector128.Equals(bytes, Vector128.Create(Quote))
        ).ExtractMostSignificantBits();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsLineEnd(ReadOnlySpan<byte> text, int position) =>
        position >= text.Length || text[position] is (byte)'\r' or (byte)'\n';

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ReadRow(ReadOnlySpan<byte> text, int position, Span<int> ends)
    {
        var row = new TextRow(position, fieldCount, Lines + 1);
        int count = fieldCount;
        bool isBlank = true;
        for (; ; position++)
        {
            while (position < text.Length && (text[position] == ' ' || (text[position] == '\t' && separator != '\t')))
                position++;

            // Where spaces separate, those at the end of a line open no further field.
            if (separator == ' ' && IsLineEnd(text, position))
                break;
            int start = position;
            bool isQuoted = position < text.Length && text[position] == Quote;
            position = isQuoted ? EndOfQuoted(text, position, row.Line) : EndOfPlain(text, position);
            isBlank &= position - start == (isQuoted ? 2 : 0);
            if (count - row.FirstField == Limits.Columns)
                throw Limits.TooLarge(name, rowCount + 1, count - row.FirstField + 1);
            ends[count++] = position;
            if (IsLineEnd(text, position))
                break;
        }

        Lines++;
        if (!isBlank)
        {
            rows[rowCount++] = row;
            fieldCount = count;
        }
        return position + (text[position..] is [(byte)'\r', (byte)'\n', ..] ? 2 : 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int EndOfPlain(ReadOnlySpan<byte> text, int position)
    {
        while (!IsLineEnd(text, position) && text[position] != separator)
            position++;
        return position;
    }

    private int EndOfQuoted(ReadOnlySpan<byte> text, int position, int firstLine)
    {
        int linesBefore = Lines;

        // A doubled quote closes the field and opens it again.
        while (position < text.Length && text[position] == Quote)
        {
            int length = text[(position + 1)..].IndexOf(Quote);
            if (length < 0)
                throw Unclosed(firstLine);
            ReadOnlySpan<byte> inside = text.Slice(position + 1, length);
            Lines += Math.Max(inside.Count((byte)'\n'), inside.Count((byte)'\r'));
            position += length + 2;
        }

        // A stray quote inside a field is harmless. One that swallows a line break is not.
        int end = EndOfPlain(text, position);
        return Lines == linesBefore || text[position..end].Trim(Padding).IsEmpty ? end : throw Unclosed(firstLine);
    }

    private InputException Unclosed(int firstLine) =>
        new(
            $"{name}, row {firstLine}: a quote is opened and not closed. Close it, or double the quotes inside a field."
        );
}

/// <summary>Where a row starts: in the text, among the fields, and among the lines.</summary>
internal readonly record struct TextRow(int Start, int FirstField, int Line);
