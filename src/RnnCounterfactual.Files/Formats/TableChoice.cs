using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>Chooses among the tables of one file: a workbook's sheets, or a workspace's data frames.</summary>
internal static class TableChoice
{
    /// <summary>The table that the user named, or else the only one with the most expected column names.</summary>
    /// <param name="matches">Each table's name, and how many expected names it has.</param>
    /// <param name="wanted">The name that the user gave, if any.</param>
    /// <param name="kind">What the file calls a table.</param>
    /// <param name="file">The file.</param>
    public static int Among((string Name, int Count)[] matches, string? wanted, string kind, string file)
    {
        InputException.Unless(matches.Length > 0, $"'{file}' has no {kind} with data.");
        int best = matches.Max(table => table.Count);
        bool Fits(int k) =>
            wanted is null
                ? matches[k].Count == best
                : matches[k].Name.Equals(wanted, StringComparison.OrdinalIgnoreCase);
        int[] fitting = Vec.Where(matches.Length, Fits);

        string[] names = Array.ConvertAll(matches, table => table.Name);
        InputException.Unless(
            fitting.Length > 0,
            $"{file}: {Wording.Unknown($"{kind} with data called", wanted ?? "", names)}"
        );
        InputException.Unless(
            fitting.Length == 1,
            $"Several {kind}s of '{file}' could hold the data: {Wording.List(names.Pick(fitting))}. "
                + "Choose one with the setting 'sheet'."
        );
        return fitting[0];
    }
}
