using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

public class PlanningTests
{
    private static readonly DesignPlanner Planner = new(new Did(), [3], [4]);

    /// <summary>
    /// Independent noise. The first five units have a fifth of the others', and levels rise with the row.
    /// </summary>
    private static Grid Noise(int seed, int periods = 60)
    {
        var rng = new Rng(seed, 3);
        return Simulated.Untreated(
            Matrix.Of(30, periods, (unit, _) => 100 + 10 * unit + rng.Normal() * (unit < 5 ? 0.2 : 1))
        );
    }

    private static int[] Rows(Grid grid, DesignCandidate candidate) =>
        [.. candidate.Units.Select(unit => Array.IndexOf(grid.Units, unit))];

    [Fact]
    public void TheSteadyUnitsAreChosenAndTheirDetectableEffectHasItsClosedForm()
    {
        Grid grid = Noise(1);
        DesignCandidate best = Planner.Search(grid.Panel()).Candidates[0];
        Assert.All(Rows(grid, best), row => Assert.InRange(row, 0, 4));

        // The set's own noise, and that of its 27 donors, over four periods.
        double error = Math.Sqrt((0.04 / 3 + 1.0 / 27) / 4);
        Assert.InRange(best.Detectable / (2.8 * error), 0.6, 1.5);
        Assert.Equal(0.8, best.PowerAt(best.Detectable), 0.02);
        Assert.InRange(best.PowerAt(0), 0, 0.08);
    }

    [Fact]
    public void TheUnseenPeriodsChangeNoRank()
    {
        Grid grid = Noise(2);
        DesignResult result = Planner.Search(grid.Panel());
        Matrix other = Noise(3).Outcomes;
        int first = 60 - result.Test.UnseenPeriods!.Value;
        Grid changed = grid with
        {
            Outcomes = Matrix.Of(30, 60, (i, t) => t < first ? grid.Outcomes[i, t] : 3 * other[i, t]),
        };
        DesignResult again = Planner.Search(changed.Panel());
        Assert.Equal(result.Designs().Texts("units"), again.Designs().Texts("units"));
        Assert.True(again.Candidates[0].Detectable > 2 * result.Candidates[0].Detectable);
    }

    [Fact]
    public void TheTestAfterADesignHoldsItsSizeAndItsPower()
    {
        // All units are alike, so whatever the search finds is luck.
        (bool FalseAlarm, bool Found) Trial(int seed)
        {
            Grid grid = Simulated.Untreated(new Matrix(30, 44, new Rng(seed, 4).Normals(30 * 44)));
            DesignResult result = Planner.Search(grid.PickPeriods(Vec.Range(40)).Panel());
            Grid test = grid.Assign(Rows(grid, result.Candidates[0]), _ => Grid.Schedule(44, 40));
            Interval interval = (result.Test with { Draws = 39 }).Interval(new Did().Estimate(test.Panel()));
            return (!interval.Contains(0), !interval.Contains(-result.Candidates[0].Detectable));
        }
        var trials = Work.None.Map(150, seed => Work.OnOneThread(() => Trial(seed)));
        Assert.InRange(trials.Average(trial => trial.FalseAlarm ? 1 : 0), 0, 0.08);
        Assert.InRange(trials.Average(trial => trial.Found ? 1 : 0), 0.7, 0.9);
    }

    [Fact]
    public void ConstraintsHoldForEveryCandidate()
    {
        Grid grid = Noise(4);
        var constraints = new DesignConstraints
        {
            MustTreat = [grid.Units[20]],
            NeverTreat = [grid.Units[0]],
            NotDonors = [grid.Units[9]],
            Neighbours = [(grid.Units[21], grid.Units[20])],
            MinShare = 0.1,
            MaxShare = 0.11,
            Cost = 2,
        };
        DesignResult result = (Planner with { Method = new Sdid(), Constraints = constraints }).Search(grid.Panel());
        foreach (DesignCandidate candidate in result.Candidates)
        {
            int[] rows = Rows(grid, candidate);
            Assert.True(rows.Contains(20) && !rows.Contains(0));
            Assert.InRange(rows.Sum(row => 100 + 10.0 * row) / 7350, 0.0995, 0.1105);
            Assert.Equal(2 * candidate.Detectable * 3 * 4, candidate.Cost, 1e-9);
            Assert.Equal(grid.Units.Pick([9, 21]).Except(candidate.Units).Order(), candidate.BarredDonors.Order());
            Assert.Empty(
                result.Donors().Where("rank", $"{candidate.Rank}").Texts("donor").Intersect(candidate.BarredDonors)
            );
        }
    }

