using System.Globalization;
using System.Text;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>Reads Stata's .dta formats 114 to 119, with value labels, long strings and dates.</summary>
internal sealed class StataFile(byte[] bytes, string name)
{
    // Type codes from format 117 on. Below these, a code is the width of a fixed string.
    private const int LongString = 32768;
    private const int Double = 65526;
    private const int Float = 65527;
    private const int Long = 65528;
    private const int Int = 65529;
    private const int Byte = 65530;

    private const int WidestString = 2045;

    // Before format 117, the numeric types count up from this code, in the order byte, int, long, float, double.
    private const int OldByte = 251;

    private readonly ByteCursor cursor = new(bytes, name);
    private int release;

    private bool Tagged => release >= 117;

    private int NameWidth => release >= 118 ? 129 : 33;

    private int FormatWidth => release >= 118 ? 57 : 49;

    private long VariableLabelWidth => release >= 118 ? 321 : 81;

    private int IndexWidth => release == 119 ? 4 : 2;

    public static bool Recognises(ReadOnlySpan<byte> start) =>
        start.StartsWith("<stata_dta>"u8) || start is [>= 102 and <= 115, 1 or 2, 1, 0, ..];

    public Sheet Read()
    {
        var (columns, rows) = Header();
        Limits.CheckTable(name, rows, cursor.Count(columns, NameWidth));
        int[] Types() => Vec.Of(columns, _ => TypeCode());
        string[] Strings(int width) => Vec.Of(columns, _ => Decode(cursor.Take(width)));
        int[] types = Section("variable_types", Types);
        string[] names = Section("varnames", () => Strings(NameWidth));
        Skip("sortlist", (columns + 1L) * IndexWidth);
        string[] formats = Section("formats", () => Strings(FormatWidth));
        string[] labelSets = Section("value_label_names", () => Strings(NameWidth));
        Skip("variable_labels", columns * VariableLabelWidth);
        Section("characteristics", SkipCharacteristics);
        int count = cursor.Count(rows, types.Sum(Width));
        object?[][] cells = Section("data", () =>
            Vec.Of(columns == 0 ? 0 : count, _ => Array.ConvertAll(types, Value))
        );
        Dictionary<(long, long), string> longStrings = Section("strls", LongStrings);
        Dictionary<string, Dictionary<double, string>> labels = Section("value_labels", ValueLabels);
        if (Tagged)
            cursor.Expect("</stata_dta>"u8);

        int variableBytes = VariableBytes(cells, longStrings);
        object? Finished(object? cell, int c) =>
            cell switch
            {
                long key => Sheet.Clean(longStrings.GetValueOrDefault(Split(key, variableBytes))),
                double value when labels.GetValueOrDefault(labelSets[c])?.GetValueOrDefault(value) is { } label =>
                    new Labelled(value, label.Trim()),
                double value => Dated(value, formats[c]),
                _ => Sheet.Clean(cell),
            };
        SheetRow Row(object?[] raw, int r) => new(r + 1, [.. raw.Select(Finished)]);
        return new Sheet(name, names, [.. cells.Select(Row)]) { Description = $"Stata, format {release}" };
    }

    /// <summary>
    /// A long string's cell packs a variable and an observation. Format 119 gives the variable three bytes, and haven
    /// gives it two.
    /// </summary>
    private int VariableBytes(object?[][] cells, Dictionary<(long, long), string> longStrings)
    {
        long[] keys = [.. cells.SelectMany(row => row.OfType<long>()).Where(key => key != 0)];
        int[] widths = release switch
        {
            117 => [4],
            118 => [2],
            _ => [3, 2],
        };
        foreach (int width in widths)
        {
            if (keys.All(key => longStrings.ContainsKey(Split(key, width))))
                return width;
        }
        throw cursor.Damaged("a long string is missing");
    }

    private (long Variable, long Observation) Split(long key, int variableBytes)
    {
        int lowBits = cursor.BigEndian ? 64 - 8 * variableBytes : 8 * variableBytes;
        long low = key & ((1L << lowBits) - 1);
        long high = key >>> lowBits;
        return cursor.BigEndian ? (high, low) : (low, high);
    }

    private int TypeCode()
    {
        int code = (int)cursor.Unsigned(Tagged ? 2 : 1);
        return Tagged || code < OldByte ? code : Byte - (code - OldByte);
    }

    private void Skip(string tag, long length) => Section(tag, () => cursor.Take(length).Length);

    /// <summary>Stata counts time from 1960, in the unit that the display format names.</summary>
    private static object? Dated(double value, string format)
    {
        string Part(int perYear, string letter)
        {
            double years = Math.Floor(value / perYear);
            return string.Create(CultureInfo.InvariantCulture, $"{1960 + years}{letter}{value - years * perYear + 1}");
        }
        object? Day(double days) =>
            Math.Abs(days) < Limits.Days ? Sheet.Clean(new DateTime(1960, 1, 1).AddDays(days)) : value;
        return format.Replace("%-", "%", StringComparison.Ordinal) switch
        {
            ['%', 't', 'd', ..] or ['%', 'd', ..] => Day(value),
            ['%', 't', 'c' or 'C', ..] => Day(value / 86_400_000),
            ['%', 't', 'w', ..] => Part(52, "w"),
            ['%', 't', 'm', ..] => Part(12, "m"),
            ['%', 't', 'q', ..] => Part(4, "q"),
            ['%', 't', 'h', ..] => Part(2, "h"),
            _ => value,
        };
    }

