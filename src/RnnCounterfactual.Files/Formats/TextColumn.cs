using System.Globalization;
using System.Text;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Values;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>A column of a text file, read from the file's bytes as it is needed.</summary>
internal sealed class TextColumn(TextRows text, int column, int[] rows) : CellColumn
{
    // Fields up to this length are looked up without making a string.
    private const int ShortField = 256;

    public override int Count => rows.Length;

    public override object? this[int row] => text.Cell(rows[row], column);

    public override CellColumn Pick(int[] picked) => new TextColumn(text, column, rows.Pick(picked));

    public override double? PlainNumber(int row, char decimalMark)
    {
        ReadOnlySpan<byte> field = text.Field(rows[row], column);
        bool isNumber = double.TryParse(field, NumberText.Plain, CultureInfo.InvariantCulture, out double value);
        return isNumber && decimalMark == '.' && double.IsFinite(value) ? value : null;
    }

    public override string? Punctuated(int row) =>
        text.Field(rows[row], column).ContainsAny((byte)'.', (byte)',') ? (string?)this[row] : null;

    protected override Coded Encode()
    {
        var book = new CodeBook();
        var seen = new Dictionary<string, int>().GetAlternateLookup<ReadOnlySpan<char>>();
        Span<char> buffer = stackalloc char[ShortField];
        int[] codes = new int[Count];
        for (int row = 0; row < codes.Length; row++)
        {
            if (!Encoding.UTF8.TryGetChars(text.Field(rows[row], column), buffer, out int length))
                codes[row] = book.CodeOf(this[row]);
            else if (!seen.TryGetValue(buffer[..length], out codes[row]))
                seen[buffer[..length]] = codes[row] = book.CodeOf(this[row]);
        }
        return book.Finish(codes);
    }
}
