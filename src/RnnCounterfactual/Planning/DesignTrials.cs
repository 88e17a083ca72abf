using MathNet.Numerics.Distributions;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty;

namespace RnnCounterfactual.Planning;

/// <summary>
/// Tries the proposals with the real method: in searched windows to rank them, and in unseen ones for their power.
/// </summary>
internal sealed class DesignTrials
{
    // Windows overlap, so more of them add cost and little else.
    private const int SearchWindows = 8;
    private const int UnseenWindows = 6;
    private const int RandomSets = 40;

    // The share of the real method's record in a set's rank. It has fewer windows than the quick forecasts have.
    private const double ConfirmedShare = 0.5;

    private const double RareChance = 0.05;

    private readonly PlanningHistory history;
    private readonly SetRules rules;
    private readonly DesignPlanner planner;
    private readonly Proposal[] proposals;
    private readonly WindowFits fits;

    /// <summary>The mean gaps of every pretended test.</summary>
    private readonly Dictionary<PretendedTest, double[]> gaps;
    private readonly Dictionary<Proposal, PretendedTest[]> searched;
    private readonly Dictionary<Proposal, PretendedTest[]> unseen;
    private readonly Dictionary<(int Count, int Duration), TestRehearsal> rehearsals;

    public DesignTrials(PlanningHistory history, SetRules rules, DesignPlanner planner, Proposal[] proposals)
    {
        this.history = history;
        this.rules = rules;
        this.planner = planner;
        this.proposals = proposals;
        fits = new WindowFits(history, rules, planner, proposals[0]);

        PretendedTest[] In(Proposal proposal, int[] origins) =>
            Array.ConvertAll(origins, origin => new PretendedTest(
                history.UnitsOf(proposal.Blocks),
                origin,
                proposal.Duration
            ));
        searched = proposals.ToDictionary(
            own => own,
            own => own.QuickScore is null ? [] : In(own, history.SearchOrigins(own.Duration, SearchWindows))
        );
        unseen = proposals.ToDictionary(own => own, own => In(own, history.UnseenOrigins(own.Duration, UnseenWindows)));
        var placebos = proposals.Select(KindOf).Distinct().ToDictionary(kind => kind, Placebos);

        PretendedTest[] all =
        [
            .. searched.Values.Concat(unseen.Values).Concat(placebos.Values).SelectMany(tests => tests),
        ];
        gaps = all.Zip(fits.Gaps(all)).ToDictionary();
        rehearsals = placebos.ToDictionary(
            kind => kind.Key,
            kind => new TestRehearsal(history, kind.Value, Array.ConvertAll(kind.Value, ErrorIn), planner.Alpha)
        );
    }

    public DesignResult Result()
    {
        if (planner.Keeper?.IsPartial == true)
            return new DesignResult(planner, history, [], []);

        Proposal[] ranked = [.. proposals.OrderBy(Score)];
        DesignCandidate[] all = WithExpected(ranked, Array.ConvertAll(ranked, Assess));
        InputException.Unless(
            all.Any(own => double.IsFinite(own.Detectable)),
            $"{planner.Method.Name} could not be fitted in the unseen windows, or the outcome does not vary there."
        );
        DesignCandidate[] affordable = Array.FindAll(all, own =>
            own.Detectable > 0 && !(own.Cost > rules.Constraints.Budget)
        );
        InputException.Unless(
            affordable.Length > 0,
            "No design is within the budget. The cheapest lift that could be detected costs "
                + $"{Wording.Short(Stats.Observed(all.Select(own => own.Cost)).DefaultIfEmpty().Min())}.",
            "budget"
        );

        List<string> warnings = [];
        int lost = gaps.Values.Count(own => own.All(double.IsNaN));
        if (lost > 0)
            warnings.Add(
                $"{lost} of {Wording.Count(gaps.Count, "pretended test")} could not be fitted, and were left out."
            );
        if (affordable.Length < all.Length)
            warnings.Add(
                $"Left out {Wording.Count(all.Length - affordable.Length, "design")} over the budget, "
                    + "or without a detectable effect."
            );
        if (HasTooManyFalsePositives(affordable[0]))
            warnings.Add(
                $"The plan's test would have found an effect in {affordable[0].FalsePositives} of {affordable[0].Windows} past windows in which "
                    + $"there was none, against the {Wording.Percent(planner.Alpha)} that it should. Its p-value may not be trusted: "
                    + "try a longer history, another method, or more units."
            );
        return new DesignResult(
            planner,
            history,
            [.. affordable.Select((own, k) => own with { Rank = k + 1 })],
            warnings
        );
    }

    private static (int Count, int Duration) KindOf(Proposal proposal) => (proposal.Blocks.Length, proposal.Duration);

