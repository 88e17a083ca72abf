namespace RnnCounterfactual.Studies.Running;

/// <summary>A panel made from parts of another.</summary>
internal sealed record PanelEdit(Panel Source)
{
    /// <summary>The source's units to keep, in order.</summary>
    public int[] Units { get; init; } = Arrays.Upto(Source.Units.Count);

    /// <summary>The source's periods to keep.</summary>
    public int[] Periods { get; init; } = Arrays.Upto(Source.Periods.Count);

    /// <summary>The label of each of the source's units.</summary>
    public IReadOnlyList<string> Labels { get; init; } = Source.Units;

    /// <summary>The outcome of each of the source's cells.</summary>
    public Func<int, int, double> Outcome { get; init; } = Source.Outcome;

    /// <summary>
    /// Each kept unit's first treated period, by their new positions; null keeps the source's treatment.
    /// </summary>
    public Func<int, int>? Adoption { get; init; }

    public IReadOnlyList<string> Covariates { get; init; } = Source.Covariates;

    public string OutcomeName { get; init; } = Source.OutcomeName;

    /// <summary>Numbered units and periods, of which none is treated.</summary>
    public static Panel Numbered(double[,] outcomes)
    {
        int units = outcomes.GetLength(0);
        int periods = outcomes.GetLength(1);
        string[] labels = Array.ConvertAll(Arrays.Upto(units), i => $"u{i + 1}");
        Period[] times = Array.ConvertAll(Arrays.Upto(periods), t => new Period(t + 1));
        return Panel.FromArrays(labels, times, outcomes, new bool[units, periods], "y");
    }

    public Panel Build()
    {
        double[,] Kept(Func<int, int, double> value) =>
            Arrays.Cells(Units.Length, Periods.Length, (i, t) => value(Units[i], Periods[t]));
        bool IsTreated(int i, int t) => Adoption is null ? Source.IsTreated(Units[i], Periods[t]) : t >= Adoption(i);

        string[] labels = Array.ConvertAll(Units, i => Labels[i]);
        Period[] periods = [.. Periods.Select(Source.Periods.ElementAt)];
        Panel panel = Panel.FromArrays(
            labels,
            periods,
            Kept(Outcome),
            Arrays.Cells(Units.Length, Periods.Length, IsTreated),
            OutcomeName
        );
        foreach (string name in Covariates)
            panel = panel.WithCovariate(name, Kept((i, t) => Source.Covariate(name, i, t)));
        return Source.IsLog ? panel.AsLog() : panel;
    }
}
