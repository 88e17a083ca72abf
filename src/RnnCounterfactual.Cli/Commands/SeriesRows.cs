namespace RnnCounterfactual.Cli;

/// <summary>A file's rows as time series: in time order, unit after unit, with an empty row for each period that a unit skips.</summary>
internal sealed class SeriesRows
{
    private readonly Call call;
    private readonly int[] rows;

    public SeriesRows(Call call, params string[] expected)
    {
        this.call = call;
        Sheet = PanelFlags.Rows(call, expected);
        string[] units = call["unit"] is { } unit ? Sheet.Labels(unit) : Vec.Of(Sheet.Rows.Count, _ => "");
        var byUnit = Vec.Range(units.Length).GroupBy(r => units[r]).OrderBy(g => g.Key, StringComparer.Ordinal).Select(g => (Unit: g.Key, Rows: g.ToArray()));
        Func<int, bool> inRange = _ => true;
        if (call["time"] is not { } time)
        {
            call.Refuse("needs --time.", "start", "end");
        }
        else
        {
            var (periods, reader) = PeriodReader.Read(Sheet, time);
            var (first, last) = reader.Range(call["start"], call["end"]);
            inRange = r => r >= 0 && periods[r].Position >= first && periods[r].Position <= last;
            double[] calendar = [.. periods.Select(p => p.Position).Distinct().Order()];
            InputException.Unless((long)calendar.Length * units.Distinct().Count() <= Limits.PanelCells, "The units and periods make more than 50 million cells. Check --unit and --time.");
            byUnit = byUnit.Select(u =>
            {
                int[] at = Array.ConvertAll(u.Rows, r => Array.BinarySearch(calendar, periods[r].Position)), slots = Vec.Of(at.Max() - at.Min() + 1, _ => -1);
                int start = at.Min();
                foreach (var (r, t) in u.Rows.Zip(at))
                    slots[t - start] = slots[t - start] < 0 ? r : throw Sheet.Fault(r, Sheet.Column(time), $"the period {periods[r]} appears twice in one series. For a pooled panel, give --unit.");
                return (u.Unit, slots);
            });
        }
        var ordered = byUnit.SelectMany(u => u.Rows.Select(r => (u.Unit, Row: r))).ToArray();
        rows = Array.ConvertAll(ordered, o => o.Row);
        InRange = Array.ConvertAll(rows, r => inRange(r));
        Units = call.Has("unit") ? Array.ConvertAll(ordered, o => o.Unit) : null;
    }

    public static IEnumerable<Flag> Flags =>
    [
        new("outcome", "COL", "The outcome."),
        new("time", "COL", "The column of periods. Without it, rows are taken as consecutive."),
        new("unit", "COL", "The column of units, in a pooled panel."),
        new("start", "PERIOD", "The first period whose policy counts."),
        new("end", "PERIOD", "The last period whose policy counts."),
        new("horizons", "N", "The last horizon. Default: 0."),
        new("change", null, "Take the outcome's change since the period before the policy."),
        new("leads", "A,B", "In place of --outcome: columns that already hold the outcome at horizons 1, 2, ...", Repeats: true),
        Flag.Alpha, Flag.Seed, Flag.Out, Flag.NoReport,
    ];

    public Sheet Sheet { get; }

    public string[]? Units { get; }

    /// <summary>Whether each row's policy counts. Rows outside the range still supply leads and lags.</summary>
    public bool[] InRange { get; }

    public double[] Numbers(string column)
    {
        double[] values = Sheet.Numbers(column);
        return Array.ConvertAll(rows, r => r < 0 ? double.NaN : values[r]);
    }

    /// <summary>A column of categories, in which 1 and 1.0 are the same.</summary>
    public string?[] Levels(string column)
    {
        int c = Sheet.Column(column);
        return Array.ConvertAll(rows, r => r < 0 || NumberColumn.IsMissing(Sheet.Rows[r].Cells[c]) ? null
            : Sheet.TextOf(Sheet.Rows[r].Cells[c]) is var text && NumberColumn.Parse(text, '.') is { } number ? Text.Exact(number) : text);
    }

    public Leads Outcomes()
    {
        if (call.List("leads") is not { Length: > 0 } columns)
            return Leads.Of(Numbers(call.Required("outcome")), call.Value<int>("horizons") ?? 0, Units, call.Has("change"));
        call.Refuse("does not go with --leads.", "outcome", "horizons", "change");
        return new Leads(Vec.Of(columns.Length, k => k + 1), Array.ConvertAll(columns, Numbers));
    }
}
