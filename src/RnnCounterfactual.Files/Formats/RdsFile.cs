using System.Text;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>
/// Reads R's XDR serialisation, versions 2 and 3: vectors, lists and their attributes. Code and environments are
/// passed over, and never run.
/// </summary>
internal sealed class RdsFile
{
    // Bits of an object's flags, above its type.
    private const int HasAttributes = 0x200;
    private const int HasTag = 0x400;
    private const int IsLatin1 = 4 << 12;
    private const int IsUtf8 = 8 << 12;

    // Far deeper than any data frame or function, and far from overflowing the stack.
    private const int MostDepth = 300;

    // A compact sequence may be this much longer than the file has bytes.
    private const double SpareLength = 1e5;

    private readonly ByteCursor cursor;
    private readonly string name;
    private readonly List<RObject> references = [];
    private long generated;

    /// <summary>The encoding of text that names none: that of the session that wrote the file.</summary>
    private Encoding? native;

    private RdsFile(byte[] bytes, string name) =>
        (cursor, this.name) = (new ByteCursor(bytes, name) { BigEndian = true }, name);

    public static bool Recognises(ReadOnlySpan<byte> start) =>
        start.StartsWith("X\n\0\0\0"u8) || start.StartsWith("A\n2\n"u8) || start.StartsWith("A\n3\n"u8);

    public static bool IsWorkspace(ReadOnlySpan<byte> start) =>
        start is [(byte)'R', (byte)'D', (byte)'X' or (byte)'A', (byte)'2' or (byte)'3', (byte)'\n', ..];

    /// <summary>The object in an .rds file. A workspace gives one that has its objects as attributes.</summary>
    public static RObject Read(byte[] unpacked, string name, Encoding? encoding)
    {
        var file = new RdsFile(unpacked, name);
        ByteCursor cursor = file.cursor;
        cursor.Take(IsWorkspace(unpacked) ? "RDX3\n".Length : 0);
        InputException.Unless(
            !cursor.Next("A\n"u8),
            $"'{name}' is in R's text serialisation. Save it again with ascii = FALSE."
        );
        cursor.Expect("X\n"u8);
        int version = cursor.Int32();

        // The versions of R that wrote it, and that can read it.
        cursor.Take(8);
        if (version is not (2 or 3))
            throw cursor.Damaged($"its version is {version}, and 2 and 3 can be read");
        string declared = Encoding.ASCII.GetString(cursor.Take(version == 3 ? cursor.Int32() : 0));
        file.native = encoding ?? TextEncodings.Named(declared);
        return file.Item(0);
    }

    private RObject Item(int depth)
    {
        CheckDepth(depth);
        int flags = cursor.Int32();
        var type = (RType)(flags & 0xFF);
        switch (type)
        {
            case RType.BaseEnvironment or RType.EmptyEnvironment or (>= RType.BaseNamespace and <= RType.Nil):
                return RObject.Of();
            case RType.Reference:
                // A small index is packed into the flags.
                int index = flags >> 8 != 0 ? flags >> 8 : cursor.Int32();
                return references.ElementAtOrDefault(index - 1)
                    ?? throw cursor.Damaged("it refers to an object that is not there");
            case RType.Symbol:
                references.Add(Item(depth + 1));
                return references[^1];
            case RType.Chars:
                return RObject.Of([Text(flags)]);
            case RType.Pairs or RType.Closure or RType.Promise or RType.Call or RType.Dots:
                return PairList(flags, depth);
            case RType.Alternative:
                return Expand(Item(depth + 1), Item(depth + 1)) with { Attributes = Item(depth + 1).Attributes };
            case RType.Environment or RType.Namespace or RType.Package or RType.Persistent:
                SkipEnvironment(type, depth);
                return RObject.Of();
            default:
                object?[] items = Content(type, depth);
                return new RObject(items, (flags & HasAttributes) != 0 ? Item(depth + 1).Attributes : []);
        }
    }

