using RnnCounterfactual.Studies.Running;

namespace RnnCounterfactual.Studies.Reconciling;

/// <summary>Cengiz and Tekguc's placebo experiment, laid out as their Tables 2 to 4 and A.2 to A.4.</summary>
internal sealed class ReconciliationStudy
{
    private static readonly string[] Levels = ["overall", "top", "bottom"];
    private static readonly int[] TreatedCounts = [1, 5];
    private static readonly int[] Horizons = [1, 4, 12];

    private static readonly PaperTable[] MainTables =
    [
        new("table-2", "gsc", Log: false, ReconciliationFigures.Table2, "Table 2: gsc in levels."),
        new("table-3", "twfe", Log: true, ReconciliationFigures.Table3, "Table 3: two-way fixed effects in logs."),
        new("table-4", "gsc", Log: true, ReconciliationFigures.Table4, "Table 4: gsc in logs."),
        new("table-a4", "fd", Log: true, ReconciliationFigures.TableA4, "Table A.4: first differences in logs."),
    ];

    private readonly StudyRun run;
    private readonly ReconciliationData[] sets;
    private readonly Dictionary<PaperTable, Block[]> blocks = [];
    private readonly List<Variant> methods = [];
    private readonly List<Variant> instruments = [];

    public ReconciliationStudy(StudyRun run)
    {
        this.run = run;
        sets = ReconciliationData.Load(run);
        foreach (PaperTable table in MainTables)
            blocks[table] = [.. from data in sets from treated in TreatedCounts select PlanBlock(table, data, treated)];

        // The other methods are slow, and get fewer runs unless the study is full.
        foreach (ReconciliationData data in sets)
        {
            foreach (var (column, method) in ReconciliationExperiment.Methods.Index())
                methods.Add(PlanVariant(data, column, method.Name, log: true, quickRuns: method is Gsc ? 60 : 20));
        }
        foreach (ReconciliationData data in sets)
        {
            var kinds =
                from estimator in (string[])["2sls-common", "2sls-own"]
                from log in (bool[])[false, true]
                select (estimator, log);
            foreach (var (column, (estimator, log)) in kinds.Index())
                instruments.Add(PlanVariant(data, column, estimator, log, quickRuns: 60));
        }
    }

    public StudyResult WriteUp()
    {
        const string WeightsColumns =
            "data,scale,paper_lowest,paper_highest,lowest,highest,equal,"
            + "structural,variance,shrinkage,bottom_up,angle,b_over_a";
        IEnumerable<object?[]> weightsRows =
            from data in sets
            from table in MainTables
            where table.Estimator == "gsc"
            select WeightsRow(data, table);
        var weights = new Table("weights", WeightsColumns.Split(','), weightsRows);
        var ratios = weights.Numbers("equal").Zip(weights.Texts("data"), weights.Texts("scale"));
        string listed = string.Join(
            "; ",
            ratios.Select(row => $"{Wording.Short(row.First)} for {row.Second} in {row.Third}")
        );
        int gains = weights.Numbers("equal").Count(ratio => ratio < 1);
        string verdict =
            gains == weights.Rows.Count ? "Reconciliation made the counterfactuals more accurate in every setting."
            : gains > 0 ? "Reconciliation made the counterfactuals more accurate in some settings."
            : "Reconciliation did not make the counterfactuals more accurate.";
        string finding =
            $"{verdict} After reconciliation with equal weights, gsc's error relative to its error before is {listed}. "
            + "Below 1 is a gain.";

        StudyResult result = run.Begin("Does reconciliation make counterfactuals more accurate?", finding, weights);
        Report report = result.Report;
        foreach (ReconciliationData data in sets)
            report.Paragraph($"Data, {data.Name}: {data.Note}");
        report.Add(
            weights,
            "gsc's overall ratio: its range over the twelve scenarios in the paper and here, its mean under "
                + "each kind of weights, and the median angle and b/a under equal weights."
        );
        foreach (PaperTable table in MainTables)
        {
            string[] columns = "data,treated,level,source,h1_short,h1_long,h4_short,h4_long,h12_short,h12_long".Split(
                ','
            );
            IEnumerable<object?[]> rows = blocks[table].SelectMany(block => BlockRows(table, block));
            report.Add(
                new Table(table.Name, columns, rows),
                $"{table.Caption} Columns are the horizon, after the short or the long training period."
            );
        }

        report.Add(
            Table.Of("table-a2", "data,method,ours,paper", methods, MethodRow),
            "Table A.2: other methods in logs, with one treated unit, one period ahead."
        );
        var byInstrument = new Table(
            "table-a3",
            ["data", "instrument", "scale", "level", "ours", "paper"],
            instruments.SelectMany(InstrumentRows)
        );
        report.Add(
            byInstrument,
            "Table A.3: two-stage least squares. "
                + "The measurement error holds a tenth of the standardised outcome, where the paper adds a tenth "
                + "of the outcome."
        );
        var stationarity = new Table(
            "stationarity",
            ["data", "factors", "lag_coefficient", "lower", "upper"],
            sets.SelectMany(StationarityRows)
        );
        report.Add(stationarity, "The stationarity check on the log total, over the first long training period.");
        return result;
    }

    private static string Scale(bool log) => log ? "logs" : "levels";

