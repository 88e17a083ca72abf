using System.Text;

namespace RnnCounterfactual.Files.Formats;

/// <summary>One variable of an SPSS file.</summary>
/// <param name="ShortName">Its name of at most eight bytes.</param>
/// <param name="Width">The length of its text; zero for a number.</param>
/// <param name="Slot">Where it starts within a case, in units of eight bytes.</param>
/// <param name="FormatType">SPSS's code for how it is shown.</param>
internal sealed record SpssVariable(byte[] ShortName, int Width, int Slot, int FormatType)
{
    /// <summary>The values that are declared missing, as the file holds them.</summary>
    public List<byte[]> MissingValues { get; } = [];

    /// <summary>Whether the first two of <see cref="MissingValues"/> are the ends of a range.</summary>
    public bool HasMissingRange { get; set; }

    public List<(double Value, byte[] Label)> Labels { get; set; } = [];
}

/// <summary>
/// The records before the data of an SPSS system file (the PSPP developers' guide, "System File Format").
/// </summary>
internal sealed class SpssDictionary
{
    public const int SlotSize = 8;

    // The types of record.
    private const int VariableRecord = 2;
    private const int LabelRecord = 3;
    private const int DocumentRecord = 6;
    private const int ExtensionRecord = 7;
    private const int LastRecord = 999;

    // The extensions that matter here.
    private const int MachineInfo = 3;
    private const int LongNames = 13;
    private const int VeryLongStrings = 14;
    private const int EncodingName = 20;

    private const int DocumentLine = 80;

    private readonly ByteCursor cursor;
    private readonly Dictionary<int, SpssVariable> bySlot = [];
    private readonly Dictionary<int, byte[]> extensions = [];

    public SpssDictionary(ByteCursor cursor, Encoding? chosen)
    {
        this.cursor = cursor;
        while (cursor.Int32() is var type and not LastRecord)
            ReadRecord(type);
        cursor.Int32();
        Encoding = chosen ?? DeclaredEncoding();
    }

    public List<SpssVariable> Variables { get; } = [];

    public int SlotCount { get; private set; }

    public Encoding? Encoding { get; }

    /// <summary>The full name of each variable, by its short one.</summary>
    public Dictionary<string, string> Names() => Pairs(LongNames);

    /// <summary>The length of each text beyond 255 bytes, which the file splits over several variables.</summary>
    public Dictionary<string, string> LongWidths() => Pairs(VeryLongStrings);

    /// <summary>A short name byte for byte, since it may be cut inside a letter.</summary>
    public static string Key(ReadOnlySpan<byte> bytes) => System.Text.Encoding.Latin1.GetString(bytes.TrimEnd(" \0"u8));

    public string Text(ReadOnlySpan<byte> bytes) => TextEncodings.Decode(bytes.TrimEnd(" \0"u8), Encoding);

    private static long RoundedUp(long length, int multiple) => (length + multiple - 1) / multiple * multiple;

    private void ReadRecord(int type)
    {
        switch (type)
        {
            case VariableRecord:
                ReadVariable();
                break;
            case LabelRecord:
                ReadLabels();
                break;
            case DocumentRecord:
                cursor.Take((long)cursor.Int32() * DocumentLine);
                break;
            case ExtensionRecord:
                int subtype = cursor.Int32();
                extensions[subtype] = cursor.Take((long)cursor.Int32() * cursor.Int32()).ToArray();
                break;
            default:
                throw cursor.Damaged($"a record has the unknown type {type}");
        }
    }

    private void ReadVariable()
    {
        int width = cursor.Int32();
        bool hasLabel = cursor.Int32() != 0;
        int missingCount = cursor.Int32();
        int formatType = (cursor.Int32() >> 16) & 0xFF;

        // The format for writing.
        cursor.Int32();
        var variable = new SpssVariable(cursor.Take(SlotSize).ToArray(), width, SlotCount++, formatType);
        if (hasLabel)
            cursor.Take(RoundedUp(cursor.Int32(), 4));
        if (width is < -1 or > byte.MaxValue || missingCount is < -3 or -1 or > 3)
            throw cursor.Damaged("a variable's description is not valid");
        variable.HasMissingRange = missingCount < 0;
        for (int k = 0; k < Math.Abs(missingCount); k++)
            variable.MissingValues.Add(cursor.Take(SlotSize).ToArray());

        // A width of -1 continues the text of the variable before.
        if (width < 0)
            return;
        Variables.Add(variable);
        bySlot[variable.Slot] = variable;
    }

    private void ReadLabels()
    {
        List<(double, byte[])> labels = [];
        for (int left = cursor.Count(cursor.Int32(), 2 * SlotSize); left > 0; left--)
        {
            double value = cursor.Double();
            int length = (int)cursor.Unsigned(1);
            labels.Add((value, cursor.Take(RoundedUp(length + 1, SlotSize) - 1)[..length].ToArray()));
        }

        // A record of its own lists the variables that have these labels, by their slots from one.
        cursor.Int32();
        for (int left = cursor.Count(cursor.Int32(), sizeof(int)); left > 0; left--)
        {
            if (bySlot.TryGetValue(cursor.Int32() - 1, out SpssVariable? variable))
                variable.Labels = labels;
        }
    }

    private Encoding? DeclaredEncoding()
    {
        if (extensions.TryGetValue(EncodingName, out byte[]? name))
            return TextEncodings.Named(System.Text.Encoding.ASCII.GetString(name));

        // The last of the machine's eight numbers is a code page.
        if (extensions.GetValueOrDefault(MachineInfo) is not { Length: 8 * sizeof(int) } info)
            return null;
        return TextEncodings.OfCodePage(
            new ByteCursor(info[^sizeof(int)..], "") { BigEndian = cursor.BigEndian }.Int32()
        );
    }

    private Dictionary<string, string> Pairs(int subtype)
    {
        Dictionary<string, string> pairs = new(StringComparer.OrdinalIgnoreCase);
        foreach (string pair in Key(extensions.GetValueOrDefault(subtype, [])).Split('\t'))
        {
            if (pair.TrimEnd('\0').Split('=', 2) is [var key, var value])
                pairs[key] = Text(System.Text.Encoding.Latin1.GetBytes(value));
        }
        return pairs;
    }
}