    /// <summary>The items of an object whose attributes follow them.</summary>
    private object?[] Content(RType type, int depth)
    {
        object?[] Vector(int size, Func<object?> element) => Vec.Of(cursor.Count(cursor.Int32(), size), _ => element());

        // data.table keeps a pointer as an attribute. It holds no data.
        if (type is RType.Pointer or RType.WeakReference)
            references.Add(RObject.Of());
        if (type == RType.ByteCode)
        {
            // The number of shared calls comes first.
            cursor.Int32();
            SkipByteCode(depth + 1);
        }
        return type switch
        {
            RType.Logicals or RType.Integers => Vector(4, () => WholeNumber()),
            RType.Reals => Vector(8, () => cursor.Double()),
            RType.Complex => Vector(16, () => $"{Wording.Exact(cursor.Double())}+{Wording.Exact(cursor.Double())}i"),
            RType.Strings => Vector(8, () => Item(depth + 1).Items.FirstOrDefault() as string),
            RType.List or RType.Expressions => Vector(4, () => Item(depth + 1)),
            RType.Raw or RType.Special or RType.Builtin => Vector(1, () => (double)cursor.Unsigned(1)),
            RType.Pointer => [Item(depth + 1), Item(depth + 1)],
            RType.ByteCode or RType.WeakReference or RType.S4 => [],
            _ => throw cursor.Damaged($"an object has the unknown type {(int)type}"),
        };
    }

    private void CheckDepth(int depth)
    {
        if (depth > MostDepth)
            throw cursor.Damaged($"its lists nest more than {MostDepth} deep");
    }

    /// <summary>R reads text that is marked as Latin-1 in Windows-1252.</summary>
    private string? Text(int flags)
    {
        int length = cursor.Int32();
        Encoding? encoding =
            (flags & IsLatin1) != 0 ? TextEncodings.Windows1252
            : (flags & IsUtf8) != 0 ? Encoding.UTF8
            : native;
        return length == -1 ? null : TextEncodings.Decode(cursor.Take(length), encoding);
    }

    private void SkipEnvironment(RType type, int depth)
    {
        references.Add(RObject.Of());

        // An environment has its lock, and then its parent, frame, hash table and attributes. A package has its names.
        cursor.Int32();
        int parts = type == RType.Environment ? 4 : cursor.Count(cursor.Int32(), 8);
        for (int k = 0; k < parts; k++)
            Item(depth + 1);
    }

    /// <summary>A compiled function: its instructions, and then its constants.</summary>
    private void SkipByteCode(int depth)
    {
        Item(depth + 1);
        for (int left = cursor.Count(cursor.Int32(), 4); left > 0; left--)
        {
            var type = (RType)cursor.Int32();
            if (type == RType.ByteCode)
                SkipByteCode(depth + 1);
            else
                SkipConstant(type, depth + 1);
        }
    }

    /// <summary>
    /// A constant of compiled code. A call among them is a chain of pairs, each with its type in front.
    /// </summary>
    private void SkipConstant(RType type, int depth)
    {
        CheckDepth(depth);
        while (
            type
                is RType.CodeDefinition
                    or RType.Call
                    or RType.Pairs
                    or RType.CallWithAttributes
                    or RType.PairsWithAttributes
        )
        {
            if (type == RType.CodeDefinition)
            {
                cursor.Int32();
                type = (RType)cursor.Int32();
            }
            if (type is RType.CallWithAttributes or RType.PairsWithAttributes)
                Item(depth + 1);

            // The tag, the value, and the type of the rest.
            Item(depth + 1);
            SkipConstant((RType)cursor.Int32(), depth + 1);
            type = (RType)cursor.Int32();
        }
        if (type == RType.CodeReference)
            cursor.Int32();
        else
            Item(depth + 1);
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
            if (cursor.Next([0, 0, HasTag >> 8, (byte)RType.Pairs]))
                flags = HasTag;
            else if (cursor.Next([0, 0, 0, (byte)RType.Pairs]))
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

        // Arrow's vectors are written in full.
        if (kind.StartsWith("arrow::", StringComparison.Ordinal))
            return state;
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
