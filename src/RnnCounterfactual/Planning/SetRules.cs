using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Planning;

/// <summary>The constraints of a design, by rows and blocks of its panel.</summary>
internal sealed class SetRules
{
    // A Student interval, the last resort of the test, needs this many control blocks beside the placebo's own.
    private const int FewestDonors = 5;

    // Shares are taken over the last searched periods: a year of months.
    private const int RecentPeriods = 12;

    private readonly PlanningHistory history;
    private readonly HashSet<int> notDonors;
    private readonly ILookup<int, int> neighbours;
    private readonly double[] shares;

    public SetRules(PlanningHistory history, DesignConstraints constraints)
    {
        this.history = history;
        Constraints = constraints;
        Setting.Check(constraints);
        InputException.Unless(
            constraints is { Budget: null } or { Cost: not null },
            "A budget needs the cost of a unit of lift.",
            "cost"
        );
        InputException.Unless(
            !(constraints.MinShare > constraints.MaxShare),
            "The least share must not exceed the greatest."
        );

        var panel = new Panel(history.Grid);
        int[] BlocksOf(IEnumerable<string> units)
        {
            HashSet<int> rows = [.. units.Select(panel.IndexOf)];
            return Vec.Where(history.Blocks.Length, block => history.Blocks[block].Any(rows.Contains));
        }
        Required = BlocksOf(constraints.MustTreat);
        int[] barred = BlocksOf(constraints.NeverTreat);
        string[] both = history.Grid.Units.Pick(history.UnitsOf(Required.Intersect(barred)));
        InputException.Unless(both.Length == 0, $"{Wording.List(both)} must be treated, and must not be.");
        Free =
        [
            .. Vec.Range(history.Blocks.Length)
                .Except(Required)
                .Except(barred)
                .Except(BlocksOf(history.Grid.Units.Pick(history.Unfit))),
        ];

        notDonors = [.. constraints.NotDonors.Select(panel.IndexOf)];
        var pairs = constraints
            .Neighbours.Select(pair => (One: panel.IndexOf(pair.Unit), Other: panel.IndexOf(pair.Neighbour)))
            .ToArray();
        neighbours = pairs
            .Concat(pairs.Select(pair => (One: pair.Other, Other: pair.One)))
            .ToLookup(pair => pair.One, pair => pair.Other);

        double RecentLevel(int unit) =>
            Stats
                .Observed(history.Grid.Outcomes.Row(unit)[..history.SearchEnd])
                .TakeLast(RecentPeriods)
                .Average(history.Level);
        Levels = Vec.Of(history.Grid.UnitCount, RecentLevel);
        double total = Levels.Min() >= 0 ? Levels.Sum() : double.NaN;
        shares = Array.ConvertAll(Levels, level => level / total);
        InputException.Unless(
            total > 0 || constraints is { MinShare: null, MaxShare: null },
            "Shares of the total need an outcome that is not negative."
        );
    }

    public DesignConstraints Constraints { get; }

    /// <summary>The blocks that are in every set.</summary>
    public int[] Required { get; }

    /// <summary>The blocks that may be.</summary>
    public int[] Free { get; }

    /// <summary>Each unit's recent outcome, on its own scale.</summary>
    public double[] Levels { get; }

    /// <summary>NaN where the outcome has negative values.</summary>
    public double ShareOf(int[] units) => units.Sum(unit => shares[unit]);

    /// <summary>The untreated units that may not be donors to a set.</summary>
    public int[] Barred(int[] units) =>
        [.. notDonors.Union(units.SelectMany(unit => neighbours[unit])).Except(units).Order()];

    /// <summary>What it costs to lift some units by an effect, on the panel's scale, for some periods.</summary>
    public double CostOf(int[] units, int duration, double effect)
    {
        double lift = history.IsLog ? (Math.Exp(effect) - 1) * units.Sum(unit => Levels[unit]) : effect * units.Length;
        return (Constraints.Cost ?? double.NaN) * lift * duration;
    }

    /// <summary>How far a set is from meeting the constraints; zero if it does.</summary>
    public double Violation(int[] units, int duration, double detectable)
    {
        double share = ShareOf(units);
        double tooSmall = share < Constraints.MinShare ? 1 - share / Constraints.MinShare.Value : 0;
        double tooLarge = share > Constraints.MaxShare ? share - Constraints.MaxShare.Value : 0;
        double cost = Constraints.Budget is null ? 0 : CostOf(units, duration, detectable);
        double tooDear = cost > Constraints.Budget ? 1 - Constraints.Budget.Value / cost : 0;
        int donors =
            history.Grid.UnitCount - units.Length - (notDonors.Count + neighbours.Count > 0 ? Barred(units).Length : 0);
        return tooSmall + tooLarge + tooDear + Math.Max(0, FewestDonors - donors);
    }

    /// <summary>Refuses a number of treated blocks that the panel cannot give.</summary>
    public void RequireDonors(int count)
    {
        string kind = history.Grid.Clusters is null ? "unit" : "cluster";
        InputException.Unless(
            count >= Required.Length,
            $"{Wording.Count(Required.Length, kind)} must be treated, which is more than the {count} asked for."
        );
        InputException.Unless(
            count <= Required.Length + Free.Length,
            $"Only {Wording.Count(Required.Length + Free.Length, kind)} may be treated, and {count} are asked for."
        );
        InputException.Unless(
            2L * count + FewestDonors <= history.Blocks.Length,
            $"Treating {Wording.Count(count, kind)} needs {2L * count + FewestDonors} in all, "
                + $"so that placebos have donors, and there are {history.Blocks.Length}."
        );
    }

    /// <summary>Says why no set was found, with the shares that can be reached.</summary>
    public string Unmet()
    {
        double[] free = [.. Free.Select(block => ShareOf(history.Blocks[block])).Order()];
        string range =
            double.IsNaN(shares[0]) || free.Length == 0
                ? ""
                : $" One of those that may be chosen has from {Wording.Percent(free[0])} to "
                    + $"{Wording.Percent(free[^1])} of the total.";
        return $"No set meets the constraints and leaves {FewestDonors} donors.{range} Widen the shares, "
            + "raise the budget, or treat another number.";
    }
}