    [Fact]
    public void ClustersAreTreatedWholeAndARepresentativeSetLiesNearTheMean()
    {
        Grid grid = Noise(5);
        Panel clustered = grid.Panel()
            .WithClusters("c", grid.Units.Index().ToDictionary(unit => unit.Item, unit => $"{unit.Index / 2}"));
        Assert.All(Planner.Search(clustered).Candidates, own =>
            Assert.Equal([2, 2, 2], Rows(grid, own).CountBy(row => row / 2).Select(count => count.Value))
        );

        DesignResult alike = (Planner with { Constraints = new() { Representative = true } }).Search(grid.Panel());
        Assert.InRange(Rows(grid, alike.Candidates[0]).Average(), 10, 19);
    }

    [Fact]
    public void GivenUnitsGetTheirPowerByDurationOnAnyThreadCount()
    {
        static DesignResult Run(int seed) =>
            (Planner with { Durations = [1, 9] }).PowerOf(Noise(seed).Panel(), Noise(seed).Units[10..13]);
        DesignResult[] results = Vec.Of(12, Run);
        Assert.Equal([1, 9], results[0].Candidates.Select(own => own.Duration));

        // One panel's few windows give the closed form only roughly, so twelve are averaged. The history has about 50
        // periods, and the 27 donors have a mean variance of 0.82.
        foreach (var (k, duration) in new[] { (0, 1.0), (1, 9.0) })
        {
            double error = Math.Sqrt((1 / 3.0 + 0.82 / 27) * (1 / duration + 1 / 50.0));
            double detectable = (1.96 * Math.Sqrt(1 + 7.0 / 27) + 0.84) * error;
            Assert.InRange(results.Average(own => own.Candidates[k].Detectable) / detectable, 0.85, 1.3);
        }
        Assert.Equal(results[0].Designs().ToCsv(), Work.OnOneThread(() => Run(0)).Designs().ToCsv());
    }

    [Fact]
    public void WhatCannotBeDoneSaysWhatIsNeeded()
    {
        Panel panel = Noise(7).Panel();
        Check.Refuses(() => Planner.Search(Noise(7, periods: 12).Panel()), "needs a history of 16");
        Check.Refuses(() => (Planner with { TreatedCounts = [14] }).Search(panel), "needs 33 in all");
        Check.Refuses(() => (Planner with { Constraints = new() { MinShare = 0.5 } }).Search(panel), "of the total");
        Check.Refuses(
            () =>
                (
                    Planner with
                    {
                        Constraints = new() { Cost = 1, Budget = 1e-3 },
                    }
                ).Search(panel),
            "budget"
        );
        Check.Refuses(() => Planner.Search(Noise(7).Treat(2, 50).Panel()), "no unit is treated");
    }

    [Fact]
    public void ThePrintedCommandRunsAndShardsChangeNothing()
    {
        using var scratch = new Scratch();
        string file = scratch.Write("panel.csv", Noise(8, periods: 44).Csv());
        string columns = Make.Columns[..Make.Columns.IndexOf("--treated", StringComparison.Ordinal)];
        string flags =
            $"{columns} --end {Noise(8).Periods[39]} --treated-count 2,3 --duration 4 --method sdid --no-report";
        scratch.Run("design", file, flags);
        string single = scratch.Read("designs.csv");
        Assert.Equal(["rank", "unit"], scratch.Table("design-units.csv").Headers);
        string[] arguments =
        [
            .. scratch.Summary.GetProperty("arguments").EnumerateArray().Select(word => word.GetString()!),
        ];

        scratch.Run("design", file, $"{flags} --shard 1/2");
        scratch.Run("design", file, $"{flags} --shard 2/2");
        Assert.Contains("and ran 0 ", scratch.Run("design", file, $"{flags} --merge 2"), StringComparison.Ordinal);
        Assert.Equal(single, scratch.Read("designs.csv"));

        double Width(IEnumerable<string> command)
        {
            Assert.Equal(0, Scratch.Tool([.. command, "--no-report", "--out", scratch.Out]).Code);
            Assert.Equal(4, scratch.First.Number("treated_cells") / scratch.First.Number("treated_units"));
            return scratch.First.Number("upper") - scratch.First.Number("lower");
        }
        Assert.True(Width(arguments) < Width(arguments.SkipLast(2)));
    }
}
