using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Benchmarks;

/// <summary>
/// Coverage on real panels when treatment is not random and effects are not constant. Each draw picks units by a rule,
/// from their history, and adds an effect that grows with time and differs between units.
/// </summary>
internal static class Selection
{
    private const int Placebos = 39;

    /// <param name="data">The panels.</param>
    /// <param name="repeats">Draws for each panel and design.</param>
    /// <param name="method">The method's name.</param>
    /// <param name="arguments">
    /// Suites, by default all three, and designs: RULE, RULE/TREATED or RULE/TREATED/UNITS. By default a sixth of all
    /// units is treated.
    /// </param>
    public static void Run(ReferenceData data, int repeats, string method, string[] arguments)
    {
        string[] suites = ReferenceData.SuitesAmong(arguments);
        Markdown.Header([
            "method",
            "design",
            .. suites.Select(suite => $"{suite}: overall, by horizon, mean log width"),
        ]);
        foreach (string design in arguments.Except(suites))
        {
            string Cell(string suite)
            {
                Outcome[] outcomes = Outcomes(
                    data.ForSelection(suite),
                    repeats,
                    SettingsText.Method(method),
                    design.Split('/')
                );
                double width = Stats.Mean(outcomes.Select(outcome => Math.Log(outcome.Width)).Where(double.IsFinite));
                string Mean(Func<Outcome, double> share) => Markdown.Percent(outcomes.Average(share));
                return $"{Mean(own => own.Overall)}, {Mean(own => own.Horizons)}, {width:F3}";
            }
            Markdown.Row([method, design, .. suites.Select(Cell)]);
        }
    }

    private static Outcome[] Outcomes(
        (string Name, Matrix Outcomes)[] panels,
        int repeats,
        Method method,
        string[] design
    )
    {
        int? Number(int k) => design.Length > k ? int.Parse(design[k], null) : null;
        Outcome Draw(int k)
        {
            var rng = new Rng(7, k);
            Matrix panel = panels[k / repeats].Outcomes;
            Matrix kept = panel.PickRows(rng.Permutation(panel.Rows)[..(Number(2) ?? panel.Rows)]);
            int treated = Number(1) ?? Math.Max(4, kept.Rows / 6);
            return Work.OnOneThread(() =>
                Judge(method, kept, design[0], treated, staggered: k % repeats % 2 == 1, rng)
            );
        }
        return Work.None.Map(panels.Length * repeats, Draw);
    }

    public static Outcome Judge(
        Method method,
        Matrix outcomes,
        string rule,
        int count,
        bool staggered,
        Rng rng,
        PlaceboFits fits = default
    )
    {
        var experiment = Experiment.Draw(outcomes, rule, count, staggered, rng);
        Estimate estimate = method.Estimate(new Panel(experiment.Grid));
        InferenceResult test = (RandomizationTest.Usual with { Draws = Placebos, Placebos = fits }).Run(estimate);
        double[] truths = experiment.Truths(estimate);
        double Covers(int k) =>
            test.Effects[k].Interval is { IsBounded: true } interval && interval.Contains(truths[k]) ? 1 : 0;
        double horizons = estimate.Layout.PositionsOf(EffectKind.EventTime).Average(Covers);
        double units = estimate.Layout.PositionsOf(EffectKind.Unit).Average(Covers);
        return new Outcome(
            Covers(0),
            horizons,
            units,
            test.Interval.Upper - test.Interval.Lower,
            estimate.Att - truths[0]
        );
    }

    public sealed record Outcome(double Overall, double Horizons, double Units, double Width, double Error);
}
