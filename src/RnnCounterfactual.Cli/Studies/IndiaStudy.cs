namespace RnnCounterfactual.Cli;

/// <summary>Moharir's question: India's measured GDP after the 2011 change of method, against a synthetic India.</summary>
internal static class IndiaStudy
{
    private const double FewestMillions = 5;

    public static Action Plan(Study study)
    {
        study.Call.Refuse("has no effect on this study, which uses every placebo and takes seconds.", "full", "repeats");
        Grid world = study.Require("penn-world-table.csv", new PanelColumns("country", "year", "rgdpna_pc") { TreatedUnits = ["India"], From = "2012", Covariates = ["pop"] }).Build().Grid;
        int[] kept = Vec.Where(world.Units.Length, i => world.Outcomes.Row(i).All(y => y > 0) && world.Covariates[0].Values.Row(i).Min() >= FewestMillions);
        Panel panel = new Panel(world.PickUnits(kept) with { Covariates = [], OutcomeName = "GDP per head" }).Log();
        Method[] methods = [new Scm(), new EncoderDecoder(), new Sdid(), new Ascm(), new Gsc()];
        Func<KeptEstimate>[] jobs = Array.ConvertAll(methods, m => study.Estimate(panel, m, new RandomizationTest()));
        return () =>
        {
            KeptEstimate[] fits = Array.ConvertAll(jobs, j => j());
            Table growth = Table.Of("growth-gap", "method,points_a_year,lower,upper,p_value", fits.Select(f => (f, Gap: f.Inference!.Effects.LastOrDefault(e => e is { Kind: EffectKind.Period, Label: "2016" }))),
                x => [x.f.Estimate.Method.Name, 20 * x.Gap?.Value, 20 * x.Gap?.Interval!.Lower, 20 * x.Gap?.Interval!.Upper, x.Gap?.Interval!.PValue]);
            int clear = fits.Count(f => !f.Inference!.Interval.Contains(0));
            Table estimates = KeptEstimate.TableOf("estimates", fits);
            study.Begin("Did India's measured GDP outrun a synthetic India after 2011?",
                    $"From 2012 to {panel.Periods[^1]}, measured GDP per head differed from that of a synthetic India by {Text.Percent(Math.Exp(fits.Min(f => f.Estimate.Att)) - 1)} to " +
                    $"{Text.Percent(Math.Exp(fits.Max(f => f.Estimate.Att)) - 1)} on average, depending on the method. {clear} of the {fits.Length} intervals exclude zero. A gap alone cannot tell mismeasurement from real growth.", estimates)
                .Add(Plots.Counterfactual(fits[0].Estimate)).Add(Plots.Effects(fits[0].Estimate, fits[0].Inference))
                .Add(estimates, $"The mean gap in log points, with 95% randomization intervals. The donors are the {panel.Units.Count - 1} countries with complete data and at least {FewestMillions} million people.")
                .Add(growth, "The gap in 2016, as percentage points of growth a year since 2011. The thesis cites Subramanian's estimate of 2.5 for these years.")
                .Heading("Caveats")
                .Paragraph("The gap holds everything that set India apart after 2011: the new base year and company database, but also reforms, cheap oil, demonetisation and the goods and services tax. " +
                    "Donors revised their own accounts in these years, and the Penn World Table takes its growth rates from those accounts. The revised series may also have been spliced backwards. " +
                    "The thesis poses the question and gives no estimate to compare with.");
        };
    }
}
