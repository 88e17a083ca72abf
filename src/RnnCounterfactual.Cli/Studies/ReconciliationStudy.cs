namespace RnnCounterfactual.Cli;

/// <summary>Cengiz and Tekguc's placebo experiment, laid out as their Tables 2 to 4 and A.2 to A.4.</summary>
internal static class ReconciliationStudy
{
    private static readonly string[] Levels = ["overall", "top", "bottom"];
    private static readonly string[] OtherMethods = ["gsc", "ife", "mc-nnm", "scm", "scm-l1", "scm-l1-horizontal"];

    private static readonly (string Name, string Estimator, bool Log, double[][] Paper, string Caption)[] Main =
    [
        ("table-2", "gsc", false, ReconciliationFigures.Table2, "Table 2: gsc in levels."),
        ("table-3", "twfe", true, ReconciliationFigures.Table3, "Table 3: two-way fixed effects in logs."),
        ("table-4", "gsc", true, ReconciliationFigures.Table4, "Table 4: gsc in logs."),
        ("table-a4", "fd", true, ReconciliationFigures.TableA4, "Table A.4: first differences in logs."),
    ];

    public static Action Plan(Study study)
    {
        ReconciliationData[] sets = ReconciliationData.Load(study);
        var hashes = sets.ToDictionary(d => d.Name, d => string.Concat(d.Series.Select(s => JobStore.Describe(Simulated.Untreated(s))[..8])));
        Func<double[]> Job(ReconciliationData data, string estimator, bool log, int treated = 1, int scenario = 0, int quickRuns = 60)
        {
            var experiment = new ReconciliationExperiment(estimator, log, treated, data.PrePeriods[scenario % 2], ((int[])[1, 4, 12])[scenario / 2], study.Repeats(quickRuns, 250), study.Call.Seed);
            Func<JobStore.Outcome> job = study.Jobs.Add($"{experiment} {hashes[data.Name]}", work => new(experiment.Run(data.Series, work), []));
            return () => job().Numbers;
        }
        var main = Array.ConvertAll(Main, t => sets.SelectMany(data => ((int[])[1, 5]).Select(treated => (Data: data, Treated: treated, Runs: Vec.Of(6, s => Job(data, t.Estimator, t.Log, treated, s))))).ToArray());
        var methods = sets.SelectMany(data => OtherMethods.Select((m, k) => (Data: data, Column: k, Run: Job(data, m, true, quickRuns: m == "gsc" ? 60 : 20)))).ToArray();
        var instruments = sets.SelectMany(data => Vec.Of(4, k => (Data: data, Column: k, Run: Job(data, k < 2 ? "2sls-common" : "2sls-own", k % 2 == 1)))).ToArray();

        return () =>
        {
            static double? Published(double[][] table, int row, int column) => row < 0 ? null : table.ElementAtOrDefault(row)?[column];
            Table weights = Table.Of("weights", "data,scale,paper_lowest,paper_highest,lowest,highest,equal,structural,variance,shrinkage,bottom_up,angle,b_over_a",
                from data in sets from t in (int[])[0, 2] select (data, t), x =>
                {
                    double[][] cells = [.. main[x.t].Where(b => b.Data == x.data).SelectMany(b => b.Runs).Select(r => r())];
                    double[] paper = x.data.PaperBlock < 0 ? [double.NaN] : [.. Main[x.t].Paper[6 * x.data.PaperBlock], .. Main[x.t].Paper[6 * x.data.PaperBlock + 3]];
                    return [x.data.Name, Main[x.t].Log ? "logs" : "levels", paper.Min(), paper.Max(), cells.Min(c => c[0]), cells.Max(c => c[0]), .. ((int[])[0, 5, 6, 7, 8, 3, 4]).Select(k => (object?)Stats.Mean(cells.Select(c => c[k])))];
                });
            Report report = study.Begin("Does reconciliation make counterfactuals more accurate?",
                "After reconciliation with equal weights, gsc's error relative to its error before is " + string.Join("; ", weights.Rows.Select(r => $"{Text.Cell(r[6])} for {r[0]} in {r[1]}")) + ". Below 1 is a gain.", weights);
            foreach (ReconciliationData data in sets)
                report.Paragraph($"Data, {data.Name}: {data.Note}");
            report.Add(weights, "gsc's overall ratio: its range over the twelve scenarios in the paper and here, its mean under each kind of weights, and the median angle and b/a under equal weights.");
            foreach (var (table, blocks) in Main.Zip(main))
            {
                report.Add(Table.Of(table.Name, "data,treated,level,source,h1_short,h1_long,h4_short,h4_long,h12_short,h12_long",
                    from block in blocks
                    from level in Vec.Range(3)
                    from ours in (bool[])[true, false]
                    let row = block.Data.PaperBlock * 6 + block.Treated / 5 * 3 + level
                    where ours || Published(table.Paper, row, 0) is not null
                    select (block, level, ours, row),
                    x => [x.block.Data.Name, x.block.Treated, Levels[x.level], x.ours ? "ours" : "paper", .. Vec.Of<object?>(6, s => x.ours ? x.block.Runs[s]()[x.level] : Published(table.Paper, x.row, s))]),
                    $"{table.Caption} Columns are the horizon, after the short or the long training period.");
            }
            report.Add(Table.Of("table-a2", "data,method,ours,paper", methods, m => [m.Data.Name, OtherMethods[m.Column], m.Run()[0], Published(ReconciliationFigures.TableA2, m.Data.PaperBlock, m.Column)]),
                    "Table A.2: other methods in logs, with one treated unit, one period ahead.")
                .Add(Table.Of("table-a3", "data,instrument,scale,level,ours,paper", from i in instruments from level in Vec.Range(3) select (i, level), x =>
                    [x.i.Data.Name, x.i.Column < 2 ? "common" : "by series", x.i.Column % 2 == 1 ? "logs" : "levels", Levels[x.level], x.i.Run()[x.level], Published(ReconciliationFigures.TableA3, x.i.Data.PaperBlock * 3 + x.level, x.i.Column)]),
                    "Table A.3: two-stage least squares. The measurement error holds a tenth of the standardised outcome, where the paper adds a tenth of the outcome.")
                .Add(Table.Of("stationarity", "data,factors,lag_coefficient,lower,upper", from data in sets from factors in (int[])[0, 2] select (data, factors), x =>
                {
                    Coefficient lag = PanelRegression.Stationarity(new Panel(Simulated.Untreated(x.data.Series[0].Slice(0, x.data.PrePeriods[1]).Map(Math.Log))), x.factors).Coefficients[0];
                    return [x.data.Name, x.factors, lag.Value, lag.Interval.Lower, lag.Interval.Upper];
                }), "The stationarity check on the log total, over the first long training period.");
        };
    }
}