    /// <summary>So many would come by chance in fewer than one plan of twenty.</summary>
    private bool HasTooManyFalsePositives(DesignCandidate plan) =>
        plan.FalsePositives > 0 && 1 - Binomial.CDF(planner.Alpha, plan.Windows, plan.FalsePositives - 1) < RareChance;

    private DesignCandidate[] WithExpected(Proposal[] ranked, DesignCandidate[] candidates)
    {
        double Expected(int k)
        {
            int[] alike = Vec.Where(ranked.Length, j =>
                KindOf(ranked[j]) == KindOf(ranked[k]) && candidates[j].Detectable > 0
            );
            double logRatio = Stats.Mean(alike.Select(j => Math.Log(candidates[j].Detectable / Score(ranked[j]))));
            return double.IsFinite(logRatio) ? Score(ranked[k]) * Math.Exp(logRatio) : candidates[k].Detectable;
        }
        return Vec.Of(ranked.Length, k => candidates[k] with { ExpectedDetectable = Expected(k) });
    }

    private PretendedTest[] Placebos((int Count, int Duration) kind)
    {
        var rng = new Rng(planner.Seed, Streams.DesignPlacebos);
        int[] RandomUnits() => history.UnitsOf(rng.Permutation(history.Blocks.Length)[..kind.Count]);
        int[] origins = history.UnseenOrigins(kind.Duration, UnseenWindows);
        return
        [
            .. origins.SelectMany(origin =>
                Vec.Of(RandomSets, _ => new PretendedTest(RandomUnits(), origin, kind.Duration))
            ),
        ];
    }

    private double ErrorIn(PretendedTest test) => Stats.Mean(gaps[test]);

    /// <summary>What ranks a proposal. Given units have no score, and stay in their order.</summary>
    private double Score(Proposal proposal)
    {
        if (proposal.QuickScore is not { } quick)
            return 0;

        // The error of the mean is what counts. The periods' own errors show sooner which set is steady.
        double ofMeans = Stats.Rms(searched[proposal].Select(ErrorIn));
        double ofPeriods = Stats.Rms(searched[proposal].SelectMany(test => gaps[test]));
        double confirmed = Math.Sqrt(ofMeans * ofPeriods);
        double error = double.IsNaN(confirmed)
            ? quick.Error
            : Math.Pow(confirmed, ConfirmedShare) * Math.Pow(quick.Error, 1 - ConfirmedShare);
        return double.Hypot(error, quick.Unlikeness);
    }

    private DesignCandidate Assess(Proposal proposal)
    {
        int duration = proposal.Duration;
        int[] units = history.UnitsOf(proposal.Blocks);
        TestRehearsal rehearsal = rehearsals[KindOf(proposal)];
        ErrorProfiles whole = history.Forecasts.Profiles(history.SearchEnd, history.Grid.PeriodCount, duration);

        // In a past window, the set is scaled by the other unseen periods, in the units of that window's placebos.
        bool? Rejects(PretendedTest test)
        {
            bool Overlaps(int origin, int length) => origin < test.Origin + duration && origin + length > test.Origin;
            ErrorProfiles others = history.Forecasts.Profiles(
                history.SearchEnd,
                history.Grid.PeriodCount,
                duration,
                Overlaps
            );
            return rehearsal.Rejects(
                test.Origin,
                ErrorIn(test) / rehearsal.Scales(others with { Size = rehearsal.SizeBefore(test.Origin) })(units)
            );
        }
        bool[] rejections = [.. unseen[proposal].Select(Rejects).OfType<bool>()];

        double scale = rehearsal.Scales(whole)(units);
        double detectable = scale * rehearsal.Detectable();
        double level = units.Average(unit => history.Outcomes.Row(unit).TakeLast(duration).Average());
        string[] Labels(int[] rows) => [.. history.Grid.Units.Pick(rows).InLabelOrder(label => label)];
        return new DesignCandidate(Labels(units), duration, detectable)
        {
            DetectablePercent =
                100
                * (
                    history.IsLog ? Math.Exp(detectable) - 1
                    : level > 0 ? detectable / level
                    : double.NaN
                ),
            SearchError = Stats.Rms(searched[proposal].Select(ErrorIn)),
            UnseenError = Stats.Rms(unseen[proposal].Select(ErrorIn)),
            FalsePositives = rejections.Count(rejected => rejected),
            Windows = rejections.Length,
            Share = rules.ShareOf(units),
            Cost = rules.CostOf(units, duration, detectable),
            BarredDonors = Labels(rules.Barred(units)),
            Power = effect => rehearsal.Power(effect / scale),
            LastWindow = new Lazy<Estimate>(() => fits.EstimateOf(unseen[proposal][^1])),
        };
    }
}
