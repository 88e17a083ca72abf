using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Benchmarks;

/// <summary>
/// Coverage, width and power of the default interval on real panels, when treatment is not random and effects are not
/// constant. Each draw picks units by a rule, from their history, and adds a known effect.
/// </summary>
internal static class Selection
{
    // A test that knew the errors' size, and normal errors, would find an effect of this many times that size 80% of the time.
    private const double DetectableErrors = 2.8;

    /// <param name="data">The panels.</param>
    /// <param name="repeats">Draws for each panel and design.</param>
    /// <param name="method">The method's name.</param>
    /// <param name="arguments">
    /// Suites, by default all three; designs, as <see cref="Scenario"/> reads them; and a file ending in .csv, to which
    /// every draw is added, so that two versions can be compared draw by draw.
    /// </param>
    public static void Run(ReferenceData data, int repeats, string method, string[] arguments)
    {
        string[] suites = ReferenceData.SuitesAmong(arguments);
        string? file = Array.Find(arguments, argument => argument.EndsWith(".csv", StringComparison.Ordinal));
        (string Name, Matrix Outcomes)[] panels = [.. suites.SelectMany(data.ForSelection)];
        Markdown.Header("method", "design", "draws", "covers", "width", "power", "horizons", "units", "leads", "band");
        foreach (string design in arguments.Except([.. suites, file]).OfType<string>())
        {
            var scenario = new Scenario(design);
            Outcome Draw(int k)
            {
                Experiment experiment = scenario.Draw(
                    panels[k / repeats].Outcomes,
                    k % repeats % 2 == 1,
                    new Rng(7, k)
                );
                return Work.OnOneThread(() => Judge(SettingsText.Method(method), experiment));
            }
            Outcome[] outcomes = Work.None.Map(panels.Length * repeats, Draw);
            Markdown.Row([method, design, .. Summary([.. outcomes.Chunk(repeats)])]);
            if (file is not null)
                File.AppendAllLines(
                    file,
                    outcomes.Select((own, k) => $"{method},{design},{panels[k / repeats].Name},{k},{own.ToCsv()}")
                );
        }
    }

    /// <summary>Width and power are set against each panel's root mean squared error.</summary>
    public static object[] Summary(Outcome[][] byPanel)
    {
        var scaled = (
            from panel in byPanel
            let size = Stats.Rms(panel.Select(own => own.Error))
            where size > 0
            from own in panel
            select (Error: own.Error / size, Half: own.Width / 2 / size)
        ).ToArray();
        double width = Stats.Median(scaled.Select(own => own.Half)) / Stats.Critical(0.05);
        double Found(double effect) => scaled.Average(own => Math.Abs(own.Error + effect) > own.Half ? 1 : 0);
        Outcome[] all = [.. byPanel.SelectMany(panel => panel)];
        string Mean(Func<Outcome, double> share) => Markdown.Percent(Stats.Mean(all.Select(share)));
        return
        [
            all.Length,
            Mean(own => own.Overall),
            $"{width:F2}",
            Markdown.Percent((Found(DetectableErrors) + Found(-DetectableErrors)) / 2),
            Mean(own => own.Horizons),
            Mean(own => own.Units),
            Mean(own => own.Leads),
            Mean(own => own.Band),
        ];
    }

    public static Outcome Judge(Method method, Experiment experiment, PlaceboFits fits = default)
    {
        const int Placebos = 49;
        Estimate estimate = method.Estimate(new Panel(experiment.Grid));
        InferenceResult test = (RandomizationTest.Usual with { Draws = Placebos, Placebos = fits }).Run(estimate);
        double[] truths = experiment.Truths(estimate);
        static double Holds(Interval? interval, double truth) =>
            interval is { IsBounded: true } && interval.Contains(truth) ? 1 : 0;
        double Covers(int k) => Holds(test.Effects[k].Interval, truths[k]);

        int[] horizons = estimate.Layout.PositionsOf(EffectKind.EventTime);
        ILookup<bool, EventStudyPoint> isLead = new Analysis(estimate, test).Result.EventStudy.Points.ToLookup(point =>
            point.EventTime < 0
        );
        var bands = isLead[false].Zip(horizons, (point, k) => (point.Band, Truth: truths[k])).ToArray();
        return new Outcome(
            Overall: Covers(0),
            Horizons: horizons.Average(Covers),
            Units: estimate.Layout.PositionsOf(EffectKind.Unit).Average(Covers),
            Leads: Stats.Mean(
                isLead[true].Where(lead => lead.Interval is not null).Select(lead => Holds(lead.Interval, 0))
            ),
            Band: bands.All(own => own.Band?.Lower <= own.Truth && own.Truth <= own.Band?.Upper) ? 1 : 0,
            Width: test.Interval.Upper - test.Interval.Lower,
            BandWidth: Stats.Mean(bands.Select(own => own.Band?.Upper - own.Band?.Lower ?? double.NaN)),
            Error: estimate.Att - truths[0]
        );
    }

    /// <summary>How often each kind of interval held the truth in one draw, and the overall effect's width and error.</summary>
    public sealed record Outcome(
        double Overall,
        double Horizons,
        double Units,
        double Leads,
        double Band,
        double Width,
        double BandWidth,
        double Error
    )
    {
        public string ToCsv() =>
            string.Join(
                ',',
                new[] { Overall, Horizons, Units, Leads, Band, Width, BandWidth, Error }.Select(value =>
                    Wording.Exact(value)
                )
            );
    }
}
