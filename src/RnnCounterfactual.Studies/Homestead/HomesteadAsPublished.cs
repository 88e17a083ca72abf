using RnnCounterfactual.Studies.Running;

namespace RnnCounterfactual.Studies.Homestead;

/// <summary>The first part of the homestead study: the paper's tables, by the paper's protocol.</summary>
internal sealed class HomesteadAsPublished
{
    /// <summary>
    /// As the authors' code runs them. Its cross-validation chose a zero penalty for MC-NNM, and its SCM-L1 is the
    /// horizontal lasso.
    /// </summary>
    public static readonly Method[] Methods =
    [
        new Did { NeverTreated = true },
        new PaperEncoderDecoder(),
        new PaperLstm(),
        new McNnm
        {
            Penalty = 0,
            OverlapWeights = false,
            AdjustOutcomes = false,
        },
        new Scm(),
        new ScmL1Horizontal { CommonHistory = true },
        new PaperVar(),
    ];

    private static readonly string[] OtherImputations = [.. HomesteadData.Checksums.Keys.Skip(1)];

    private readonly StudyRun run;

    /// <summary>For each version of the data, each method's fits.</summary>
    private readonly Dictionary<string, SeededFits[]> fits = [];
    private readonly List<SettingsRow> settings = [];

    public HomesteadAsPublished(StudyRun run, Panel carried)
    {
        this.run = run;
        SeededFits[] FitAll(Panel panel, int seeds) => Array.ConvertAll(Methods, method => Fit(panel, method, seeds));
        fits["locf"] = FitAll(carried, run.Repeats(quick: 10, full: 10));
        fits["placebo"] = FitAll(BeforeTreatment(carried), run.Repeats(quick: 10, full: 10));
        foreach (string imputation in OtherImputations)
            fits[imputation] = FitAll(HomesteadData.Load(run, imputation).Filled, run.Repeats(quick: 2, full: 10));

        foreach (var (network, published) in Methods.OfType<PaperNetwork>().Zip(HomesteadFigures.Settings))
        {
            foreach (var (variant, estimate) in Variants(network).Zip(published))
                settings.Add(
                    new SettingsRow(variant, estimate, Fit(carried, variant, run.Repeats(quick: 1, full: 10)))
                );
        }
    }

    public Table MainTable => Compared("table-2", "locf");

    /// <summary>Only the methods with overlap weights get the covariates.</summary>
    public static Panel For(Method method, Panel panel) =>
        method is PaperNetwork or RecurrentEstimator or McNnm
            ? panel
            : new PanelEdit(panel) { Covariates = [] }.Build();

    public void WriteUp(Report report, Panel observed)
    {
        const string Columns =
            "Ours is the mean over the seeds, with the lowest and highest beside it. "
            + "Limits are by the paper's Algorithm 1, which is not calibrated.";
        const string Axis = "Effect on log spending per head";
        report.Heading("Part 1: as published");
        report.Paragraph(
            "The same data, the same averaging and the same one-step-ahead protocol as the authors' code. "
                + "The three paper-* methods read the treated states' outcomes after adoption."
        );
        report.Add(
            MainTable,
            $"Table 2: the effect on log spending per head, 1869 to {PublishedWindow.LastYear}. {Columns}"
        );
        report.Add(
            Compared("table-2-placebo", "placebo"),
            "Table 2, second column: the same on the years before 1869, with adoption pretended halfway."
        );

        KeptEstimate encoderDecoder = fits["locf"][Array.IndexOf(Methods, new PaperEncoderDecoder())].BySeed[0]();
        var window = new PublishedWindow(encoderDecoder.Estimate);
        report.Add(window.Trajectories()).Add(window.Gaps(encoderDecoder.Inference!));

        Table[] byImputation = Array.ConvertAll(OtherImputations, imputation =>
            Compared("table-sm-1", imputation).Prepend("imputation", imputation)
        );
        Table imputations = Table.Stack(byImputation);
        report
            .Attach(imputations)
            .Add(
                Forest.Of(
                    imputations,
                    "imputation,method",
                    "ours",
                    Axis,
                    "Table SM-1: under the authors' other imputations."
                )
            );
        const string SettingsColumns =
            "method,activation,units,patience,dropout,paper,ours,lowest,highest,lower,upper,seeds";
        Table bySettings = Table.Of("table-sm-2", SettingsColumns, settings, row => row.Cells());
        const string SettingsCaption =
            "Table SM-2: under 16 settings of the networks, named by their activation, units, patience and dropout.";
        report
            .Attach(bySettings)
            .Add(Forest.Of(bySettings, "method,activation,units,patience,dropout", "ours", Axis, SettingsCaption));
        report.Add(
            Plots.Design(observed) with
            {
                Name = "figure-sm-1",
                Caption = "Figure SM-1: the cells that are missing, and were imputed. The treated states are on top.",
            }
        );
    }