    private static double[]? PaperRow(double[][] table, int? row) =>
        row is null ? null : table.ElementAtOrDefault(row.Value);

    private static double[]? PaperRow(PaperTable table, ReconciliationData data, int treated, int level)
    {
        int? block = data.PaperBlock * TreatedCounts.Length + Array.IndexOf(TreatedCounts, treated);
        return PaperRow(table.Figures, block * Levels.Length + level);
    }

    private static IEnumerable<object?[]> BlockRows(PaperTable table, Block block)
    {
        foreach (var (level, name) in Levels.Index())
        {
            object?[] labels = [block.Data.Name, block.Treated, name];
            yield return [.. labels, "ours", .. block.Scenarios.Select(ratios => ratios().ByLevel[level])];
            if (PaperRow(table, block.Data, block.Treated, level) is { } paper)
                yield return [.. labels, "paper", .. paper];
        }
    }

    private static object?[] MethodRow(Variant method)
    {
        double? paper = PaperRow(ReconciliationFigures.TableA2, method.Data.PaperBlock)?[method.Column];
        return [method.Data.Name, method.Experiment.Estimator, method.Ratios().Overall, paper];
    }

    private static IEnumerable<object?[]> InstrumentRows(Variant variant)
    {
        string instrument = variant.Experiment.Estimator == "2sls-common" ? "common" : "by series";
        foreach (var (level, name) in Levels.Index())
        {
            double? paper = PaperRow(ReconciliationFigures.TableA3, variant.Data.PaperBlock * Levels.Length + level)?[
                variant.Column
            ];
            yield return
            [
                variant.Data.Name,
                instrument,
                Scale(variant.Experiment.Log),
                name,
                variant.Ratios().ByLevel[level],
                paper,
            ];
        }
    }

    private static IEnumerable<object?[]> StationarityRows(ReconciliationData data)
    {
        Panel total = data.Series[0].Between(1, data.PrePeriods[1]).Log();
        foreach (int factors in (int[])[0, 2])
        {
            Coefficient lag = PanelRegression.Stationarity(total, factors).Coefficients[0];
            yield return [data.Name, factors, lag.Value, lag.Interval.Lower, lag.Interval.Upper];
        }
    }

    private object?[] WeightsRow(ReconciliationData data, PaperTable table)
    {
        ErrorRatios[] ours =
        [
            .. from block in blocks[table] where block.Data == data from ratios in block.Scenarios select ratios(),
        ];
        double[] paper =
        [
            .. TreatedCounts.SelectMany(treated => PaperRow(table, data, treated, level: 0) ?? [double.NaN]),
        ];
        double[] overall = Array.ConvertAll(ours, ratios => ratios.Overall);
        double Mean(Func<ErrorRatios, double> part) => ours.Select(part).MeanOfPresent();
        double[] byWeights = Array.ConvertAll(Arrays.Upto(ours[0].ByWeights.Length), k =>
            Mean(ratios => ratios.ByWeights[k])
        );
        return
        [
            data.Name,
            Scale(table.Log),
            paper.Min(),
            paper.Max(),
            overall.Min(),
            overall.Max(),
            overall.MeanOfPresent(),
            .. byWeights,
            Mean(ratios => ratios.Angle),
            Mean(ratios => ratios.Move),
        ];
    }

    private Block PlanBlock(PaperTable table, ReconciliationData data, int treated)
    {
        IEnumerable<ReconciliationExperiment> scenarios =
            from horizon in Horizons
            from prePeriods in data.PrePeriods
            select new ReconciliationExperiment(
                table.Estimator,
                table.Log,
                treated,
                prePeriods,
                horizon,
                run.Repeats(quick: 60, full: 250),
                run.Study.Seed
            );
        return new Block(data, treated, [.. scenarios.Select(scenario => Add(scenario, data))]);
    }

    private Variant PlanVariant(ReconciliationData data, int column, string estimator, bool log, int quickRuns)
    {
        var experiment = new ReconciliationExperiment(
            estimator,
            log,
            Treated: 1,
            data.PrePeriods[0],
            Horizon: 1,
            run.Repeats(quickRuns, full: 250),
            run.Study.Seed
        );
        return new Variant(data, column, experiment, Add(experiment, data));
    }

    private Func<ErrorRatios> Add(ReconciliationExperiment experiment, ReconciliationData data)
    {
        string hashes = string.Concat(data.Series.Select(series => FitStore.Fingerprint(series)[..8]));
        Func<double[]> numbers = run.Fits.Add($"{experiment} {hashes}", cancellation =>
            experiment.Run(data.Series, cancellation).ToNumbers()
        );
        return () => ErrorRatios.FromNumbers(numbers());
    }

    private sealed record PaperTable(string Name, string Estimator, bool Log, double[][] Figures, string Caption);

    /// <summary>The six scenarios of a table for one set of data and one number of treated units.</summary>
    private sealed record Block(ReconciliationData Data, int Treated, Func<ErrorRatios>[] Scenarios);

    /// <summary>One scenario of the appendix, with its column in the paper's table.</summary>
    private sealed record Variant(
        ReconciliationData Data,
        int Column,
        ReconciliationExperiment Experiment,
        Func<ErrorRatios> Ratios
    );
}
