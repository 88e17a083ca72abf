using RnnCounterfactual.Planning;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual;

/// <summary>
/// Chooses where to run a test, from an untreated panel, and says how small an effect the test could see. Sets are
/// searched and ranked on the earlier periods. Their power comes from the last ones, which the choice never sees.
/// </summary>
/// <param name="Method">The method that will estimate the effect.</param>
/// <param name="TreatedCounts">How many units to treat, or clusters if the panel has them. Each count is tried.</param>
/// <param name="Durations">How many periods the test may run. Each is tried.</param>
public sealed record DesignPlanner(Method Method, IReadOnlyList<int> TreatedCounts, IReadOnlyList<int> Durations)
{
    /// <summary>What a set must satisfy.</summary>
    public DesignConstraints Constraints { get; init; } = new();

    /// <summary>The level of the test.</summary>
    public double Alpha { get; init; } = 0.05;

    /// <summary>Seeds the search and the placebos.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>How many of the last periods are set aside, where an earlier plan has settled that.</summary>
    internal int? UnseenPeriods { get; init; }

    /// <summary>Where the fits are kept, if anywhere.</summary>
    internal IPlaceboKeeper? Keeper { get; init; }

    /// <summary>The best sets for each count and duration, with their power.</summary>
    /// <exception cref="InputException">The history is too short, or no set meets the constraints.</exception>
    public DesignResult Search(
        Panel panel,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    )
    {
        InputException.Unless(
            TreatedCounts.Count > 0 && TreatedCounts.Min() >= 1,
            "Give at least one number of units to treat, of 1 or more."
        );
        var history = new PlanningHistory(panel, this, new Work(progress, cancellation));
        var rules = new SetRules(history, Constraints);
        Proposal[] proposals =
        [
            .. from count in TreatedCounts.Distinct()
            from duration in Durations.Distinct()
            from proposal in new SetSearch(history, rules, count, duration, Seed).Best()
            select proposal,
        ];
        InputException.Unless(proposals.Length > 0, rules.Unmet());
        return new DesignTrials(history, rules, this, proposals).Result();
    }

    /// <summary>
    /// The power of a test on the given units, for each duration. <see cref="TreatedCounts"/> is not read.
    /// </summary>
    public DesignResult PowerOf(
        Panel panel,
        IReadOnlyList<string> units,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    )
    {
        var history = new PlanningHistory(panel, this, new Work(progress, cancellation));
        var rules = new SetRules(history, Constraints with { MustTreat = units });
        InputException.Unless(rules.Required.Length > 0, "Name at least one unit to treat.");
        rules.RequireDonors(rules.Required.Length);
        return new DesignTrials(
            history,
            rules,
            this,
            [.. Durations.Distinct().Select(duration => new Proposal(rules.Required, duration, null))]
        ).Result();
    }
}
