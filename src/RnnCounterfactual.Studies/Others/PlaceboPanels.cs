using RnnCounterfactual.Studies.Homestead;
using RnnCounterfactual.Studies.Running;

namespace RnnCounterfactual.Studies.Others;

/// <summary>The four untreated panels of Poulos and Zeng's section 4.</summary>
internal static class PlaceboPanels
{
    public const string Education = "education";
    public const string Processes = "Gaussian processes";
    public const string Sines = "sine waves";
    public const string Stocks = "stock returns";

    // The paper gives no length scale. A short one matches its quickly decaying autocorrelation, and this spread
    // matches its errors.
    private const double LengthScale = 2;
    private const double ProcessSpread = 0.45;

    private const int MostLags = 80;

    /// <summary>The panels that can be had, by name. The generated ones have the given size.</summary>
    public static Dictionary<string, Panel> Load(StudyRun run, int units, int periods)
    {
        int seed = run.Study.Seed;
        Dictionary<string, Panel> panels = [];
        if (EducationControls(run) is { } education)
            panels[Education] = education;
        else
            run.Warnings.Add(
                $"The {Education} panel is left out: the data folder has no {HomesteadData.FileName("locf")}."
            );

        panels[Processes] = PanelEdit.Numbered(
            SimulatedOutcomes.GaussianProcesses(units, periods, new Rng(seed, 1), LengthScale, ProcessSpread)
        );
        panels[Sines] = PanelEdit.Numbered(SimulatedOutcomes.Sines(units, periods, new Rng(seed, 2)));

        if (run.Open("stock-returns.csv", new PanelColumns("ticker", "date", "ret"))?.Build() is { } stocks)
            panels[Stocks] = new PanelEdit(stocks) { Units = stocks.UnitsByOutcomes() }.Build();
        else
            run.Warnings.Add(
                $"The {Stocks} panel is left out: the data folder has no stock-returns.csv (ticker, date, ret)."
            );
        return panels;
    }

    /// <summary>Rows of the panel's name, a lag, and the mean autocorrelation of its series there.</summary>
    public static IEnumerable<object?[]> Autocorrelations(string name, Panel panel)
    {
        double[] Centred(int unit)
        {
            double[] series = panel.Series(unit);
            double mean = series.Average();
            return Array.ConvertAll(series, value => value - mean);
        }
        static double Covariance(double[] series, int lag) =>
            series.Skip(lag).Zip(series, (later, earlier) => later * earlier).Sum();

        double[][] all = Array.ConvertAll(Arrays.Upto(panel.Units.Count), Centred);
        foreach (int lag in Arrays.Upto(Math.Min(MostLags, panel.Periods.Count / 2)))
            yield return
            [
                name,
                lag,
                all.Select(series => Covariance(series, lag) / Covariance(series, 0)).MeanOfPresent(),
            ];
    }

    private static Panel? EducationControls(StudyRun run)
    {
        bool downloads = run.Study.DataFolder is null;
        if (!downloads && run.Find(HomesteadData.FileName("locf")) is null)
            return null;
        try
        {
            Panel all = HomesteadData.Load(run, "locf").Filled;
            return new PanelEdit(all) { Units = all.ControlRows(), Covariates = [] }.Build();
        }
        catch (InputException failed) when (downloads)
        {
            run.Warnings.Add(failed.Message);
            return null;
        }
    }
}
