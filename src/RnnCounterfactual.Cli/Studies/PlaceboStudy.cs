namespace RnnCounterfactual.Cli;

/// <summary>The placebo experiments of Poulos and Zeng's section 4: Table 1 and Figures 1 to 3.</summary>
internal static class PlaceboStudy
{
    private const string Education = "education", Processes = "Gaussian processes", Sines = "sine waves", Stocks = "stock returns";

    private static readonly Method[] Methods =
        [new Did(), new PaperEncoderDecoder(), new PaperLstm(), new McNnm(), new Scm(), new ScmL1Horizontal { CommonHistory = true }, new PaperVar(), new EncoderDecoder(), new Lstm(), new Sdid(), new LassoVar()];

    /// <summary>Table 1 of the paper, for the first seven methods.</summary>
    private static readonly Dictionary<string, double[]> Paper = new()
    {
        [Education] = [1.611, 1.264, 1.085, 1.308, 0.467, 0.478, 0.314],
        [Processes] = [0.449, 0.449, 0.449, 0.449, 0.448, 0.448, 0.449],
        [Sines] = [0.467, 0.405, 0.398, 0.457, 0.349, 0.285, 0.326],
        [Stocks] = [0.023, 0.023, 0.023, 0.023, 0.022, 0.023, 0.024],
    };

    public static Action Plan(Study study)
    {
        var (units, periods) = study.IsFull ? (1000, 500) : (40, 100);
        int runs = study.Repeats(3, 100), seed = study.Call.Seed;
        Dictionary<string, Grid> data = [];
        if (study.Call["data"] is null || study.Find(HomesteadData.FileName("locf")) is not null)
            AddEducation(study, data);
        // The paper gives no length scale. A short one matches its quickly decaying autocorrelation, and the standard deviation matches its errors.
        data[Processes] = Simulated.Untreated(Simulated.GaussianProcesses(units, periods, new Rng(seed, 1), lengthScale: 2, sd: 0.45));
        data[Sines] = Simulated.Untreated(Simulated.Sines(units, periods, new Rng(seed, 2)));
        if (study.Open("stock-returns.csv", new PanelColumns("ticker", "date", "ret"))?.Build().Grid is { } stocks)
            data[Stocks] = stocks.PickUnits(stocks.CanonicalOrder());
        foreach (string absent in Paper.Keys.Except(data.Keys))
            study.Warnings.Add($"The {absent} panel is left out: --data has no {(absent == Stocks ? "stock-returns.csv (ticker, date, ret)" : HomesteadData.FileName("locf"))}.");

        var hashes = data.ToDictionary(d => d.Key, d => JobStore.Describe(d.Value));
        Cell[] Experiment(string name, int n, int t, double ratio, IEnumerable<Method> methods)
        {
            Grid source = data[name];
            (n, t) = (Math.Min(n, source.Units.Length) / 2 * 2, Math.Min(t, source.Periods.Length));
            Grid Draw(int run) => source.PickUnits(new Rng(seed, 100 + run).Permutation(source.Units.Length)[..n]).PickPeriods(Vec.Range(t)).Treat(n / 2, (int)(ratio * t), staggered: true);
            return [.. methods.Select(m => new Cell(name, n, t, ratio, m, Vec.Of(runs, run => study.Jobs.Trial($"{hashes[name]} {n} {t} {ratio} {seed} {run}", () => Draw(run), m with { Seed = seed + run }))))];
        }
        Cell[] Whole(string name, double ratio) => Experiment(name, units, name == Education ? int.MaxValue : periods, ratio, Methods);
        Cell[] table = [.. data.Keys.SelectMany(name => Whole(name, 0.5))];
        Cell[] byStart = [.. data.Keys.Intersect([Education, Processes]).SelectMany(name => ((double[])[0.25, 0.5, 0.75]).SelectMany(ratio => Whole(name, ratio)))];
        // From thin to fat, at one number of cells: the paper's 400,000, or as many as every shape can take from the file.
        Cell[] byShape = !data.TryGetValue(Stocks, out Grid? returns) ? [] : [.. (study.IsFull ? [1, 2, 3, 4, 5, 6, 7, 8, 9, 10] : (int[])[1, 2, 5]).SelectMany(k =>
        {
            int n = Math.Min(study.IsFull ? 200 : 16, returns.Units.Length / 10) / 2 * 2, t = Math.Min(study.IsFull ? 2000 : 250, returns.Periods.Length);
            return Experiment(Stocks, n * k, t / k, 0.5, Methods.Where(m => m is PaperEncoderDecoder or Scm or ScmL1Horizontal or PaperVar or EncoderDecoder));
        })];
        return () => WriteUp(study, data, table, byStart, byShape);
    }

