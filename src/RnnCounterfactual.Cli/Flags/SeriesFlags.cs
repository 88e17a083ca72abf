using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Flags;

/// <summary>The flags that find time series in a file.</summary>
internal static class SeriesFlags
{
    public static readonly Flag<string?> Outcome = Flag.Text("outcome", "COL", "The outcome.");

    private static readonly Flag<string?> Time = Flag.Text(
        "time",
        "COL",
        "The column of periods. Without it, rows are taken as consecutive."
    );
    private static readonly Flag<string?> Unit = Flag.Text("unit", "COL", "The column of units, in a pooled panel.");
    private static readonly Flag<string?> Start = Flag.Text("start", "PERIOD", "The first period whose policy counts.");
    private static readonly Flag<string?> End = Flag.Text("end", "PERIOD", "The last period whose policy counts.");
    private static readonly Flag<int?> Horizons = Flag.Whole("horizons", "The last horizon. Default: 0.");
    private static readonly Flag<bool> Change = Flag.Switch(
        "change",
        "Take the outcome's change since the period before the policy."
    );
    private static readonly Flag<string[]> LeadColumns = Flag.List(
        "leads",
        "A,B",
        "In place of --outcome: columns that already hold the outcome at horizons 1, 2, ..."
    );

    public static Flag[] All =>
        [
            Outcome,
            Time,
            Unit,
            Start,
            End,
            Horizons,
            Change,
            LeadColumns,
            Flag.Alpha,
            Flag.Seed,
            Flag.Out,
            Flag.NoReport,
        ];

    public static SeriesTable Arrange(Call call, DataFile file)
    {
        if (!call.Has(Time))
            call.Refuse("needs --time.", Start, End);
        return new SeriesTable(file, call.Get(Unit), call.Get(Time), call.Get(Start), call.Get(End));
    }

    public static Leads Outcomes(Call call, SeriesTable series)
    {
        string[] columns = call.Get(LeadColumns);
        if (columns.Length == 0)
            return Leads.Of(
                series.Numbers(call.Required(Outcome)),
                call.Get(Horizons) ?? 0,
                series.Units,
                call.Get(Change)
            );
        call.Refuse("does not go with --leads.", Outcome, Horizons, Change);
        return new Leads([.. Enumerable.Range(1, columns.Length)], Array.ConvertAll(columns, series.Numbers));
    }
}
