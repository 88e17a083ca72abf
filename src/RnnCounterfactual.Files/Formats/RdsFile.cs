using System.Text;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>
/// Reads R's XDR serialisation, versions 2 and 3: vectors, lists and their attributes. Code and environments are
/// refused.
/// </summary>
internal sealed class RdsFile
{
    // R's codes for the types of object.
    private const int Symbol = 1;
    private const int Pairs = 2;
    private const int Chars = 9;
    private const int Logicals = 10;
    private const int Integers = 13;
    private const int Reals = 14;
    private const int Strings = 16;
    private const int List = 19;
    private const int Pointer = 22;
    private const int Raw = 24;
    private const int Alternative = 238;
    private const int Nil = 254;
    private const int Reference = 255;

    // Bits of an object's flags, above its type.
    private const int HasAttributes = 0x200;
    private const int HasTag = 0x400;
    private const int IsLatin1 = 4 << 12;

    // Far deeper than any data frame, and far from overflowing the stack.
    private const int MostDepth = 100;

    // A compact sequence may be this much longer than the file has bytes.
    private const double SpareLength = 1e5;

    private readonly ByteCursor cursor;
    private readonly string name;
    private readonly List<RObject> references = [];
    private long generated;

    private RdsFile(byte[] bytes, string name) =>
        (cursor, this.name) = (new ByteCursor(bytes, name) { BigEndian = true }, name);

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

    private RObject Item(int depth)
    {
        if (depth > MostDepth)
            throw cursor.Damaged("its lists nest more than 100 deep");
        int flags = cursor.Int32();
        int type = flags & 0xFF;
        object?[] Vector(int size, Func<object?> element) => Vec.Of(cursor.Count(cursor.Int32(), size), _ => element());
        switch (type)
        {
            case Nil:
                return RObject.Of();
            case Reference:
                // A small index is packed into the flags.
                int index = flags >> 8 != 0 ? flags >> 8 : cursor.Int32();
                return references.ElementAtOrDefault(index - 1)
                    ?? throw cursor.Damaged("it refers to an object that is not there");
            case Symbol:
                references.Add(Item(depth + 1));
                return references[^1];
            case Chars:
                int length = cursor.Int32();
                Encoding encoding = (flags & IsLatin1) != 0 ? Encoding.Latin1 : Encoding.UTF8;
                return RObject.Of([length == -1 ? null : encoding.GetString(cursor.Take(length))]);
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
            Logicals or Integers => Vector(4, () => WholeNumber()),
            Reals => Vector(8, () => cursor.Double()),
            Strings => Vector(8, () => Item(depth + 1).Items.FirstOrDefault() as string),
            List => Vector(4, () => Item(depth + 1)),
            Raw => Vector(1, () => (double)cursor.Unsigned(1)),
            Pointer => [Item(depth + 1), Item(depth + 1)],
            _ => throw new InputException(
                $"'{name}' holds an R object of type {type}, such as a function or an environment, or is "
                    + "damaged. Save a plain data frame."
            ),
        };
        return new RObject(items, (flags & HasAttributes) != 0 ? Item(depth + 1).Attributes : []);
    }

    /// <summary>The smallest integer is R's NA.</summary>
    private double? WholeNumber()
    {
        int whole = cursor.Int32();
        return whole == int.MinValue ? null : whole;
    }

    /// <summary>The values in order as items, and the tagged ones also by name.</summary>
    private RObject PairList(int flags, int depth)
    {
        List<object?> items = [];
        Dictionary<string, RObject> tagged = [];
        while (true)
        {
            if ((flags & HasAttributes) != 0)
                Item(depth + 1);
            string? tag = (flags & HasTag) != 0 ? Item(depth + 1).Items.FirstOrDefault() as string : null;
            RObject value = Item(depth + 1);
            items.Add(value);
            if (tag is not null)
                tagged[tag] = value;
            // The rest of the list follows as one more pair, tagged or not. Anything else ends it.
            if (cursor.Next([0, 0, HasTag >> 8, Pairs]))
                flags = HasTag;
            else if (cursor.Next([0, 0, 0, Pairs]))
                flags = 0;
            else
                return new RObject([.. items, Item(depth + 1)], tagged);
        }
    }

    /// <summary>The plain vector behind one of R's compact representations.</summary>
    private RObject Expand(RObject info, RObject state)
    {
        string kind = (info.Items.FirstOrDefault() as RObject)?.Items.FirstOrDefault() as string ?? "";
        if (
            kind.StartsWith("compact_", StringComparison.Ordinal)
            && state.Items is [double count and >= 0 and < 1e9, double start, double step]
        )
        {
            // A sequence takes no room in the file, so the total is bounded by the room that real columns of its length
            // would take.
            generated += (long)count;
            if (count > cursor.Position + cursor.Left + SpareLength || generated > Limits.TableCells / 10)
                throw cursor.Damaged($"it claims a sequence of {Wording.Count((long)count, "item")}");
            return RObject.Of(Vec.Of<object?>((int)count, k => start + k * step));
        }
        if (state.Items.FirstOrDefault() is not RObject inner)
            throw cursor.Damaged("a compact vector has no content");
        if (kind == "deferred_string")
            return RObject.Of([.. inner.Items.Select(item => item is double number ? Wording.Exact(number) : null)]);
        if (kind.StartsWith("wrap_", StringComparison.Ordinal))
            return inner;
        throw new InputException(
            $"'{name}' uses the R representation '{kind}', which cannot be read. "
                + "Save it with saveRDS(x, file, version = 2)."
        );
    }
}
