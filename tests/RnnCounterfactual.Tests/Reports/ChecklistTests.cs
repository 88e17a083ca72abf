using System.Text.RegularExpressions;
using RnnCounterfactual.Cli;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Reports.Pages;

namespace RnnCounterfactual.Tests;

public class ChecklistTests
{
    private static readonly Grid Clean = Simulated
        .Untreated(new Matrix(30, 24, new Rng(2).Normals(30 * 24)))
        .Treat(3, 18);

    private static ChecklistLine Line(string check, Grid grid, Method? method = null, double alpha = 0.05) =>
        Checklist
            .Of(new AnalysisPlan([method ?? new Did()]) { Alpha = alpha }.Run(grid.Panel()))
            .Single(line => line.Check.StartsWith(check, StringComparison.Ordinal));

    private static Grid Adding(Func<int, int, double> shift) =>
        Clean with
        {
            Outcomes = Matrix.Of(30, 24, shift).Add(Clean.Outcomes),
        };

    [
        Theory,
        InlineData("Fit"),
        InlineData("Pre-trend"),
        InlineData("Overlap"),
        InlineData("Dependence"),
        InlineData("Agreement")
    ]
    public void ACleanPanelPasses(string check) => Assert.Equal(Verdict.Passed, Line(check, Clean).Verdict);

    [Fact]
    public void EachFaultMakesItsLineDoubtful()
    {
        Assert.Equal(Verdict.Doubtful, Line("Pre-trend", Adding((unit, t) => unit < 3 && t >= 15 ? 6 : 0)).Verdict);
        Assert.Equal(Verdict.Doubtful, Line("Overlap", Adding((unit, _) => unit < 3 ? 50 : 0)).Verdict);
        Assert.Equal(Verdict.Doubtful, Line("Clusters", Clean with { LikelyCluster = "state" }).Verdict);

        // One donor alone shares the treated unit's swings, and then has a shock of its own.
        Grid twinned = Adding((unit, t) => (unit is 0 or 9 ? 4 * Math.Sin(t) : 0) + (unit == 9 && t >= 18 ? 30 : 0))
            .Treat(1, 18);
        ChecklistLine donor = Line("Dependence", twinned, new Scm());
        Assert.Equal(Verdict.Doubtful, donor.Verdict);
        Assert.Contains(twinned.Units[9], donor.Next, StringComparison.Ordinal);
    }

    [Fact]
    public void OnlyAMethodThatWasNamedAndPassesItsOwnChecksCastsDoubt()
    {
        // A donor shares the treated unit's swings, and then has a shock of its own. As a placebo, it alone would set a
        // 95% interval among 29.
        Grid twinned = Adding((unit, t) => (unit is 0 or 9 ? 4 * Math.Sin(t) : 0) + (unit == 9 && t >= 18 ? 30 : 0))
            .Treat(1, 18);
        Verdict Agreement(IReadOnlyList<Analysis> analyses) => Checklist.Of(analyses)[^1].Verdict;
        IReadOnlyList<Analysis> both = new AnalysisPlan([new Scm(), new Did()]) { Alpha = 0.1 }.Run(twinned.Panel());
        Assert.Equal(Verdict.Doubtful, Agreement(both));
        Assert.Equal(Verdict.NotRun, Line("Agreement", twinned, new Scm(), alpha: 0.1).Verdict);

        var rejected = new Table(
            "pre-trend",
            ["p_value"],
            [
                [0.01],
            ]
        );
        Assert.Equal(Verdict.Passed, Agreement([both[0], both[1] with { HeldOut = rejected }]));
    }

    [Fact]
    public void WithoutAnIntervalLittleCanBeJudged()
    {
        IReadOnlyList<ChecklistLine> lines = Checklist.Of([new Analysis(new Did().Estimate(Clean.Panel()))]);
        Assert.Equal(["Overlap"], lines.Where(line => line.Verdict != Verdict.NotRun).Select(line => line.Check));
    }

    [Fact]
    public void EveryLeakFreeMethodIsDescribedForAPaper()
    {
        Estimate estimate = new Did().Estimate(Clean.Panel());
        foreach (Method method in Catalogue.Methods.OfType<Estimator>())
        {
            string paragraph = new Analysis(new Estimate(method, estimate.Panel, estimate.Fit)).Result.Methods;
            Assert.DoesNotContain("the method '", paragraph, StringComparison.Ordinal);
        }
    }

    [Fact]
    public void APagesTableHasFixedDecimalsAndOneColumnForAnInterval()
    {
        var table = new Table(
            "t",
            ["att", "lower", "upper", "p_value"],
            [
                [1.5, -0.001, 12.3456, 0.0001],
                [-2.25789, double.NegativeInfinity, 3.0, 0.5],
            ]
        );
        string[] cells =
        [
            .. Regex
                .Matches(new PageTable(table).ToHtml(), "<t[hd] [^>]*>([^<]*)")
                .Select(cell => cell.Groups[1].Value),
        ];
        Assert.Equal(
            [
                "ATT",
                "confidence interval",
                "p-value",
                "1.50",
                "[0.00, 12.35]",
                "&lt; 0.001",
                "-2.26",
                "[-inf, 3.00]",
                "0.500",
            ],
            cells
        );
    }

    [Fact]
    public void RatiosOnBothSidesOfOneHaveTheSameDecimals()
    {
        string page = new PageTable(
            new Table(
                "t",
                ["below", "above"],
                [
                    [0.9371, 1.1429],
                ]
            )
        ).ToHtml();
        Assert.Contains(">0.937<", page);
        Assert.Contains(">1.143<", page);
    }
}
