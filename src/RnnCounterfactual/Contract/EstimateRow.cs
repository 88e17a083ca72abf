namespace RnnCounterfactual.Contract;

/// <summary>An estimate as one row of a table for the terminal.</summary>
internal sealed record EstimateRow(string Label, EstimateText Text, double Value, double Error, Interval? Interval)
{
    /// <summary>The numbers are text, so that they keep their decimals, and are padded to stand flush right.</summary>
    public static Table ToTable(string labels, string values, double alpha, IEnumerable<EstimateRow> estimates)
    {
        string[] headings = [labels, values, "Std. error", $"{EstimateText.Level(alpha)} CI", "p-value"];
        string[][] rows = [headings, .. estimates.Select(own => own.Cells())];
        int[] widths = [0, .. Enumerable.Range(1, headings.Length - 1).Select(c => rows.Max(row => row[c].Length))];
        string[] Padded(string[] row) => [.. row.Zip(widths, (cell, width) => cell.PadLeft(width))];
        return new Table("estimates", Padded(headings), rows[1..].Select(object?[] (row) => [.. Padded(row)]));
    }

    private string[] Cells() =>
        [
            Label,
            Text.Number(Value),
            Text.Number(Error),
            Interval is null ? "" : Text.Limits(Interval.Lower, Interval.Upper),
            Interval is null ? "" : EstimateText.PValue(Interval.PValue),
        ];
}
