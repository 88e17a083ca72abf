using System.Runtime.InteropServices;
using System.Text;
using RnnCounterfactual.Files.Cells;

namespace RnnCounterfactual.Files.Formats;

/// <summary>
/// Delimited UTF-8 text, split into rows and fields by RFC 4180. Only the fields' ends are kept, so a large file takes
/// four bytes a cell beyond its own size, and no string is made for a number.
/// </summary>
internal sealed class TextRows : RawRows
{
    private const byte Quote = (byte)'"';

    private readonly ReadOnlyMemory<byte> text;
    private readonly byte separator;
    private readonly string name;
    private readonly List<int> fieldEnds = [];
    private readonly List<Row> rows = [];
    private int position;
    private int line = 1;

    public TextRows(ReadOnlyMemory<byte> text, byte separator, string name)
    {
        this.text = text;
        this.separator = separator;
        this.name = name;
        while (position < text.Length)
            ReadRow(text.Span);
    }

    public override int Count => rows.Count;

    /// <summary>Spaces and tabs around a field are not part of it.</summary>
    private static ReadOnlySpan<byte> Padding => " \t"u8;

    public override int Line(int row) => rows[row].Line;

    public override int Width(int row) =>
        (row + 1 < rows.Count ? rows[row + 1].FirstField : fieldEnds.Count) - rows[row].FirstField;

    public override object? Cell(int row, int column)
    {
        string field = Unquoted(Encoding.UTF8.GetString(Field(row, column))).Trim();
        if (field.StartsWith('\'') && CsvOutput.LooksLikeFormula(field.TrimStart('\'')))
            field = field[1..];
        return field.Length == 0 ? null : field;
    }

    public override CellColumn Column(int column, int[] rows) => new TextColumn(this, column, rows);

    /// <summary>A field's bytes, with its quotes.</summary>
    public ReadOnlySpan<byte> Field(int row, int column)
    {
        if (column >= Width(row))
            return [];
        int field = rows[row].FirstField + column;
        int start = column == 0 ? rows[row].Start : fieldEnds[field - 1] + 1;
        return text.Span[start..fieldEnds[field]].Trim(Padding);
    }

    private static string Unquoted(string field)
    {
        if (!field.StartsWith('"'))
            return field;
        int close = field.LastIndexOf('"');
        return field[1..Math.Max(close, 1)].Replace("\"\"", "\"", StringComparison.Ordinal) + field[(close + 1)..];
    }

    private void ReadRow(ReadOnlySpan<byte> bytes)
    {
        var row = new Row(position, fieldEnds.Count, line);
        bool isBlank = true;
        while (true)
        {
            SkipPadding(bytes);

            // Where spaces separate, those at the end of a line open no further field.
            if (separator == ' ' && IsAtLineEnd(bytes))
                break;
            int start = position;
            SkipField(bytes, row.Line);
            isBlank &= position == start || bytes[start..position].SequenceEqual("\"\""u8);
            fieldEnds.Add(position);
            if (fieldEnds.Count - row.FirstField > Limits.Columns || fieldEnds.Count > Limits.TableCells)
                throw Limits.TooLarge(name, rows.Count + 1, fieldEnds.Count - row.FirstField);
            if (IsAtLineEnd(bytes))
                break;
            position++;
        }

        position += bytes[position..].StartsWith("\r\n"u8) ? 2 : 1;
        line++;
        if (isBlank)
            CollectionsMarshal.SetCount(fieldEnds, row.FirstField);
        else
            rows.Add(row);
    }

    private bool IsAtLineEnd(ReadOnlySpan<byte> bytes) =>
        position == bytes.Length || bytes[position] is (byte)'\r' or (byte)'\n';

    private void SkipPadding(ReadOnlySpan<byte> bytes)
    {
        while (position < bytes.Length && (bytes[position] == ' ' || (bytes[position] == '\t' && separator != '\t')))
            position++;
    }

    private void SkipField(ReadOnlySpan<byte> bytes, int firstLine)
    {
        int linesBefore = line;
        if (position < bytes.Length && bytes[position] == Quote)
            SkipQuoted(bytes, firstLine);

        int restStart = position;
        while (!IsAtLineEnd(bytes) && bytes[position] != separator)
            position++;

        // A stray quote inside a field is harmless. One that swallows a line break is not.
        if (line > linesBefore && !bytes[restStart..position].Trim(Padding).IsEmpty)
            throw Unclosed(firstLine);
    }

    private void SkipQuoted(ReadOnlySpan<byte> bytes, int firstLine)
    {
        // A doubled quote closes the field and opens it again.
        while (position < bytes.Length && bytes[position] == Quote)
        {
            int length = bytes[(position + 1)..].IndexOf(Quote);
            if (length < 0)
                throw Unclosed(firstLine);
            ReadOnlySpan<byte> inside = bytes.Slice(position + 1, length);
            line += Math.Max(inside.Count((byte)'\n'), inside.Count((byte)'\r'));
            position += length + 2;
        }
    }

    private InputException Unclosed(int firstLine) =>
        new(
            $"{name}, row {firstLine}: a quote is opened and not closed. Close it, or double the quotes inside a field."
        );

    private readonly record struct Row(int Start, int FirstField, int Line);
}
