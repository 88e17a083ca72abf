using MathNet.Numerics.Statistics;
using RnnCounterfactual.Studies.Running;

namespace RnnCounterfactual.Studies.Others;

/// <summary>The placebo experiments of Poulos and Zeng's section 4: Table 1 and Figures 1 to 3.</summary>
internal sealed class PlaceboStudy
{
    private const double Middle = 0.5;

    // Each run shuffles the units on a stream of its own, after those of the generated panels.
    private const int FirstRunStream = 100;

    private static readonly Method[] Methods =
    [
        new Did(),
        new PaperEncoderDecoder(),
        new PaperLstm(),
        new McNnm(),
        new Scm(),
        new ScmL1Horizontal { CommonHistory = true },
        new PaperVar(),
        new EncoderDecoder(),
        new Lstm(),
        new Sdid(),
        new LassoVar(),
    ];

    /// <summary>Table 1 of the paper, for the first seven methods.</summary>
    private static readonly Dictionary<string, double[]> Paper = new()
    {
        [PlaceboPanels.Education] = [1.611, 1.264, 1.085, 1.308, 0.467, 0.478, 0.314],
        [PlaceboPanels.Processes] = [0.449, 0.449, 0.449, 0.449, 0.448, 0.448, 0.449],
        [PlaceboPanels.Sines] = [0.467, 0.405, 0.398, 0.457, 0.349, 0.285, 0.326],
        [PlaceboPanels.Stocks] = [0.023, 0.023, 0.023, 0.023, 0.022, 0.023, 0.024],
    };

    private readonly StudyRun run;
    private readonly Dictionary<string, Panel> panels;
    private readonly Experiment[] main;
    private readonly Experiment[] byStart;
    private readonly Experiment[] byShape;

    public PlaceboStudy(StudyRun run)
    {
        this.run = run;
        int units = run.Study.Full ? 1000 : 40;
        int periods = run.Study.Full ? 500 : 100;
        panels = PlaceboPanels.Load(run, units, periods);

        IEnumerable<Experiment> Whole(string name, double start) =>
            Plan(name, units, name == PlaceboPanels.Education ? int.MaxValue : periods, start, Methods);
        main = [.. panels.Keys.SelectMany(name => Whole(name, Middle))];
        byStart =
        [
            .. from name in panels.Keys.Intersect([PlaceboPanels.Education, PlaceboPanels.Processes])
            from start in (double[])[0.25, Middle, 0.75]
            from experiment in Whole(name, start)
            select experiment,
        ];
        byShape = panels.TryGetValue(PlaceboPanels.Stocks, out Panel? stocks) ? [.. PlanShapes(stocks)] : [];
    }

    public StudyResult WriteUp()
    {
        IEnumerable<Trial> trials = main.Concat(byStart).Concat(byShape).SelectMany(experiment => experiment.Results);
        run.Warnings.AddRange(trials.Select(trial => trial.Refusal).OfType<string>().Distinct());

        Table errors = Errors("table-1", main);
        object? Published(Experiment experiment) =>
            Paper[experiment.Data].Cast<object?>().ElementAtOrDefault(Array.IndexOf(Methods, experiment.Method));
        var first = new Table(
            errors.Name,
            [.. errors.Columns, "paper"],
            main.Select(experiment => (object?[])[.. experiment.Cells(), Published(experiment)])
        );
        string best = string.Join(
            "; ",
            main.GroupBy(experiment => experiment.Data).Select(own => $"{BestLeakFree(own).Name} on {own.Key}")
        );
        bool oneWins = main.GroupBy(experiment => experiment.Data).Select(BestLeakFree).Distinct().Count() == 1;
        string finding =
            (oneWins ? "One method predicts best on every panel. " : "No method predicts best on every panel. ")
            + "Among the methods that never see the outcomes that they predict, the lowest error comes from "
            + $"{best}. The paper-* methods do see them, one period back or less, so theirs is "
            + "an easier task.";
        StudyResult result = run.Begin("How well does each method predict untreated outcomes?", finding, first);
        Report report = result.Report;
        report
            .Attach(first)
            .Paragraph(
                $"Table 1: mean RMSE over {main[0].Trials.Length} runs, with half of the units adopting from the "
                    + "middle on. The generated panels and the stocks are not the paper's own draws."
            );
        foreach (var (k, data) in first.Texts("data").Distinct().Index())
            report.Add(
                Forest.Of(first.Where("data", data), "method", "rmse", "Mean RMSE", $"Table 1, {data}.") with
                {
                    Name = $"table-1-{k + 1}",
                }
            );

        var correlations = new Table(
            "figure-1",
            ["data", "lag", "autocorrelation"],
            panels.SelectMany(panel => PlaceboPanels.Autocorrelations(panel.Key, panel.Value))
        );
        var byLag = ComparisonPlots.Lines(correlations, "data", "lag", "autocorrelation", "Lag", "Autocorrelation");
        report.Add(new Figure("figure-1", "Figure 1: the mean autocorrelation of each panel's series.", byLag));

        foreach (var (letter, own) in "ab".Zip(byStart.GroupBy(experiment => experiment.Data)))
        {
            var plot = ComparisonPlots.Lines(
                Errors("", own),
                "method",
                "start",
                "rmse",
                "First placebo adoption, as a share of the periods",
                "Mean RMSE"
            );
            report.Add(
                new Figure(
                    $"figure-2{letter}",
                    $"Figure 2, {own.Key}: the error by when the placebo treatment starts.",
                    plot
                )
            );
        }
        report.Attach(Errors("figure-2", byStart));

        if (byShape.Length > 0)
        {
            Table shapes = Errors("figure-3", byShape);
            var plot = ComparisonPlots.Lines(shapes, "method", "units", "rmse", "Stocks", "Mean RMSE");
            report.Add(
                new Figure(
                    "figure-3",
                    "Figure 3: stock returns, from thin panels to fat ones with the same number of cells.",
                    plot
                )
            );
            report.Attach(shapes);
        }
        return result;
    }

