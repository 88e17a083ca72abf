using System.Text;

namespace RnnCounterfactual;

/// <summary>Reads R's XDR serialisation, versions 2 and 3: vectors, lists and their attributes. Code and environments are refused.</summary>
internal sealed class RdsFile
{
    private const int Symbol = 1, Pairs = 2, Chars = 9, Logicals = 10, Integers = 13, Reals = 14, Strings = 16, List = 19, Pointer = 22, Raw = 24;
    private const int Alternative = 238, Nil = 254, Reference = 255;

    private readonly ByteCursor cursor;
    private readonly string name;
    private readonly List<RObject> references = [];
    private long generated;

    private RdsFile(byte[] bytes, string name) => (cursor, this.name) = (new ByteCursor(bytes, name) { BigEndian = true }, name);

    public static bool Recognises(ReadOnlySpan<byte> start) => start.StartsWith("X\n\0\0\0"u8);

    public static RObject Read(byte[] unpacked, string name)
    {
        var file = new RdsFile(unpacked, name);
        ByteCursor cursor = file.cursor;
        cursor.Expect("X\n"u8);
        int version = cursor.Int32();
        cursor.Take(8);
        if (version is not (2 or 3))
            throw cursor.Damaged($"its version is {version}, and 2 and 3 can be read");
        cursor.Take(version == 3 ? cursor.Int32() : 0);
        return file.Item(0);
    }

    public static Sheet ReadDataFrame(byte[] unpacked, string name)
    {
        RObject frame = Read(unpacked, name);
        InputException.Unless(frame.Is("data.frame") && frame.Items.Length > 0 && frame.Names.Length == frame.Items.Length && frame.Items.All(c => c is RObject),
            $"'{name}' holds an R object that is not a data frame. Save one with saveRDS(as.data.frame(x), file).");
        object?[][] columns = [.. frame.Items.Select(c => Cells((RObject)c!))];
        InputException.Unless(columns.All(c => c.Length == columns[0].Length), $"The columns of '{name}' differ in length. It is damaged, or has a matrix as a column.");
        Limits.CheckTable(name, columns[0].Length, columns.Length);
        return Sheet.OfColumns(name, frame.Names, columns, columns[0].Length) with { Description = "R data frame" };
    }

    private static object?[] Cells(RObject column)
    {
        string[] levels = column.Strings("levels");
        Dictionary<double, string> labels = [];
        foreach (var (value, label) in column.Attributes.TryGetValue("labels", out RObject? set) ? set.Items.Zip(set.Names) : [])
            labels[value as double? ?? double.NaN] = label;
        double perDay = column.Is("Date") ? 1 : column.Is("POSIXct") ? 86_400 : 0;
        bool wide = column.Is("integer64");
        return Array.ConvertAll(column.Items, item => item switch
        {
            double bits when wide => BitConverter.DoubleToInt64Bits(bits) is var whole and not long.MinValue ? whole : null,
            double code when levels.Length > 0 => double.IsNaN(code) ? null : levels.ElementAtOrDefault((int)code - 1),
            double time when perDay > 0 && Math.Abs(time / perDay) < 700_000 => DateTime.UnixEpoch.AddDays(time / perDay),
            double value when !double.IsNaN(value) && labels.TryGetValue(value, out string? label) => new Labelled(value, label),
            RObject => "(list)",
            _ => item,
        });
    }

    private RObject Item(int depth)
    {
        if (depth > 100)
            throw cursor.Damaged("its lists nest more than 100 deep");
        int flags = cursor.Int32(), type = flags & 0xFF;
        object?[] Vector(int size, Func<object?> element) => Vec.Of(cursor.Count(cursor.Int32(), size), _ => element());
        switch (type)
        {
            case Nil:
                return RObject.Of();
            case Reference:
                return references.ElementAtOrDefault((flags >> 8 is var index and not 0 ? index : cursor.Int32()) - 1) ?? throw cursor.Damaged("it refers to an object that is not there");
            case Symbol:
                references.Add(Item(depth + 1));
                return references[^1];
            case Chars:
                int length = cursor.Int32();
                return RObject.Of([length == -1 ? null : ((flags & (4 << 12)) != 0 ? Encoding.Latin1 : Encoding.UTF8).GetString(cursor.Take(length))]);
            case Pairs:
                return PairList(flags, depth);
            case Alternative:
                return Expand(Item(depth + 1), Item(depth + 1)) with { Attributes = Item(depth + 1).Attributes };
            case Pointer:
                // data.table keeps one as an attribute. It holds no data.
                references.Add(RObject.Of());
                break;
        }
        object?[] items = type switch
        {
            Logicals or Integers => Vector(4, () => cursor.Int32() is var whole and not int.MinValue ? (double)whole : null),
            Reals => Vector(8, () => cursor.Double()),
            Strings => Vector(8, () => Item(depth + 1).Items.FirstOrDefault() as string),
            List => Vector(4, () => Item(depth + 1)),
            Raw => Vector(1, () => (double)cursor.Unsigned(1)),
            Pointer => [Item(depth + 1), Item(depth + 1)],
            _ => throw new InputException($"'{name}' holds an R object of type {type}, such as a function or an environment, or is damaged. Save a plain data frame."),
        };
        return new RObject(items, (flags & 0x200) != 0 ? Item(depth + 1).Attributes : []);
    }

    /// <summary>The values in order as items, and the tagged ones also by name.</summary>
    private RObject PairList(int flags, int depth)
    {
        List<object?> items = [];
        Dictionary<string, RObject> tagged = [];
        while (true)
        {
            if ((flags & 0x200) != 0)
                Item(depth + 1);
            string? tag = (flags & 0x400) != 0 ? Item(depth + 1).Items.FirstOrDefault() as string : null;
            RObject value = Item(depth + 1);
            items.Add(value);
            if (tag is not null)
                tagged[tag] = value;
            // The rest of the list follows as one more pair, tagged or not. Anything else ends it.
            flags = cursor.Next([0, 0, 4, Pairs]) ? 0x400 : cursor.Next([0, 0, 0, Pairs]) ? 0 : -1;
            if (flags < 0)
                return new RObject([.. items, Item(depth + 1)], tagged);
        }
    }

    /// <summary>The plain vector behind one of R's compact representations.</summary>
    private RObject Expand(RObject info, RObject state)
    {
        string kind = (info.Items.FirstOrDefault() as RObject)?.Items.FirstOrDefault() as string ?? "";
        if (kind.StartsWith("compact_", StringComparison.Ordinal) && state.Items is [double count and >= 0 and < 1e9, double start, double step])
        {
            // A sequence takes no room in the file, so the total is bounded by the room that real columns of its length would take.
            if (count > cursor.Position + cursor.Left + 1e5 || (generated += (long)count) > Limits.TableCells / 10)
                throw cursor.Damaged($"it claims a sequence of {Text.Count((long)count, "item")}");
            return RObject.Of(Vec.Of<object?>((int)count, k => start + k * step));
        }
        return state.Items.FirstOrDefault() is not RObject inner ? throw cursor.Damaged("a compact vector has no content")
            : kind == "deferred_string" ? RObject.Of(Array.ConvertAll<object?, object?>(inner.Items, v => v is double d ? Text.Exact(d) : null))
            : kind.StartsWith("wrap_", StringComparison.Ordinal) ? inner
            : throw new InputException($"'{name}' uses the R representation '{kind}', which cannot be read. Save it with saveRDS(x, file, version = 2).");
    }
}