    private static void AddEducation(Study study, Dictionary<string, Grid> data)
    {
        try
        {
            Grid all = HomesteadData.Load(study, "locf").Filled.Grid with { Covariates = [] };
            data[Education] = all.PickUnits(Vec.Where(all.Units.Length, i => all.Adoption(i) == all.Periods.Length));
        }
        catch (InputException e) when (study.Call["data"] is null)
        {
            study.Warnings.Add(e.Message);
        }
    }

    private static void WriteUp(Study study, Dictionary<string, Grid> data, Cell[] table, Cell[] byStart, Cell[] byShape)
    {
        static Table Errors(string name, IEnumerable<Cell> cells) => Table.Of(name, "data,units,periods,start,method,reads_treated,rmse,plus_minus", cells, c =>
            [c.Data, c.Units, c.Periods, c.Ratio, c.Method.Name, c.Method is Estimator ? "no" : "yes", Stats.Mean(c.Rmse), 1.96 * Stats.StandardError(c.Rmse)]);
        Table errors = Errors("table-1", table);
        Table first = new(errors.Name, [.. errors.Columns, "paper"], errors.Rows.Zip(table, (row, c) => (object?[])[.. row, Paper[c.Data].Cast<object?>().ElementAtOrDefault(Array.IndexOf(Methods, c.Method))]));
        study.Warnings.AddRange(table.Concat(byStart).Concat(byShape).SelectMany(c => c.Trials.Select(t => t().Refusal)).OfType<string>().Distinct());
        string best = string.Join("; ", table.GroupBy(c => c.Data).Select(g => $"{g.Where(c => c.Method is Estimator && c.Rmse.Any(double.IsFinite)).MinBy(c => Stats.Mean(c.Rmse))!.Method.Name} on {g.Key}"));
        Report report = study.Begin("How well does each method predict untreated outcomes?",
            $"Among the methods that never see the outcomes that they predict, the lowest error comes from {best}. The paper-* methods do see them, one period back or less, so theirs is an easier task.", first);

        Table correlations = Table.Of("figure-1", "data,lag,autocorrelation", data.SelectMany(d =>
        {
            Matrix y = d.Value.Outcomes.Copy();
            y.CentreRows();
            return Enumerable.Range(0, Math.Min(80, y.Columns / 2)).Select(lag => (d.Key, lag, Stats.Mean(Vec.Of(y.Rows, i => Vec.Dot(y[i][lag..], y[i]) / Vec.SumOfSquares(y[i])))));
        }), r => [r.Key, r.lag, r.Item3]);
        report.Add(first, $"Table 1: mean RMSE over {table[0].Trials.Length} runs, with half of the units adopting from the middle on. The generated panels and the stocks are not the paper's own draws.")
            .Add(new Figure("figure-1", "Figure 1: the mean autocorrelation of each panel's series.", ComparisonPlots.Lines(correlations, "data", "lag", "autocorrelation", "Lag", "Autocorrelation")));
        foreach (var (k, cells) in byStart.GroupBy(c => c.Data).Index())
        {
            report.Add(new Figure($"figure-2{(char)('a' + k)}", $"Figure 2, {cells.Key}: the error by when the placebo treatment starts.",
                ComparisonPlots.Lines(Errors("", cells), "method", "start", "rmse", "First placebo adoption, as a share of the periods", "Mean RMSE")));
        }
        report.Add(Errors("figure-2", byStart), "The numbers behind Figure 2.");
        if (byShape.Length > 0)
        {
            report.Add(new Figure("figure-3", "Figure 3: stock returns, from thin panels to fat ones with the same number of cells.",
                ComparisonPlots.Lines(Errors("", byShape), "method", "units", "rmse", "Stocks", "Mean RMSE"))).Add(Errors("figure-3", byShape), "The numbers behind Figure 3.");
        }
    }

    private sealed record Cell(string Data, int Units, int Periods, double Ratio, Method Method, Func<Trial>[] Trials)
    {
        public double[] Rmse => Array.ConvertAll(Trials, t => t().Rmse);
    }
}
