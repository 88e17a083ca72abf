namespace RnnCounterfactual.Cli;

/// <summary>The first part of the homestead study: the paper's tables, by the paper's protocol.</summary>
internal sealed class HomesteadAsPublished
{
    public const int LastYear = 1942;

    /// <summary>As the authors' code runs them. Its cross-validation chose a zero penalty for MC-NNM, and its SCM-L1 is the horizontal lasso.</summary>
    public static readonly Method[] Methods =
        [new Did { NeverTreated = true }, new PaperEncoderDecoder(), new PaperLstm(), new McNnm { Penalty = 0, OverlapWeights = false }, new Scm(), new ScmL1Horizontal { CommonHistory = true }, new PaperVar()];

    private readonly Study study;
    private readonly Dictionary<string, Func<KeptEstimate>[][]> fits = [];
    private readonly (PaperNetwork Network, double Paper, Func<KeptEstimate>[] Fits)[] settings;

    public HomesteadAsPublished(Study study, Panel carried)
    {
        this.study = study;
        Func<KeptEstimate>[][] All(Panel panel, int seeds) => Array.ConvertAll(Methods, m => Seeds(panel, m, seeds));
        fits["locf"] = All(carried, study.Repeats(10, 10));
        fits["placebo"] = All(BeforeTreatment(carried), study.Repeats(10, 10));
        foreach (string imputation in HomesteadData.Checksums.Keys.Skip(1))
            fits[imputation] = All(HomesteadData.Load(study, imputation).Filled, study.Repeats(2, 10));
        settings = [.. from kind in Vec.Range(2)
                       from k in Vec.Range(16)
                       let network = (PaperNetwork)Methods[1 + kind] with
                       {
                           Activation = k % 2 == 0 ? Activation.Sigmoid : Activation.Tanh,
                           HiddenUnits = k / 2 % 2 == 0 ? 256 : 128,
                           Patience = k / 4 % 2 == 0 ? 50 : 25,
                           Dropout = k / 8 == 0 ? 0.5 : 0.2,
                       }
                       select (network, HomesteadFigures.Settings[kind][k], Seeds(carried, network, study.Repeats(1, 10)))];
    }

    public Table MainTable => Compared("table-2", "locf");

    /// <summary>Only the methods with overlap weights get the covariates.</summary>
    public static Panel For(Method method, Panel panel) => method is PaperNetwork or RecurrentEstimator or McNnm ? panel : panel.With(panel.Grid with { Covariates = [] });

    /// <summary>The paper's average: over every treated state, from the first adoption to 1942, including cells before a state's own adoption.</summary>
    public static double Average(Estimate estimate) => Stats.Mean(Window(estimate).SelectMany(t => estimate.Layout.Slots.Select(i => estimate.Gap(i, t))));

    public void WriteUp(Report report, Panel observed)
    {
        const string Columns = "Ours is the mean over the seeds, with the lowest and highest beside it. Limits are by the paper's Algorithm 1, which is not calibrated.";
        KeptEstimate main = fits["locf"][1][0]();
        report.Heading("Part 1: as published")
            .Paragraph("The same data, the same averaging and the same one-step-ahead protocol as the authors' code. The three paper-* methods read the treated states' outcomes after adoption.")
            .Add(MainTable, $"Table 2: the effect on log spending per head, 1869 to {LastYear}. {Columns}")
            .Add(Compared("table-2-placebo", "placebo"), "Table 2, second column: the same on the years before 1869, with adoption pretended halfway.")
            .Add(Trajectories(main.Estimate)).Add(Gaps(main))
            .Add(Table.Stack([.. HomesteadData.Checksums.Keys.Skip(1).Select(i => Compared("table-sm-1", i).Prepend("imputation", i))]), "Table SM-1: under the authors' other imputations.")
            .Add(Table.Of("table-sm-2", "method,activation,units,patience,dropout,paper,ours,lowest,highest,lower,upper,seeds", settings, s =>
                [s.Network.Name, Text.Kebab(s.Network.Activation.ToString()), s.Network.HiddenUnits, s.Network.Patience, s.Network.Dropout, s.Paper, .. Spread(s.Fits)]), "Table SM-2: under 16 settings of the networks.")
            .Add(Plots.Design(observed) with { Name = "figure-sm-1", Caption = "Figure SM-1: the cells that are missing, and were imputed. The treated states are on top." });
    }

    private static int[] Window(Estimate estimate) =>
        [.. Vec.Range(estimate.Panel.Periods.Count).Skip(estimate.Layout.Slots.Min(estimate.Panel.Grid.Adoption)).Where(t => estimate.Panel.Grid.Periods[t].Position <= LastYear)];

