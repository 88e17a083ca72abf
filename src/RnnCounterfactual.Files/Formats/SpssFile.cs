using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>
/// Reads SPSS's .sav and .zsav files, with value labels, declared missing values, dates and long text.
/// </summary>
internal sealed class SpssFile(SpssDictionary dictionary, byte[] slots, int rows, bool isBigEndian)
{
    private const int SlotSize = SpssDictionary.SlotSize;

    // Text beyond 255 bytes takes one variable for every 252 of them.
    private const int BytesPerSegment = 252;

    // DATE, DATETIME, ADATE, JDATE, MOYR, QYR, WKYR, EDATE, SDATE and YMDHMS.
    private static readonly int[] DateFormats = [20, 22, 23, 24, 28, 29, 30, 38, 39, 41];

    public static bool Recognises(ReadOnlySpan<byte> start) => start.StartsWith("$FL2"u8) || start.StartsWith("$FL3"u8);

    public static Sheet Read(byte[] bytes, string name, Encoding? encoding)
    {
        var cursor = new ByteCursor(bytes, name);

        // The signature and the writer's name. The small number after them tells the byte order.
        cursor.Take(4 + 60);
        cursor.BigEndian = cursor.Int32() is not (2 or 3);
        cursor.Take(sizeof(int));
        int compression = cursor.Int32();
        bool isWeighted = cursor.Int32() != 0;
        int statedRows = cursor.Int32();
        double bias = cursor.Double();

        // The date, the time, the label and padding.
        cursor.Take(9 + 8 + 64 + 3);
        var dictionary = new SpssDictionary(cursor, encoding);
        byte[] slots = SpssCases.Read(bytes, cursor, compression, bias, name);
        var (rows, rest) = Math.DivRem(slots.Length / SlotSize, Math.Max(dictionary.SlotCount, 1));
        if (statedRows >= 0 ? rows < statedRows : rest > 0)
            throw cursor.Damaged("some cases are missing");
        if (dictionary.Variables.Exists(variable => variable.Width > (dictionary.SlotCount - variable.Slot) * SlotSize))
            throw cursor.Damaged("a text is longer than its case");
        Limits.CheckTable(name, rows, dictionary.Variables.Count);

        Sheet sheet = new SpssFile(dictionary, slots, statedRows >= 0 ? statedRows : rows, cursor.BigEndian).ToSheet(
            name
        );
        if (isWeighted)
            sheet.Warn(
                $"'{name}' has SPSS's case weights turned on. They count here only if the setting 'weights' names their column."
            );
        return sheet;
    }

    private Sheet ToSheet(string name)
    {
        Dictionary<string, string> names = dictionary.Names();
        Dictionary<string, string> longWidths = dictionary.LongWidths();
        List<SpssVariable> variables = dictionary.Variables;
        List<string> headers = [];
        List<object?[]> columns = [];
        for (int k = 0; k < variables.Count; )
        {
            string shortName = SpssDictionary.Key(variables[k].ShortName);
            int segments = int.TryParse(longWidths.GetValueOrDefault(shortName), out int width)
                ? (width - 1) / BytesPerSegment + 1
                : 1;
            segments = Math.Clamp(segments, 1, variables.Count - k);
            headers.Add(names.GetValueOrDefault(shortName, dictionary.Text(variables[k].ShortName)));
            columns.Add(variables[k].Width == 0 ? Numbers(variables[k]) : Texts(variables.GetRange(k, segments)));
            k += segments;
        }
        return Sheet.OfColumns(name, [.. headers], columns, rows) with { Description = "SPSS" };
    }

    private ReadOnlySpan<byte> Bytes(SpssVariable variable, int row, int length) =>
        slots.AsSpan((row * dictionary.SlotCount + variable.Slot) * SlotSize, length);

    private double Number(ReadOnlySpan<byte> slot) =>
        isBigEndian ? BinaryPrimitives.ReadDoubleBigEndian(slot) : BinaryPrimitives.ReadDoubleLittleEndian(slot);

    private object?[] Numbers(SpssVariable variable)
    {
        double[] missing = [.. variable.MissingValues.Select(slot => Number(slot))];
        Dictionary<double, string> labels = [];
        foreach (var (value, label) in variable.Labels)
            labels[value] = dictionary.Text(label);
        bool isDate = DateFormats.Contains(variable.FormatType);

        object? Cell(int row)
        {
            double value = Number(Bytes(variable, row, SlotSize));
            bool isInRange = variable.HasMissingRange && value >= missing[0] && value <= missing[1];
            if (value == SpssCases.SystemMissing || isInRange || missing.Contains(value))
                return null;
            return isDate ? DateScale.Spss.Cell(value)
                : labels.TryGetValue(value, out string? label) ? new Labelled(value, label)
                : value;
        }
        return Vec.Of(rows, Cell);
    }

    private object?[] Texts(List<SpssVariable> segments)
    {
        string[] missing = [.. segments[0].MissingValues.Select(slot => dictionary.Text(slot))];
        object? Cell(int row)
        {
            List<byte> bytes = [];
            foreach (SpssVariable segment in segments)
                bytes.AddRange(Bytes(segment, row, segment.Width));
            string text = dictionary.Text(CollectionsMarshal.AsSpan(bytes));
            return missing.Contains(text) ? null : text;
        }
        return Vec.Of(rows, Cell);
    }
}
