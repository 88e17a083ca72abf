using System.Text;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>Reads Stata's .dta formats 102 to 121, with value labels, long strings and dates.</summary>
internal sealed class StataFile(byte[] bytes, string name, Encoding? encoding)
{
    // Type codes from format 117 on. Below these, a code is the width of a fixed string.
    private const int LongString = 32768;
    private const int Double = 65526;
    private const int Float = 65527;
    private const int Long = 65528;
    private const int Int = 65529;
    private const int Byte = 65530;

    private const int Alias = 65525;
    private const int WidestString = 2045;

    // Before format 111, a numeric type is a letter, and a string's type is its width plus this.
    private const int OldString = 127;

    // Before format 117, the numeric types count up from this code, in the order byte, int, long, float, double.
    private const int OldByte = 251;

    private readonly ByteCursor cursor = new(bytes, name);
    private StataRelease release;

    private bool Tagged => release.IsTagged;

    public static bool Recognises(ReadOnlySpan<byte> start) =>
        start.StartsWith("<stata_dta>"u8) || start is [>= 102 and <= 115, <= 2, 1, 0, ..];

    public Sheet Read()
    {
        var (columns, rows) = Header();
        Limits.CheckTable(name, rows, cursor.Count(columns, release.Name));
        int[] Types() => Vec.Of(columns, _ => TypeCode());
        string[] Strings(int width) => Vec.Of(columns, _ => Decode(cursor.Take(width)));
        int[] types = Section("variable_types", Types);
        string[] names = Section("varnames", () => Strings(release.Name));
        Skip("sortlist", (columns + 1L) * release.VariableIndex);
        DateScale?[] scales = Array.ConvertAll(Section("formats", () => Strings(release.Format)), DateScale.Stata);
        string[] labelSets = Section("value_label_names", () => Strings(release.Name));
        Skip("variable_labels", columns * release.Label);
        Section("characteristics", SkipCharacteristics);
        int count = cursor.Count(rows, types.Sum(Width));
        object?[][] cells = Section("data", () =>
            Vec.Of(columns == 0 ? 0 : count, _ => Array.ConvertAll(types, Value))
        );
        Dictionary<(long, long), string> longStrings = Section("strls", LongStrings);
        Dictionary<string, Dictionary<double, string>> labels =
            release.Number > 105 ? Section("value_labels", ValueLabels) : ShortValueLabels();
        if (Tagged)
            cursor.Expect("</stata_dta>"u8);

        int variableBytes = VariableBytes(cells, longStrings);
        object? Finished(object? cell, int c) =>
            cell switch
            {
                long key => longStrings.GetValueOrDefault(Split(key, variableBytes)),
                double value when labels.GetValueOrDefault(labelSets[c])?.GetValueOrDefault(value) is { } label =>
                    new Labelled(value, label.Trim()),
                double value when scales[c] is { } scale => scale.Cell(value),
                _ => cell,
            };
        object?[] Column(int c) => Array.ConvertAll(cells, row => Finished(row[c], c));
        return Sheet.OfColumns(name, names, Vec.Of(columns, Column), cells.Length) with
        {
            Description = $"Stata, format {release.Number}",
        };
    }

    /// <summary>
    /// A long string's cell packs a variable and an observation. Format 119 gives the variable three bytes, and haven
    /// gives it two.
    /// </summary>
    private int VariableBytes(object?[][] cells, Dictionary<(long, long), string> longStrings)
    {
        long[] keys = [.. cells.SelectMany(row => row.OfType<long>()).Where(key => key != 0)];
        int[] widths = release.Number switch
        {
            117 => [4],
            118 or 120 => [2],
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
        if (release.Number < 111)
        {
            int letter = "bilfd".IndexOf((char)code, StringComparison.Ordinal);
            return letter >= 0 ? Byte - letter : code - OldString;
        }
        return Tagged || code < OldByte ? code : Byte - (code - OldByte);
    }

    private void Skip(string tag, long length) => Section(tag, () => cursor.Take(length).Length);

    private (int Columns, long Rows) Header()
    {
        bool tagged = cursor.Next("<stata_dta><header><release>"u8);
        release = new StataRelease(
            !tagged ? (int)cursor.Unsigned(1)
            : int.TryParse(cursor.Take(3), out int number) ? number
            : 0
        );
        InputException.Unless(
            release.IsKnown && tagged == Tagged,
            $"'{name}' is in Stata format {release.Number}, which is not known. Save it with saveold, or as CSV."
        );
        if (!tagged)
        {
            cursor.BigEndian = cursor.Take(3)[0] == 1;
            var size = ((int)cursor.Unsigned(2), cursor.Unsigned(release.RowCount));
            cursor.Take(release.Label + release.TimeStamp);
            return size;
        }

        cursor.Expect("</release>"u8);
        cursor.BigEndian = Section("byteorder", () => cursor.Take(3)[0] == 'M');
        int columns = Section("K", () => (int)cursor.Unsigned(release.VariableIndex));
        long rows = Section("N", () => cursor.Unsigned(release.RowCount));
        Section("label", () => cursor.Take(cursor.Unsigned(release.Number == 117 ? 1 : 2)).Length);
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
        int lengthWidth = release.Number > 108 ? 4 : 2;
        for (long kind = 1; !Tagged && release.Number > 104 && kind != 0; cursor.Take(cursor.Unsigned(lengthWidth)))
            kind = cursor.Unsigned(1);
        return true;
    }

    private long Width(int type) =>
        type switch
        {
            Alias => 0,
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
        static object? Below(double value, double missing) => value < missing ? value : null;
        object? Whole(double value, double largest) => Below(value, largest + 1 - release.MissingCodes);
        return type switch
        {
            Alias => null,
            Byte => Whole((sbyte)cursor.Unsigned(1), sbyte.MaxValue),
            Int => Whole((short)cursor.Unsigned(2), short.MaxValue),
            Long => Whole(cursor.Int32(), int.MaxValue),
            Float => Below(BitConverter.Int32BitsToSingle(cursor.Int32()), Math.Pow(2, 127)),
            Double => Below(cursor.Double(), release.MissingDouble),
            LongString => cursor.Unsigned(8),
            _ => Decode(cursor.Take(type)),
        };
    }

    private Dictionary<(long, long), string> LongStrings()
    {
        Dictionary<(long, long), string> strings = [];
        while (Tagged && cursor.Next("GSO"u8))
        {
            var key = (cursor.Unsigned(4), cursor.Unsigned(release.RowCount));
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
            Dictionary<double, string> set = sets[Decode(cursor.Take(release.Name + 3)[..release.Name])] = [];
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

    /// <summary>Up to format 105, a label has eight characters and its code two bytes.</summary>
    private Dictionary<string, Dictionary<double, string>> ShortValueLabels()
    {
        const int LabelWidth = 8;
        Dictionary<string, Dictionary<double, string>> sets = [];
        while (cursor.Left > 0)
        {
            int count = cursor.Count(cursor.Unsigned(2), 2 + LabelWidth);
            Dictionary<double, string> set = sets[Decode(cursor.Take(release.Name + 1)[..release.Name])] = [];
            foreach (short code in Vec.Of(count, _ => (short)cursor.Unsigned(2)))
                set[code] = Decode(cursor.Take(LabelWidth));
        }
        return sets;
    }

    private string Decode(ReadOnlySpan<byte> field)
    {
        int end = field.IndexOf((byte)0);
        field = end >= 0 ? field[..end] : field;
        return TextEncodings.Decode(field, encoding);
    }
}
