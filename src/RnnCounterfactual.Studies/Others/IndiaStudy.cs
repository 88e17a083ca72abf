using RnnCounterfactual.Studies.Running;

namespace RnnCounterfactual.Studies.Others;

/// <summary>
/// Moharir's question: India's measured GDP after the 2011 change of method, against a synthetic India.
/// </summary>
internal sealed class IndiaStudy
{
    // Smaller countries are too volatile to stand in for India.
    private const double FewestMillions = 5;

    // A log gap in 2016 has built up over five years: 100 / 5 percentage points a year.
    private const double PointsAYear = 20;

    private static readonly Method[] Methods = [new Scm(), new EncoderDecoder(), new Sdid(), new Ascm(), new Gsc()];

    private readonly StudyRun run;
    private readonly Panel panel;
    private readonly Func<KeptEstimate>[] jobs;

    public IndiaStudy(StudyRun run)
    {
        this.run = run;
        run.RefuseSizes("this study, which uses every placebo and takes seconds");
        var columns = new PanelColumns("country", "year", "rgdpna_pc")
        {
            TreatedUnits = ["India"],
            From = "2012",
            Covariates = ["pop"],
        };
        Panel world = run.Require("penn-world-table.csv", columns);
        bool IsUsable(int country, int year) =>
            world.Outcome(country, year) > 0 && world.Covariate("pop", country, year) >= FewestMillions;
        int[] kept = world.UnitsWhere(country => Arrays.Upto(world.Periods.Count).All(year => IsUsable(country, year)));
        panel = new PanelEdit(world)
        {
            Units = kept,
            Covariates = [],
            OutcomeName = "GDP per head",
        }
            .Build()
            .Log();
        jobs = Array.ConvertAll(Methods, method => run.Estimate(panel, method, RandomizationTest.Usual));
    }

    public StudyResult WriteUp()
    {
        KeptEstimate[] fits = Array.ConvertAll(jobs, job => job());
        Table estimates = StudyRun.EstimatesTable("estimates", fits);
        double[] gaps = Array.ConvertAll(fits, fit => Math.Exp(fit.Estimate.Att) - 1);
        int clear = fits.Count(fit => !fit.Inference!.Interval.Contains(0));
        string verdict =
            2 * clear > fits.Length
                ? "India's measured GDP parted from that of comparable countries by more than chance would explain."
                : "These data do not establish that India's measured GDP parted from that of comparable countries.";
        string finding =
            $"{verdict} From 2012 to {panel.Periods[^1]}, measured GDP per head differed from that of a "
            + "synthetic India "
            + $"by {Wording.Percent(gaps.Min())} to {Wording.Percent(gaps.Max())} on average, depending on the "
            + $"method. {clear} of the {fits.Length} intervals exclude zero. "
            + "A gap alone cannot tell mismeasurement from real growth.";

        StudyResult result = run.Begin(
            "Did India's measured GDP outrun a synthetic India after 2011?",
            finding,
            estimates
        );
        Report report = result.Report;
        report.Add(Plots.Counterfactual(fits[0].Estimate)).Add(Plots.Effects(fits[0].Estimate, fits[0].Inference));
        report.Add(
            estimates,
            "The mean gap in log points, with 95% confidence intervals from placebos. "
                + $"The donors are the {panel.Units.Count - 1} countries with complete data and at least "
                + $"{FewestMillions} million people."
        );
        Table growth = Table.Of("growth-gap", "method,points_a_year,lower,upper,p_value", fits, GrowthRow);
        report.Add(
            growth,
            "The gap in 2016, as percentage points of growth a year since 2011. "
                + "The thesis cites Subramanian's estimate of 2.5 for these years."
        );
        report.Heading("Caveats");
        report.Paragraph(
            "The gap holds everything that set India apart after 2011: "
                + "the new base year and company database, but also reforms, cheap oil, demonetisation and the "
                + "goods and services tax. Donors revised their own accounts in these years, and the Penn World "
                + "Table takes its growth rates from those accounts. "
                + "The revised series may also have been spliced backwards. "
                + "The thesis poses the question and gives no estimate to compare with."
        );
        return result;
    }

    private static object?[] GrowthRow(KeptEstimate fit)
    {
        Effect? gap = fit.Inference!.Effects.LastOrDefault(effect =>
            effect is { Kind: EffectKind.Period, Label: "2016" }
        );
        Interval? interval = gap?.Interval;
        return
        [
            fit.Estimate.Method.Name,
            PointsAYear * gap?.Value,
            PointsAYear * interval?.Lower,
            PointsAYear * interval?.Upper,
            interval?.PValue,
        ];
    }
}
