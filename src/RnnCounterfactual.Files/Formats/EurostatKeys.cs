using RnnCounterfactual.Files.Cells;

namespace RnnCounterfactual.Files.Formats;

/// <summary>
/// Eurostat's first column, which packs several keys under a header such as "freq,unit,geo\TIME_PERIOD".
/// </summary>
internal static class EurostatKeys
{
    /// <summary>The header itself, and any keys that it packs.</summary>
    public static IEnumerable<string> NamesIn(string header) => Keys(header).Prepend(header);

    /// <summary>The table with one more column for each key.</summary>
    public static Sheet Split(Sheet sheet)
    {
        string[] keys = sheet.Headers is [var first, ..] ? Keys(first) : [];
        if (keys.Length == 0)
            return sheet;
        Coded packed = sheet.Columns[0].Coded;
        string[][] parts = Array.ConvertAll(packed.Values, cell =>
            keys.Length > 1 ? Sheet.TextOf(cell).Split(',') : [Sheet.TextOf(cell)]
        );
        if (parts.Any(own => own.Length != keys.Length))
            return sheet;

        Limits.CheckTable(sheet.Name, sheet.RowCount, sheet.Headers.Length + keys.Length);
        foreach (
            var (k, key) in keys.Index()
                .Where(key => !sheet.Headers.Contains(key.Item, StringComparer.OrdinalIgnoreCase))
        )
            sheet = sheet.Adding(
                key,
                new ValueColumn(packed.Spread(Array.ConvertAll(parts, own => Sheet.Clean(own[k]))))
            );
        return sheet;
    }

    public static string[] Keys(string header) =>
        header.Split('\\') is [{ Length: > 0 } keys, { Length: > 0 }]
            ? keys.Split(',', StringSplitOptions.TrimEntries)
            : [];
}