    private static Table Errors(string name, IEnumerable<Experiment> experiments) =>
        Table.Of(name, "data,units,periods,start,method,reads_treated,rmse,plus_minus", experiments, experiment =>
            experiment.Cells()
        );

    private static Method BestLeakFree(IEnumerable<Experiment> experiments) =>
        experiments
            .Where(experiment => experiment.Method is Estimator && experiment.Errors.Length > 0)
            .MinBy(experiment => experiment.Errors.Mean())!
            .Method;

    /// <summary>
    /// From thin to fat, at one number of cells: the paper's 400,000, or as many as every shape can take from the file.
    /// </summary>
    private IEnumerable<Experiment> PlanShapes(Panel stocks)
    {
        const int Fattest = 10;
        bool full = run.Study.Full;
        int thinUnits = Math.Min(full ? 200 : 16, stocks.Units.Count / Fattest) / 2 * 2;
        int thinPeriods = Math.Min(full ? 2000 : 250, stocks.Periods.Count);
        Method[] methods = Array.FindAll(Methods, method =>
            method is PaperEncoderDecoder or Scm or ScmL1Horizontal or PaperVar or EncoderDecoder
        );
        IEnumerable<int> widths = full ? Enumerable.Range(1, Fattest) : [1, 2, 5];
        return widths.SelectMany(width =>
            Plan(PlaceboPanels.Stocks, thinUnits * width, thinPeriods / width, Middle, methods)
        );
    }

    /// <summary>Half of the units adopt, at dates spread evenly from a share of the periods to the end.</summary>
    private Experiment[] Plan(string name, int mostUnits, int mostPeriods, double start, Method[] methods)
    {
        Panel source = panels[name];
        int seed = run.Study.Seed;
        int treated = Math.Min(mostUnits, source.Units.Count) / 2;
        int units = 2 * treated;
        int periods = Math.Min(mostPeriods, source.Periods.Count);
        int first = (int)(start * periods);
        int Adoption(int unit) => unit < treated ? first + unit * (periods - first) / treated : periods;
        Panel Draw(int number)
        {
            int[] drawn = new Rng(seed, FirstRunStream + number).Permutation(source.Units.Count)[..units];
            return new PanelEdit(source)
            {
                Units = drawn,
                Periods = Arrays.Upto(periods),
                Adoption = Adoption,
            }.Build();
        }

        string key = $"{FitStore.Fingerprint(source)} {units} {periods} {start} {seed}";
        Experiment PlanMethod(Method method)
        {
            Func<Trial> Add(int number) =>
                run.Fits.AddTrial($"{key} {number}", () => Draw(number), method with { Seed = seed + number });
            return new Experiment(
                name,
                units,
                periods,
                start,
                method,
                Array.ConvertAll(Arrays.Upto(run.Repeats(quick: 3, full: 100)), Add)
            );
        }
        return Array.ConvertAll(methods, PlanMethod);
    }

    private sealed record Experiment(
        string Data,
        int Units,
        int Periods,
        double Start,
        Method Method,
        Func<Trial>[] Trials
    )
    {
        public IEnumerable<Trial> Results => Trials.Select(trial => trial());

        public double[] Errors => Results.Select(trial => trial.Rmse).Present();

        public object?[] Cells()
        {
            double plusMinus = 1.96 * Errors.StandardDeviation() / Math.Sqrt(Errors.Length);
            return
            [
                Data,
                Units,
                Periods,
                Start,
                Method.Name,
                Method is Estimator ? "no" : "yes",
                Errors.Mean(),
                plusMinus,
            ];
        }
    }
}
