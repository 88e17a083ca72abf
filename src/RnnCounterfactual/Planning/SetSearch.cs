using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty;

namespace RnnCounterfactual.Planning;

/// <summary>A set of blocks and a duration, to be tried with the real method.</summary>
/// <param name="Blocks">The blocks, in order.</param>
/// <param name="Duration">The length of the test.</param>
/// <param name="QuickScore">Its score by the quick forecasts; null if it was not searched for.</param>
internal sealed record Proposal(int[] Blocks, int Duration, SetScore? QuickScore);

/// <summary>How good a set is. A lower violation wins, and then a lower total.</summary>
/// <param name="Violation">How far it is from meeting the constraints.</param>
/// <param name="Error">The error of its mean over a window.</param>
/// <param name="Unlikeness">What is added for not resembling the population.</param>
internal sealed record SetScore(double Violation, double Error, double Unlikeness)
{
    public (double, double) Order => (Violation, double.Hypot(Error, Unlikeness));
}

/// <summary>
/// Looks for the sets of one size whose mean the quick forecasts predict best, by exchanges from random starts.
/// </summary>
internal sealed class SetSearch
{
    private const int Starts = 24;
    private const int Finalists = 10;

    // Older windows say less about the coming ones.
    private const int MostWindows = 48;

    // An exchange looks at this many of the steadiest blocks and as many others, which bounds the cost on a wide panel.
    private const int MostExchanged = 200;

    // The detectable effect of a normal error at the 5% level and 80% power, in standard errors. The errors that a
    // search finds are too small, so the budget is checked again on the unseen windows.
    private const double DetectableErrors = 2.8;

    // A set that differs from the population as much as a typical unit does pays this many typical errors.
    private const double UnlikenessWeight = 2;

    private readonly PlanningHistory history;
    private readonly SetRules rules;
    private readonly int count;
    private readonly int duration;
    private readonly int seed;
    private readonly ErrorProfiles profiles;

    /// <summary>The units' outcomes in standard deviations from each period's mean.</summary>
    private readonly Matrix standardised;

    public SetSearch(PlanningHistory history, SetRules rules, int count, int duration, int seed)
    {
        rules.RequireDonors(count);
        this.history = history;
        this.rules = rules;
        this.count = count;
        this.duration = duration;
        this.seed = seed;
        int first = Math.Max(
            history.SearchEnd - Math.Max(MostWindows, 4 * duration),
            (history.SearchEnd - duration) / 4
        );
        profiles = history.SearchForecasts.Profiles(first, history.SearchEnd, duration);
        standardised = Matrix
            .OfRows(Vec.Of(history.SearchEnd, t => Stats.Standardised(history.Searched.Column(t))))
            .Transpose();
    }

    /// <summary>The best distinct sets that meet the constraints.</summary>
    public IEnumerable<Proposal> Best()
    {
        int[] steadiest =
        [
            .. rules
                .Free.OrderBy(block => profiles.ErrorOf(history.Blocks[block], history.Grid.Weight))
                .Take(MostExchanged),
        ];
        Proposal[][] found = history.Work.Map(
            Starts,
            start => Descend(steadiest, new Rng(seed + start * (1L << 32), Streams.DesignSearch)),
            "search"
        );
        return found
            .SelectMany(proposals => proposals)
            .Where(proposal => proposal.QuickScore!.Violation == 0)
            .OrderBy(proposal => proposal.QuickScore!.Order)
            .DistinctBy(proposal => string.Join(' ', proposal.Blocks))
            .Take(Finalists);
    }

    /// <summary>Exchanges one block at a time while that helps, and returns the best sets of the last round.</summary>
    private Proposal[] Descend(int[] steadiest, Rng rng)
    {
        int[] shuffled = rng.Shuffle(rules.Free);
        int[] exchangeable = [.. steadiest.Union(shuffled.Take(MostExchanged))];
        int[] chosen = shuffled[..(count - rules.Required.Length)];
        Proposal current = Scored(chosen);
        while (true)
        {
            history.Work.Cancellation.ThrowIfCancellationRequested();
            Proposal before = current;
            List<Proposal> seen = [current];
            for (int place = 0; place < chosen.Length; place++)
            {
                foreach (int block in exchangeable.Except(chosen).ToArray())
                {
                    int[] other = [.. chosen];
                    other[place] = block;
                    seen.Add(Scored(other));
                    if (seen[^1].QuickScore!.Order.CompareTo(current.QuickScore!.Order) < 0)
                        (current, chosen) = (seen[^1], other);
                }
            }
            if (current == before)
                return [.. seen.OrderBy(proposal => proposal.QuickScore!.Order).Take(Finalists)];
        }
    }

    private Proposal Scored(int[] chosen)
    {
        int[] blocks = [.. rules.Required, .. chosen];
        Array.Sort(blocks);
        int[] units = history.UnitsOf(blocks);
        double error = profiles.ErrorOf(units, history.Grid.Weight);
        double unlikeness = rules.Constraints.Representative ? UnlikenessWeight * profiles.Size * Distance(units) : 0;
        return new Proposal(
            blocks,
            duration,
            new SetScore(rules.Violation(units, duration, DetectableErrors * error), error, unlikeness)
        );
    }

    /// <summary>How far the set's mean lies from the population's, in standard deviations.</summary>
    private double Distance(int[] units)
    {
        double[] weights = Array.ConvertAll(units, history.Grid.Weight);
        return Vec.Rms(standardised.PickRows(units).Combine(weights)) / weights.Sum();
    }
}
