using RnnCounterfactual.Gaps;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty;

namespace RnnCounterfactual.Planning;

/// <summary>Holds the analysis of a planned test against its plan, which it makes again from the periods before the test.</summary>
internal static class PlanCheck
{
    // A plan's figure rests on a few windows, and is often off by a third. Beyond this factor it is a shortfall.
    private const double Shortfall = 1.5;

    // The controls' errors in one window differ by about this factor from their usual size, by chance.
    private const double UsualNoise = 1.25;

    /// <summary>A warning if the test can detect much less than its plan promised; otherwise null.</summary>
    public static string? Warning(Estimate estimate, InferenceResult result, RandomizationTest test, Work work)
    {
        Grid grid = estimate.Grid;
        int[] starts = [.. grid.TreatedUnits().Select(grid.FirstWithheld).Distinct()];
        if (test.UnseenPeriods is not { } unseen || starts is not [var start])
            return null;

        int duration = grid.PeriodCount - start;
        Grid past = grid.PickPeriods(Vec.Range(start)).Assign([], _ => []) with { Anticipation = 0 };
        var planner = new DesignPlanner(estimate.Method, [], [duration])
        {
            Alpha = result.Alpha,
            Seed = test.Seed,
            UnseenPeriods = unseen,
        };
        double promised = planner
            .PowerOf(
                new Panel(past, isLog: estimate.Panel.IsLog),
                estimate.TreatedUnits,
                cancellation: work.Cancellation
            )
            .Candidates[0]
            .Detectable;
        if (!(result.MinimumDetectableEffect > Shortfall * promised))
            return null;

        var forecasts = new QuickForecasts(Imputer.FillTwoWay(grid.Outcomes.PickRows(grid.Controls()), grid.Periods));
        double noise =
            forecasts.Profiles(start, grid.PeriodCount, duration).Size
            / forecasts.Profiles(start - unseen, start, duration).Size;
        string cause =
            noise > UsualNoise
                ? $"The test period was noisier: the controls' forecast errors were {Wording.Short(Math.Round(noise, 1))} times as large as before it."
                : "The test period was no noisier for the controls than the periods before it, so the plan's figure was too hopeful.";
        return $"The plan promised 80% power for an effect of {Wording.Short(promised)}, and the test has it only for "
            + $"{Wording.Short(result.MinimumDetectableEffect)}. {cause}";
    }
}