    private (int Columns, long Rows) Header()
    {
        bool tagged = cursor.Next("<stata_dta><header><release>"u8);
        release =
            !tagged ? (int)cursor.Unsigned(1)
            : int.TryParse(cursor.Take(3), out int number) ? number
            : 0;
        InputException.Unless(
            tagged ? release is >= 117 and <= 119 : release is 114 or 115,
            $"'{name}' is in Stata format {release}, and formats 114 to 119 can be read. "
                + "Save it with saveold, or as CSV."
        );
        if (!tagged)
        {
            cursor.BigEndian = cursor.Take(3)[0] == 1;
            var size = ((int)cursor.Unsigned(2), cursor.Unsigned(4));
            // The data's label, and the time stamp.
            cursor.Take(81 + 18);
            return size;
        }
        cursor.Expect("</release>"u8);
        cursor.BigEndian = Section("byteorder", () => cursor.Take(3)[0] == 'M');
        int columns = Section("K", () => (int)cursor.Unsigned(IndexWidth));
        long rows = Section("N", () => cursor.Unsigned(release == 117 ? 4 : 8));
        Section("label", () => cursor.Take(cursor.Unsigned(release == 117 ? 1 : 2)).Length);
        Section("timestamp", () => cursor.Take(cursor.Unsigned(1)).Length);
        cursor.Expect("</header>"u8);
        Skip("map", 14 * sizeof(long));
        return (columns, rows);
    }

    private T Section<T>(string tag, Func<T> read)
    {
        if (Tagged)
            cursor.Expect(Encoding.ASCII.GetBytes($"<{tag}>"));
        T result = read();
        if (Tagged)
            cursor.Expect(Encoding.ASCII.GetBytes($"</{tag}>"));
        return result;
    }

    private bool SkipCharacteristics()
    {
        while (Tagged && cursor.Next("<ch>"u8))
        {
            cursor.Take(cursor.Unsigned(4));
            cursor.Expect("</ch>"u8);
        }
        for (long kind = 1; !Tagged && kind != 0; cursor.Take(cursor.Unsigned(4)))
            kind = cursor.Unsigned(1);
        return true;
    }

    private long Width(int type) =>
        type switch
        {
            Byte => 1,
            Int => 2,
            Long or Float => 4,
            Double or LongString => 8,
            > 0 and <= WidestString => type,
            _ => throw cursor.Damaged($"a variable has the unknown type {type}"),
        };

    /// <summary>Each numeric type keeps its largest values for the missing codes.</summary>
    private object? Value(int type)
    {
        static object? Below(double value, double largest) => value <= largest ? value : null;
        return type switch
        {
            Byte => Below((sbyte)cursor.Unsigned(1), 100),
            Int => Below((short)cursor.Unsigned(2), 32740),
            Long => Below(cursor.Int32(), 2147483620),
            Float => Below(BitConverter.Int32BitsToSingle(cursor.Int32()), 1.701e38),
            Double => Below(cursor.Double(), 8.988e307),
            LongString => cursor.Unsigned(8),
            _ => Decode(cursor.Take(type)),
        };
    }

    private Dictionary<(long, long), string> LongStrings()
    {
        Dictionary<(long, long), string> strings = [];
        while (Tagged && cursor.Next("GSO"u8))
        {
            var key = (cursor.Unsigned(4), cursor.Unsigned(release == 117 ? 4 : 8));
            cursor.Take(1);
            strings[key] = Decode(cursor.Take(cursor.Unsigned(4)));
        }
        return strings;
    }

    private Dictionary<string, Dictionary<double, string>> ValueLabels()
    {
        Dictionary<string, Dictionary<double, string>> sets = [];
        while (Tagged ? cursor.Next("<lbl>"u8) : cursor.Left > 0)
        {
            cursor.Take(4);
            Dictionary<double, string> set = sets[Decode(cursor.Take(NameWidth + 3)[..NameWidth])] = [];
            int count = cursor.Count(cursor.Int32(), 8);
            int length = cursor.Int32();
            int[] offsets = Vec.Of(count, _ => cursor.Int32());
            int[] values = Vec.Of(count, _ => cursor.Int32());
            ReadOnlySpan<byte> text = cursor.Take(length);
            for (int k = 0; k < count; k++)
            {
                if ((uint)offsets[k] >= length)
                    throw cursor.Damaged("a value label lies outside its table");
                // A damaged table could make every label as long as the file.
                const int LongestLabel = 1000;
                set[values[k]] = Decode(text.Slice(offsets[k], Math.Min(length - offsets[k], LongestLabel)));
            }
            if (Tagged)
                cursor.Expect("</lbl>"u8);
        }
        return sets;
    }

    private static string Decode(ReadOnlySpan<byte> field)
    {
        int end = field.IndexOf((byte)0);
        field = end >= 0 ? field[..end] : field;
        return (System.Text.Unicode.Utf8.IsValid(field) ? Encoding.UTF8 : TextFile.Windows1252).GetString(field);
    }
}
