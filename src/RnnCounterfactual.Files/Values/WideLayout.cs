using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Values;

/// <summary>Turns a wide table into a long one.</summary>
internal static class WideLayout
{
    private static readonly string[] IndicatorColumns =
    [
        "Indicator Code",
        "Indicator Name",
        "Series Code",
        "Series Name",
    ];

    public static Sheet ToLong(Sheet sheet, PanelColumns columns)
    {
        bool looksLong =
            columns.Layout == PanelLayout.Auto && (sheet.Find(columns.Time) >= 0 || sheet.Find(columns.Outcome) >= 0);
        if (columns.Layout == PanelLayout.Tidy || looksLong)
            return sheet;
        if (columns.Layout == PanelLayout.UnitsAcross)
        {
            int time = sheet.Column(columns.Time);
            return Melt(
                sheet,
                Vec.Where(sheet.Headers.Length, c => c != time && sheet.Headers[c] != ""),
                columns.Unit,
                columns.Outcome
            );
        }
        int[] periods = PeriodColumns(sheet);
        if (periods.Length < 2)
            return columns.Layout == PanelLayout.Auto
                ? sheet
                : throw new InputException(
                    $"Fewer than two headers of '{sheet.Name}' are periods. {PeriodReader.Spellings}"
                );
        // The World Bank's download has a row for each country and indicator.
        IEnumerable<string[]> candidates = IndicatorColumns
            .Where(column => sheet.Find(column) >= 0)
            .Select(sheet.Texts);
        if (candidates.FirstOrDefault(texts => texts.Contains(columns.Outcome)) is { } indicators)
            sheet = sheet.Keep(row => indicators[row] == columns.Outcome);
        return Melt(sheet, periods, columns.Time, columns.Outcome);
    }

    public static int[] PeriodColumns(Sheet sheet) =>
        Vec.Where(sheet.Headers.Length, c => PeriodReader.Recognises(sheet.Headers[c]));

    private static Sheet Melt(Sheet sheet, int[] across, string key, string value)
    {
        int[] kept = [.. Vec.Range(sheet.Headers.Length).Except(across)];
        Limits.CheckTable(sheet.Name, (long)sheet.Rows.Count * across.Length, kept.Length + 2);
        return sheet with
        {
            Description = sheet.Description + ", wide",
            Headers = [.. sheet.Headers.Pick(kept), key, value],
            Rows =
            [
                .. from row in sheet.Rows
                from column in across
                select new SheetRow(row.Line, [.. row.Cells.Pick(kept), sheet.Headers[column], row.Cells[column]]),
            ],
        };
    }
}
