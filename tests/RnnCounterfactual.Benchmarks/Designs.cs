using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Benchmarks;

/// <summary>
/// Designs of three units that are made on the past of each panel in the suites, and judged on the periods after it.
/// </summary>
internal static class Designs
{
    private const int Treated = 3;
    private const int RandomSets = 30;
    private const int LongestHistory = 120;
    private const int Placebos = 59;

    /// <param name="data">The panels.</param>
    /// <param name="cuts">How many times each panel is cut, at the ends of its last windows.</param>
    /// <param name="name">The method's name.</param>
    public static void Run(ReferenceData data, int cuts, string name)
    {
        Method method = SettingsText.Method(name);
        Markdown.Header(
            "suite",
            "method",
            "designs",
            "error of the mean",
            "error by period",
            "over random sets' plain mean",
            "power",
            "false positives",
            "width against a random set's"
        );
        foreach (string suite in (string[])["placebo-suite", "wider-suite"])
        {
            Grid[] panels = [.. data.Suite(suite).Select(panel => panel.Grid)];
            Outcome? Judged(int k) => Work.OnOneThread(() => Judge(panels[k / cuts], k % cuts, method));
            Outcome[] outcomes = [.. Work.None.Map(panels.Length * cuts, Judged).OfType<Outcome>()];
            string Geometric(Func<Outcome, double> ratio) =>
                $"{Math.Exp(Stats.Mean(outcomes.Select(own => Math.Log(ratio(own))).Where(double.IsFinite))):F2}";
            string Share(Func<Outcome, double> share) => Markdown.Percent(outcomes.Average(share));
            Markdown.Row(
                suite,
                name,
                outcomes.Length,
                Geometric(own => own.OfMean),
                Geometric(own => own.ByPeriod),
                Geometric(own => own.ByPeriodOverMean),
                Share(own => own.Power),
                Share(own => own.FalsePositive),
                Geometric(own => own.Width)
            );
        }
    }

    /// <summary>Null where too little of the panel is left before the cut.</summary>
    private static Outcome? Judge(Grid whole, int cut, Method method)
    {
        int duration = Math.Clamp(whole.PeriodCount / 12, 2, 8);
        int end = whole.PeriodCount - cut * duration;
        int[] periods = Vec.Range(Math.Max(0, end))[Math.Max(0, end - LongestHistory)..];
        int origin = periods.Length - duration;
        if (origin < 2 * duration + 8)
            return null;

        Grid grid = whole.PickPeriods(periods);
        DesignResult design = new DesignPlanner(method, [Treated], [duration]).Search(
            new Panel(grid.PickPeriods(Vec.Range(origin)))
        );
        DesignCandidate best = design.Candidates[0];
        Panel Test(int[] units) => new(grid.Assign(units, _ => Grid.Schedule(periods.Length, origin)));
        Estimate chosen = method.Estimate(Test([.. best.Units.Select(unit => Array.IndexOf(grid.Units, unit))]));

        var rng = new Rng(cut, 5);
        Estimate[] random = Vec.Of(RandomSets, _ =>
            chosen.Refit.Estimate(Test(rng.Permutation(grid.UnitCount)[..Treated]))
        );
        double Ratio(Func<Estimate, double> error) =>
            error(chosen) / Math.Exp(random.Average(own => Math.Log(error(own))));
        double OverMean(Func<Estimate, double> error) => error(chosen) / random.Average(error);
        static double ByPeriod(Estimate estimate) =>
            Stats.Rms(
                estimate.Effects.Where(effect => effect.Kind == EffectKind.Period).Select(effect => effect.Value)
            );

        // Adding an effect moves the interval by as much, so the test finds it if the interval lacks its negative.
        Interval interval = (design.Test with { Draws = Placebos }).Interval(chosen);
        Interval usual = (RandomizationTest.Usual with { Draws = Placebos }).Interval(random[0]);
        double Finds(double effect) => interval.Contains(-effect) ? 0 : 1;
        double power = (Finds(best.Detectable) + Finds(-best.Detectable)) / 2;
        return new Outcome(
            Ratio(own => Math.Abs(own.Att)),
            Ratio(ByPeriod),
            OverMean(ByPeriod),
            power,
            Finds(0),
            (interval.Upper - interval.Lower) / (usual.Upper - usual.Lower)
        );
    }

    private sealed record Outcome(
        double OfMean,
        double ByPeriod,
        double ByPeriodOverMean,
        double Power,
        double FalsePositive,
        double Width
    );
}