    /// <summary>The 16 settings of Table SM-2, in its order.</summary>
    private static IEnumerable<PaperNetwork> Variants(PaperNetwork network) =>
        from dropout in (double[])[0.5, 0.2]
        from patience in (int[])[50, 25]
        from units in (int[])[256, 128]
        from activation in (Activation[])[Activation.Sigmoid, Activation.Tanh]
        select network with
        {
            Activation = activation,
            HiddenUnits = units,
            Patience = patience,
            Dropout = dropout,
        };

    /// <summary>
    /// The years before the first adoption. The treated states adopt halfway (section 5.4), and all at once, as in the
    /// authors' script.
    /// </summary>
    private static Panel BeforeTreatment(Panel panel)
    {
        int[] treated = panel.TreatedRows();
        int end = treated.Min(panel.Adoption);
        return new PanelEdit(panel)
        {
            Periods = Arrays.Upto(end),
            Adoption = unit => treated.Contains(unit) ? end / 2 : end,
        }.Build();
    }

    private SeededFits Fit(Panel panel, Method method, int seeds)
    {
        Func<KeptEstimate> WithSeed(int seed) =>
            run.Estimate(For(method, panel), method with { Seed = seed }, new PublishedRandomization());
        return new SeededFits([.. Enumerable.Range(1, method is PaperNetwork ? seeds : 1).Select(WithSeed)]);
    }

    private Table Compared(string name, string data)
    {
        object?[] Row(int m) => [Methods[m].Name, .. HomesteadFigures.Estimates[data][m], .. fits[data][m].Cells()];
        return Table.Of(
            name,
            "method,paper,paper_lower,paper_upper,ours,lowest,highest,lower,upper,seeds",
            Arrays.Upto(Methods.Length),
            Row
        );
    }

    private sealed record SeededFits(Func<KeptEstimate>[] BySeed)
    {
        /// <summary>The mean over the seeds, the lowest and highest, the limits, and the number of seeds.</summary>
        public object?[] Cells()
        {
            KeptEstimate[] kept = Array.ConvertAll(BySeed, fit => fit());
            double[] averages = Array.ConvertAll(kept, fit => new PublishedWindow(fit.Estimate).Average());
            double half = kept.Average(fit => new PublishedWindow(fit.Estimate).AverageHalfWidth(fit.Inference!));
            double mean = averages.Average();
            object?[] range = kept.Length > 1 ? [averages.Min(), averages.Max()] : [null, null];
            return [mean, .. range, mean - half, mean + half, kept.Length];
        }
    }

    private sealed record SettingsRow(PaperNetwork Network, double Paper, SeededFits Fits)
    {
        public object?[] Cells() =>
            [
                Network.Name,
                Wording.Kebab(Network.Activation.ToString()),
                Network.HiddenUnits,
                Network.Patience,
                Network.Dropout,
                Paper,
                .. Fits.Cells(),
            ];
    }
}
