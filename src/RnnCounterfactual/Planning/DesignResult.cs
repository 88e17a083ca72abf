using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Planning;

namespace RnnCounterfactual;

/// <summary>The candidates of a design, the best first, and the test to run afterwards.</summary>
public sealed class DesignResult
{
    // The power curves run to twice the detectable effect, in this many steps.
    private const int CurveSteps = 20;
    private const int MostDonors = 10;

    internal DesignResult(
        DesignPlanner planner,
        PlanningHistory history,
        DesignCandidate[] candidates,
        IEnumerable<string> warnings
    )
    {
        Planner = planner;
        Candidates = candidates;
        Warnings = [.. history.Warnings, .. warnings];
        Test = RandomizationTest.Usual with { UnseenPeriods = history.Unseen, Seed = planner.Seed };
        FirstUnseen = history.Grid.Periods[history.SearchEnd];
        OutcomeName = history.Grid.OutcomeName;
        IsLog = history.IsLog;
        PeriodNoun = Cadence.Of(history.Grid).Noun;
    }

    /// <summary>The candidates by rank, or for given units by duration.</summary>
    public IReadOnlyList<DesignCandidate> Candidates { get; }

    /// <summary>
    /// The test whose power is given. It stays valid although the units were chosen for fitting well.
    /// </summary>
    public RandomizationTest Test { get; }

    /// <summary>The first period that the search did not see.</summary>
    public Period FirstUnseen { get; }

    /// <summary>What was left out.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The recommendation, in one sentence.</summary>
    public string Finding
    {
        get
        {
            DesignCandidate best = Candidates[0];
            string percent = Wording.Percent(best.DetectablePercent / 100);
            string inUnits = double.IsNaN(best.DetectablePercent)
                ? Wording.Short(best.Detectable)
                : $"{Wording.Short(best.Detectable)} ({percent})";
            string cost = double.IsNaN(best.Cost) ? "" : $", at a cost of {Wording.Short(best.Cost)}";
            return $"Treat {Wording.List(best.Units, 12)} for {Wording.Count(best.Duration, PeriodNoun)}: "
                + $"{Planner.Method.Name} then has 80% power for "
                + $"an effect of {(IsLog ? percent : inUnits)} on {OutcomeName}{cost}.";
        }
    }

    /// <summary>Why the candidates stand in this order; null where the units were given.</summary>
    public string? Ranking =>
        double.IsNaN(Candidates[0].SearchError)
            ? null
            : $"Sets are ranked by their forecast error before {FirstUnseen}, which 'expected' turns into a detectable effect; "
                + "'detectable' rests on the few windows since, so picking its best value would pick luck.";

    internal string PeriodNoun { get; }

    internal DesignPlanner Planner { get; }

    internal string OutcomeName { get; }

    internal bool IsLog { get; }

    /// <summary>A row for each candidate.</summary>
    public Table Designs()
    {
        const string Columns =
            "rank,units,treated_count,duration,detectable,detectable_percent,search_error,unseen_error,false_positive_rate,windows,share,cost,expected_detectable";
        static object?[] Row(DesignCandidate own) =>
            [
                own.Rank,
                string.Join(", ", own.Units),
                own.Units.Count,
                own.Duration,
                own.Detectable,
                own.DetectablePercent,
                own.SearchError,
                own.UnseenError,
                (double)own.FalsePositives / own.Windows,
                own.Windows,
                own.Share,
                own.Cost,
                own.ExpectedDetectable,
            ];
        return Table.Of("designs", Columns, Candidates, Row);
    }

    /// <summary>A row for each unit of each candidate.</summary>
    public Table Units() =>
        new(
            "design-units",
            ["rank", "unit"],
            Candidates.SelectMany(own => own.Units.Select(unit => (object?[])[own.Rank, unit]))
        );

    /// <summary>Each candidate's power at effects from zero to twice its detectable one.</summary>
    public Table PowerCurves()
    {
        IEnumerable<object?[]> rows =
            from own in Candidates
            from step in Vec.Range(CurveSteps + 1)
            let effect = 2 * own.Detectable * step / CurveSteps
            select (object?[])[own.Rank, own.Duration, effect, own.PowerAt(effect)];
        return new Table("power", ["rank", "duration", "effect", "power"], rows);
    }

    /// <summary>
    /// Each candidate's heaviest donors in the last window. It is empty for a method without donor weights.
    /// </summary>
    public Table Donors()
    {
        static IEnumerable<object?[]> Rows(DesignCandidate own) =>
            own.LastWindow!.Value.DonorWeights()
                .Take(MostDonors)
                .Select(donor => (object?[])[own.Rank, donor.Donor, donor.Weight]);
        return new Table("design-donors", ["rank", "donor", "weight"], Candidates.SelectMany(Rows));
    }
}
