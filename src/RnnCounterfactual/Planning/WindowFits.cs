using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual.Planning;

/// <summary>Some units that pretend to be treated in one window of the past.</summary>
internal sealed record PretendedTest(int[] Units, int Origin, int Duration);

/// <summary>Fits the real method to pretended tests. It is tuned or trained once, on the searched periods.</summary>
internal sealed class WindowFits
{
    private readonly PlanningHistory history;
    private readonly SetRules rules;
    private readonly Method tuned;
    private readonly IPlaceboKeeper? keeper;
    private readonly string identity;

    public WindowFits(PlanningHistory history, SetRules rules, DesignPlanner planner, Proposal example)
    {
        this.history = history;
        this.rules = rules;
        var last = new PretendedTest(
            history.UnitsOf(example.Blocks),
            history.SearchEnd - example.Duration,
            example.Duration
        );
        Estimate trained = planner.Method.EstimatePlacebo(new Panel(Design(last), isLog: history.IsLog), history.Work);
        tuned = trained.Refit;
        keeper = planner.Keeper;
        identity = keeper?.Identity([trained]) ?? "";
    }

    /// <summary>Each test's mean gap in every period of its window; NaN where there is none.</summary>
    public double[][] Gaps(PretendedTest[] tests) =>
        history.Work.Map(tests.Length, k => KeptGaps(tests[k], k), "windows");

    /// <summary>The estimate of a pretended test, with its tables.</summary>
    public Estimate EstimateOf(PretendedTest test) =>
        tuned.EstimatePlacebo(new Panel(Design(test), isLog: history.IsLog), history.Work.Inner);

    /// <summary>
    /// The panel up to the window's end, with the treated units first and without those that may not be donors.
    /// </summary>
    private Grid Design(PretendedTest test)
    {
        int end = test.Origin + test.Duration;
        int[] donors = [.. Vec.Range(history.Grid.UnitCount).Except(test.Units).Except(rules.Barred(test.Units))];
        Grid kept = history.Grid.PickUnits([.. test.Units, .. donors]).PickPeriods(Vec.Range(end));
        return kept.Assign(Vec.Range(test.Units.Length), _ => Grid.Schedule(end, test.Origin));
    }

    private double[] KeptGaps(PretendedTest test, int number)
    {
        Grid design = Design(test);
        double[] Compute() => MeanGaps(design, test);
        return (keeper is null ? Compute() : keeper.Kept(identity, [design], number, Compute))
            ?? Vec.Filled(test.Duration, double.NaN);
    }

    private double[] MeanGaps(Grid design, PretendedTest test)
    {
        try
        {
            Matrix gaps = design.Outcomes.Minus(tuned.PredictPlacebo(design, history.Work.Inner));
            double MeanIn(int t)
            {
                int[] units = Vec.Where(test.Units.Length, unit => double.IsFinite(gaps[unit, t]));
                return units.Sum(unit => design.Weight(unit, t) * gaps[unit, t])
                    / units.Sum(unit => design.Weight(unit, t));
            }
            return Vec.Of(test.Duration, h => MeanIn(test.Origin + h));
        }
        catch (InputException)
        {
            // An early window may be too short for the method. The result says how many were lost.
            return Vec.Filled(test.Duration, double.NaN);
        }
    }
}
