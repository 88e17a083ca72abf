using System.Runtime.InteropServices;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Cells;

/// <summary>
/// A column as its distinct cells, in the order in which they first appear, and each row's place among them.
/// </summary>
internal sealed record Coded(object?[] Values, int[] Codes)
{
    public int FirstRow(int code) => Array.IndexOf(Codes, code);

    /// <summary>Gives each row what its cell has.</summary>
    public T[] Spread<T>(T[] byCode) => byCode.Pick(Codes);
}

/// <summary>Numbers the distinct cells of a column as they come.</summary>
internal sealed class CodeBook
{
    private readonly Dictionary<object, int> codes = [];
    private readonly Dictionary<string, int> ofTexts = [];
    private readonly List<object?> values = [];

    public int CodeOf(object? cell)
    {
        ref int code = ref cell is string text
            ? ref CollectionsMarshal.GetValueRefOrAddDefault(ofTexts, text, out bool isKnown)
            : ref CollectionsMarshal.GetValueRefOrAddDefault(codes, cell ?? DBNull.Value, out isKnown);
        if (!isKnown)
        {
            code = values.Count;
            values.Add(cell);
        }
        return code;
    }

    public Coded Finish(int[] byRow) => new([.. values], byRow);
}
