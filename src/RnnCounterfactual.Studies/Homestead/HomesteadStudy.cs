using RnnCounterfactual.Studies.Running;

namespace RnnCounterfactual.Studies.Homestead;

/// <summary>
/// Poulos and Zeng's study of homestead policy and school spending: first as published, then without reading treated
/// outcomes.
/// </summary>
internal sealed class HomesteadStudy
{
    // The second sample leaves out states with fewer observations before adoption.
    private const int ThinHistory = 10;

    private static readonly Method[] LeakFree =
    [
        new EncoderDecoder(),
        new Lstm(),
        new Did(),
        new McNnm(),
        new Scm(),
        new ScmL1Horizontal { CommonHistory = true },
        new Gsc(),
        new Sdid(),
    ];
    private static readonly Method[] Checked =
    [
        new PaperEncoderDecoder(),
        new PaperLstm(),
        new PaperVar(),
        new EncoderDecoder(),
        new Did(),
        new Sdid(),
    ];

    private readonly StudyRun run;
    private readonly Panel observed;
    private readonly Panel window;
    private readonly HomesteadAsPublished published;
    private readonly RandomizationTest test;
    private readonly Func<KeptEstimate>[] anyHistory;
    private readonly Func<KeptEstimate>[] longHistory;
    private readonly CheckedFits[] checks;

    public HomesteadStudy(StudyRun run)
    {
        this.run = run;
        (Panel carried, observed) = HomesteadData.Load(run, "locf");
        published = new HomesteadAsPublished(run, carried);

        window = observed.Between(0, PublishedWindow.LastYear);
        test = RandomizationTest.Usual with { Draws = run.Study.Full ? 999 : 99 };
        Panel solid = window.Without(StatesWithHistory(length => length < ThinHistory));
        anyHistory = Array.ConvertAll(LeakFree, method => Fit(window, method, test));
        longHistory = Array.ConvertAll(LeakFree, method => Fit(solid, method, test));

        Panel plusOne = new PanelEdit(carried)
        {
            Outcome = (i, t) => carried.Outcome(i, t) + (carried.IsTreated(i, t) ? 1 : 0),
        }.Build();
        Panel[] reordered = Array.ConvertAll(Arrays.Upto(run.Repeats(quick: 3, full: 10)), k =>
            Relabelled(carried, new Rng(run.Study.Seed, k))
        );
        CheckedFits Check(Method method) =>
            new(
                Fit(carried, method, null),
                Fit(plusOne, method, null),
                Array.ConvertAll(reordered, panel => Fit(panel, method, null))
            );
        checks = Array.ConvertAll(Checked, Check);
    }

    public StudyResult WriteUp()
    {
        KeptEstimate[] any = Array.ConvertAll(anyHistory, fit => fit());
        KeptEstimate[] solid = Array.ConvertAll(longHistory, fit => fit());
        StudyResult result = run.Begin(
            "Did homestead policy raise school spending?",
            Finding(published.MainTable, [.. any, .. solid]),
            published.MainTable
        );
        Report report = result.Report;
        published.WriteUp(report, observed);

        string unseen = Wording.List(StatesWithHistory(length => length == 0));
        string thin = Wording.List(StatesWithHistory(length => length is > 0 and < ThinHistory));
        report.Heading("Part 2: without the leak");
        report.Paragraph(
            "These methods never see a treated outcome, fill gaps from untreated cells only, and take "
                + $"effects on observed cells from 1869 to {PublishedWindow.LastYear}. "
                + $"{unseen} have no observation before adoption and are left out. "
                + $"The second sample also leaves out {thin}, which have fewer than {ThinHistory}."
        );

        static Table Sample(KeptEstimate[] fits, string states) =>
            StudyRun.EstimatesTable("without-the-leak", fits).Prepend("states", states);
        static IEnumerable<PlottedEstimate> Plotted(KeptEstimate[] fits, string suffix) =>
            fits.Select(fit => new PlottedEstimate(
                fit.Estimate.Method.Name + suffix,
                fit.Estimate.Att,
                fit.Inference!.Interval
            ));
        Table estimates = Table.Stack([Sample(any, "any history"), Sample(solid, $"{ThinHistory}+ years")]);
        report.Add(
            estimates,
            $"The effect on log spending per head, with 95% confidence intervals from {test.Draws} placebos."
        );
        report.Add(
            ComparisonPlots.Estimates(
                [.. Plotted(any, ""), .. Plotted(solid, ", long history")],
                $"Effect on log {window.OutcomeName}"
            )
        );
        report.Add(Plots.Counterfactual(solid[0].Estimate));

        Table differences = Table.Of(
            "two-checks",
            "method,estimate,move_after_adding_1,lowest_reordered,highest_reordered",
            checks,
            check => check.Cells()
        );
        report.Add(
            differences,
            "Two checks, on the carried-forward data and over all treated cells. "
                + "Adding 1 to every treated outcome should move an estimate by 1, and reordering the treated "
                + "states should not move it."
        );

        report.Heading("What the evidence supports");
        report.Paragraph(
            "The authors published their data and code, and reported themselves that their result is "
                + "significant under only some imputations and settings. "
                + "Their one-step-ahead protocol is the usual one in forecasting. "
                + "Here, though, it hands the network outcomes that the policy has already changed, so its gap "
                + "measures how differently the treated states move from one year to the next, and not the "
                + "policy's effect. The two checks show that."
        );
        report.Paragraph(
            "The second part has limits of its own. "
                + "Its intervals hold if frontier states are as hard to forecast as eastern ones, and they "
                + "differ from the eastern ones in every way. "
                + "Their histories are short, and the forecast reaches 70 years. "
                + "Where an interval holds zero, that shows weak evidence, and not that the policy "
                + "had no effect."
        );
        return result;
    }

