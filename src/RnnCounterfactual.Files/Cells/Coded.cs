namespace RnnCounterfactual.Files.Cells;

/// <summary>
/// A column as its distinct cells, in the order in which they first appear, and each row's place among them.
/// </summary>
internal sealed record Coded(object?[] Values, int[] Codes)
{
    public int FirstRow(int code) => Array.IndexOf(Codes, code);

    /// <summary>Gives each row what its cell has.</summary>
    public T[] Spread<T>(T[] byCode) => Array.ConvertAll(Codes, code => byCode[code]);
}

/// <summary>Numbers the distinct cells of a column as they come.</summary>
internal sealed class CodeBook
{
    private readonly Dictionary<object, int> codes = [];
    private readonly List<object?> values = [];

    public int CodeOf(object? cell)
    {
        object key = cell ?? DBNull.Value;
        if (codes.TryGetValue(key, out int code))
            return code;
        codes[key] = values.Count;
        values.Add(cell);
        return values.Count - 1;
    }

    public Coded Finish(int[] byRow) => new([.. values], byRow);
}
