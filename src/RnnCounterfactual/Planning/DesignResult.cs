using RnnCounterfactual.Numerics;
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
            return $"Treat {Wording.List(best.Units, 12)} for {Wording.Count(best.Duration, "period")}: "
                + $"{Planner.Method.Name} then has 80% power for "
                + $"an effect of {(IsLog ? percent : inUnits)} on {OutcomeName}{cost}.";
        }
    }

    internal DesignPlanner Planner { get; }

    internal string OutcomeName { get; }

    internal bool IsLog { get; }

    /// <summary>A row for each candidate.</summary>
    public Table Designs()
    {
        const string Columns =
            "rank,units,treated_count,duration,detectable,detectable_percent,search_error,unseen_error,false_positive_rate,windows,share,cost";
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
        static IEnumerable<object?[]> Rows(DesignCandidate own)
        {
            if (
                own.LastWindow!.Value.Tables.FirstOrDefault(table => table.Name is "weights" or "donor-weights")
                is not { } weights
            )
                return [];

            // A method may have weights for each unit and horizon. Their mean is the set's.
            string[] horizons = weights.Columns.Contains("first_horizon")
                ? weights.Texts("first_horizon")
                : weights.Texts("unit");
            int fits = weights.Texts("unit").Zip(horizons).Distinct().Count();
            return weights
                .Texts("donor")
                .Zip(weights.Numbers("weight"), (donor, weight) => (Donor: donor, Weight: weight / fits))
                .Where(row => row.Donor != "(intercept)")
                .GroupBy(row => row.Donor, row => row.Weight)
                .OrderByDescending(donor => Math.Abs(donor.Sum()))
                .Take(MostDonors)
                .Select(donor => (object?[])[own.Rank, donor.Key, donor.Sum()]);
        }
        return new Table("design-donors", ["rank", "donor", "weight"], Candidates.SelectMany(Rows));
    }
}