    /// <summary>The same panel, with the treated states' labels shuffled among them.</summary>
    private static Panel Relabelled(Panel panel, Rng rng)
    {
        int[] treated = panel.TreatedRows();
        string[] labels = [.. panel.Units];
        foreach (var (unit, other) in treated.Zip(rng.Permutation(treated.Length)))
            labels[unit] = panel.Units[treated[other]];
        return new PanelEdit(panel) { Labels = labels }.Build();
    }

    private static string Finding(Table published, KeptEstimate[] fits)
    {
        Table network = published.Where("method", "paper-encoder-decoder");
        string Cell(string column) => Wording.Short(network.Numbers(column)[0]);
        string spread = Cell("lowest") == "" ? "" : $" (from {Cell("lowest")} to {Cell("highest")} over the seeds)";

        string lowest = Wording.Short(fits.Min(fit => fit.Estimate.Att));
        string highest = Wording.Short(fits.Max(fit => fit.Estimate.Att));
        int above = fits.Count(fit => fit.Inference!.Interval.Lower > 0);
        int below = fits.Count(fit => fit.Inference!.Interval.Upper < 0);
        string verdict = "These data do not establish that the policy raised spending, nor that it lowered it.";
        if (above > fits.Length / 2 && below == 0)
            verdict = "On balance these data support a rise in spending.";
        else if (below > fits.Length / 2 && above == 0)
            verdict = "On balance these data support a fall in spending.";
        return $"{verdict} By the published protocol, the encoder-decoder gives {Cell("ours")} log points{spread}, "
            + "against the "
            + "paper's 0.681. That protocol reads treated outcomes. "
            + $"Without them, {fits.Length} estimates run from {lowest} to {highest}: "
            + $"{above} have a 95% interval above zero, {below} below it, and {fits.Length - above - below} cannot "
            + "rule out zero.";
    }

    private Func<KeptEstimate> Fit(Panel panel, Method method, Inference? inference) =>
        run.Estimate(HomesteadAsPublished.For(method, panel), method, inference);

    /// <summary>The treated states, by their number of observations before adoption.</summary>
    private IEnumerable<string> StatesWithHistory(Func<int, bool> length)
    {
        int History(int unit) => window.Series(unit)[..window.Adoption(unit)].Present().Length;
        return window.TreatedRows().Where(unit => length(History(unit))).Select(unit => window.Units[unit]);
    }

    private sealed record CheckedFits(
        Func<KeptEstimate> Original,
        Func<KeptEstimate> PlusOne,
        Func<KeptEstimate>[] Reordered
    )
    {
        public object?[] Cells()
        {
            Estimate original = Original().Estimate;
            double[] reordered = Array.ConvertAll(Reordered, fit => fit().Estimate.Att);
            return
            [
                original.Method.Name,
                original.Att,
                PlusOne().Estimate.Att - original.Att,
                reordered.Min(),
                reordered.Max(),
            ];
        }
    }
}
