using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Periods;
using RnnCounterfactual.Files.Values;

namespace RnnCounterfactual.Files.Formats;

/// <summary>
/// Joins a header that takes two rows, such as years above quarters, or a group's name above its columns.
/// </summary>
internal static class StackedHeader
{
    /// <summary>The column names, and the first row of data.</summary>
    /// <param name="top">The first rows of a file.</param>
    /// <param name="header">The row that looks most like the header.</param>
    /// <param name="expected">Names that the header probably has.</param>
    public static (string[] Names, int FirstData) Around(object?[][] top, int header, string[] expected)
    {
        string[] Texts(int row) => Array.ConvertAll(top[row], Sheet.TextOf);
        string[] single = Texts(header);

        if (expected.Length > 1 && HeaderSearch.Matches(single, expected) >= expected.Length)
            return (single, header + 1);

        if (header + 1 < top.Length && Continues(single, Texts(header + 1), expected))
        {
            string[] withNext = Join(single, Texts(header + 1));
            if (SaysMore(withNext, single, expected))
                return (withNext, header + 2);
        }
        if (header > 0 && top[header - 1].Count(cell => cell is not null) > 1)
        {
            string[] withPrevious = Join(Texts(header - 1), single);
            if (SaysMore(withPrevious, single, expected))
                return (withPrevious, header + 1);
        }
        return (single, header + 1);
    }

    private static string At(string[] row, int column) => row.ElementAtOrDefault(column) ?? "";

    /// <summary>
    /// A second header row has nothing of its own below the first name, where a row of data has a label.
    /// </summary>
    private static bool Continues(string[] upper, string[] lower, string[] expected)
    {
        int key = Math.Max(0, Array.FindIndex(upper, name => HeaderSearch.Matches([name], expected) > 0));
        bool hasOneName = At(lower, key) == "" || At(lower, key) == At(upper, key);
        return hasOneName
            || (
                At(upper, key) == ""
                && HeaderSearch.Matches(upper, expected) == 0
                && upper.Count(name => name == "") > 1
            );
    }

    private static bool SaysMore(string[] joined, string[] single, string[] expected)
    {
        static int Periods(string[] names) => names.Distinct().Count(name => WideHeader.Of(name) is { IsDate: true });
        return HeaderSearch.Matches(joined, expected) > HeaderSearch.Matches(single, expected)
            || Periods(joined) > Math.Max(1, Periods(single));
    }

    private static string[] Join(string[] upper, string[] lower)
    {
        HashSet<string> repeated =
        [
            .. lower.CountBy(name => name).Where(count => count.Value > 1).Select(count => count.Key),
        ];
        string[] names = new string[Math.Max(upper.Length, lower.Length)];

        // A name in the upper row stands for the columns to its right too, up to the next one.
        string group = "";
        for (int column = 0; column < names.Length; column++)
        {
            string own = At(lower, column);
            group = At(upper, column) == "" ? group : upper[column];
            string both = $"{group} {own}".Trim();
            bool needsBoth = own != group && (repeated.Contains(own) || Spelling.Recognises(both));
            names[column] =
                own == "" ? At(upper, column)
                : needsBoth ? both
                : own;
        }
        return names;
    }
}