    private static double[] HalfWidths(KeptEstimate fit)
    {
        var byPeriod = fit.Inference!.Effects.Where(e => e.Kind == EffectKind.Period).ToDictionary(e => e.Label, e => (e.Interval!.Upper - e.Interval.Lower) / 2);
        return [.. fit.Estimate.Panel.Periods.Select(p => byPeriod.GetValueOrDefault(p.Label, double.NaN))];
    }

    private static object?[] Spread(Func<KeptEstimate>[] seeds)
    {
        KeptEstimate[] kept = Array.ConvertAll(seeds, s => s());
        double[] averages = Array.ConvertAll(kept, k => Average(k.Estimate));
        double mean = averages.Average(), half = kept.Average(k => Stats.Mean(HalfWidths(k).Pick(Window(k.Estimate))));
        return [mean, kept.Length > 1 ? averages.Min() : null, kept.Length > 1 ? averages.Max() : null, mean - half, mean + half, kept.Length];
    }

    /// <summary>The years before the first adoption. The treated states adopt halfway (section 5.4), and all at once, as in the authors' script.</summary>
    private static Panel BeforeTreatment(Panel panel)
    {
        Grid grid = panel.Grid;
        int[] treated = Vec.Where(grid.Units.Length, i => grid.Adoption(i) < grid.Periods.Length);
        int end = treated.Min(grid.Adoption);
        return panel.With(grid.PickPeriods(Vec.Range(end)).Assign(treated, _ => Grid.Schedule(end, end / 2)));
    }

    private static (double[] Years, Func<Func<int, int, double>, int[], double[]> Mean) Shown(Estimate estimate)
    {
        int[] periods = Vec.Where(estimate.Panel.Periods.Count, t => estimate.Panel.Grid.Periods[t].Position is >= 1809 and <= LastYear);
        return (Array.ConvertAll(periods, t => estimate.Panel.Grid.Periods[t].Position), (value, units) => Array.ConvertAll(periods, t => Stats.Mean(units.Select(i => value(i, t)))));
    }

    private static Figure Trajectories(Estimate estimate)
    {
        var (years, mean) = Shown(estimate);
        Matrix y = estimate.Panel.Grid.Outcomes;
        int[] treated = estimate.Layout.Slots;
        ScottPlot.Plot plot = Style.Canvas("Year", Style.OutcomeLabel(estimate.Panel));
        plot.Upright(1869);
        plot.Line(years, mean((i, t) => y[i, t], treated), Style.Ink, "Treated, observed");
        plot.Line(years, mean((i, t) => y[i, t], [.. Vec.Range(y.Rows).Except(treated)]), Style.Orange, "Controls, observed");
        plot.Line(years, mean((i, t) => estimate.Fit.Predictions[i, t], treated), Style.Blue, "Treated, predicted", dashed: true);
        return new Figure("figure-4-top", "Figure 4, top: the published encoder-decoder on carried-forward data, for the first seed.", plot.Keyed());
    }

    private static Figure Gaps(KeptEstimate fit)
    {
        var (years, mean) = Shown(fit.Estimate);
        double[] widths = HalfWidths(fit), gaps = mean(fit.Estimate.Gap, fit.Estimate.Layout.Slots), half = mean((_, t) => widths[t], [0]);
        ScottPlot.Plot plot = Style.Canvas("Year", Style.EffectLabel(fit.Estimate.Panel));
        plot.Upright(1869);
        plot.Across(0);
        plot.Band(years, Vec.Minus(gaps, half), [.. gaps.Zip(half, (g, h) => g + h)], Style.Blue.WithAlpha(0.2), "Algorithm 1, nominally 95%");
        plot.Line(years, gaps, Style.Blue, "Observed less predicted");
        return new Figure("figure-4-bottom", "Figure 4, bottom: the gap between the two treated lines.", plot.Keyed());
    }

    private Func<KeptEstimate>[] Seeds(Panel panel, Method method, int seeds) =>
        Vec.Of(method is PaperNetwork ? seeds : 1, s => study.Estimate(For(method, panel), method with { Seed = s + 1 }, new PublishedRandomization()));

    private Table Compared(string name, string data) => Table.Of(name, "method,paper,paper_lower,paper_upper,ours,lowest,highest,lower,upper,seeds", Vec.Range(Methods.Length),
        m => [Methods[m].Name, .. HomesteadFigures.Estimates[data][m].Cast<object?>(), .. Spread(fits[data][m])]);
}
