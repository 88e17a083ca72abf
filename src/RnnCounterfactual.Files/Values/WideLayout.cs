namespace RnnCounterfactual;

/// <summary>Turns a wide table into a long one.</summary>
internal static class WideLayout
{
    private static readonly string[] IndicatorColumns = ["Indicator Code", "Indicator Name", "Series Code", "Series Name"];

    public static Sheet ToLong(Sheet sheet, PanelColumns columns)
    {
        if (columns.Layout == PanelLayout.Tidy || (columns.Layout == PanelLayout.Auto && (sheet.Find(columns.Time) >= 0 || sheet.Find(columns.Outcome) >= 0)))
            return sheet;
        if (columns.Layout == PanelLayout.UnitsAcross)
        {
            int time = sheet.Column(columns.Time);
            return Melt(sheet, Vec.Where(sheet.Headers.Length, c => c != time && sheet.Headers[c] != ""), columns.Unit, columns.Outcome);
        }
        int[] periods = PeriodColumns(sheet);
        if (periods.Length < 2)
            return columns.Layout == PanelLayout.Auto ? sheet : throw new InputException($"Fewer than two headers of '{sheet.Name}' are periods. {PeriodReader.Spellings}");
        // The World Bank's download has a row for each country and indicator.
        foreach (string[] indicators in IndicatorColumns.Where(c => sheet.Find(c) >= 0).Select(sheet.Texts).Where(i => i.Contains(columns.Outcome)).Take(1).ToArray())
            sheet = sheet.Keep(r => indicators[r] == columns.Outcome);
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
            Rows = [.. sheet.Rows.SelectMany(row => across.Select(c => (row.Line, (object?[])[.. row.Cells.Pick(kept), sheet.Headers[c], row.Cells[c]])))],
        };
    }
}
