using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

/// <summary>Made-up files whose right answers are known, each for one kind of fault.</summary>
public sealed class AppliedCaseTests : IDisposable
{
    private const string Short = "--unit u --time t --outcome y --treated d";
    private const string Long = "--unit unit --time time --outcome y --treated d";
    private const string Series = "--time t --outcome y --treatment d --no-report";

    private readonly Scratch scratch = new();

    private double HalfWidth => (scratch.First.Number("upper") - scratch.First.Number("lower")) / 2;

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void AMovingCovariateIsNoEffect()
    {
        Estimate("moving-covariate", $"{Short} --covariates x --method encoder-decoder,sdid,did --draws 19");
        Assert.All(scratch.Summary.GetProperty("estimates").EnumerateArray(), own =>
            Assert.Equal(0, own.Number("att"), 0.15)
        );
        Assert.Equal(1.5, scratch.Table("sdid-slopes.csv").Numbers("slope")[0], 0.05);
    }

    [Fact]
    public void CountiesAreTestedByState()
    {
        Assert.Contains(
            "--cluster state",
            Estimate("counties-in-states", $"{Long} --method did"),
            StringComparison.Ordinal
        );
        Assert.DoesNotContain(
            "--cluster state",
            Estimate("counties-in-states", $"{Long} --method did --cluster state"),
            StringComparison.Ordinal
        );
        Assert.True(scratch.First.Number("p_value") > 0.05);

        // From clubSandwich's CR2.
        scratch.Run("regress", File("counties-in-states"), $"{Long} --cluster state");
        Assert.Equal(0.3926486152, scratch.Table("regression.csv").Numbers("se")[0], 1e-9);
        Assert.Equal(0.1535756664, scratch.Table("regression.csv").Numbers("p_value")[0], 1e-8);
    }

    [Theory]
    [
        InlineData("late-entry", 1.31, 0.15),
        InlineData("growing-effect", 0.27, 0.04),
        InlineData("constant-effect", 0.27, 0.04)
    ]
    public void TheIntervalHasItsRightWidth(string name, double halfWidth, double within)
    {
        Estimate(name, $"{Short} --method did");
        Assert.Equal(halfWidth, HalfWidth, within);
    }

    [Fact]
    public void SeveralRowsBecomeOneCellOnRequest()
    {
        const string Rows =
            "unit,time,y,d\na,1,1,0\na,1,3,0\na,2,9,1\nb,1,1,0\nb,2,2,0\nb,2,4,0\nb,2,6,0\nc,1,2,0\nc,2,2,0\n";
        string file = scratch.Write("rows.csv", Rows);
        double Att(string flags)
        {
            scratch.Run("estimate", file, $"{Long} --method did --inference none --no-report {flags}");
            return scratch.First.Number("att");
        }
        Assert.Contains("--aggregate", scratch.Try("estimate", file, Long).Refusal(), StringComparison.Ordinal);
        Assert.Equal(7 - (3 + 0) / 2.0, Att("--aggregate mean"), 1e-12);
        Assert.Equal(5 - (11 + 0) / 2.0, Att("--aggregate sum"), 1e-12);

        // A control's change counts by n1 n2 / (n1 + n2): 3/4 for b and 1/2 for c.
        Assert.Equal(7 - 0.75 * 3 / 1.25, Att("--aggregate mean --weights count"), 1e-12);
    }

    [Fact]
    public void TextBecomesCategories()
    {
        scratch.Run(
            "estimate",
            Needs.Fixture("cases/inputs/text-covariate.csv"),
            $"{Long} --method sdid --covariates reg --inference none --no-report"
        );
        Assert.All(scratch.Table("sdid-slopes.csv").Texts("covariate"), name =>
            Assert.StartsWith("reg=", name, StringComparison.Ordinal)
        );
    }

    [Fact]
    public void CategoriesThatLookAlikeAreNamed()
    {
        string file = scratch.Write(
            "twins.csv",
            "unit,time,y,d,g\na,1,1,0,North\na,2,5,1,North\nb,1,2,0,north.\nb,2,3,0,north.\n"
        );
        Assert.Contains(
            "'North' and 'north.'",
            scratch.Run("estimate", file, $"{Long} --method did --covariates g --no-report"),
            StringComparison.Ordinal
        );
    }

    [
        Theory,
        InlineData("--weight pop", "--weights pop"),
        InlineData("--weights total=2", "--weight SERIES=X"),
        InlineData("--cluster t", "one cluster")
    ]
    public void AMixUpIsExplained(string flags, string words) =>
        Assert.Contains(
            words,
            scratch.Try("estimate", File("late-entry"), $"{Short} {flags}").Refusal(),
            StringComparison.Ordinal
        );

    [Fact]
    public void InspectShowsLateEntryAndClusters()
    {
        string Shown(string name, string flags) => Scratch.Tool(["inspect", File(name), .. flags.Split(' ')]).Output;
        Assert.Contains("as few as 3 periods", Shown("late-entry", Short), StringComparison.Ordinal);
        Assert.Contains(
            "10 clusters in 'state'",
            Shown("counties-in-states", $"{Long} --cluster state"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void ANoisySeriesKeepsItsOwnScaleInASum()
    {
        Estimate("one-noisy-series", $"{Short} --method did --group s --sum total=a+b+c");
        var noisy = scratch
            .Summary.GetProperty("estimates")
            .EnumerateArray()
            .Single(own => own.GetProperty("group").GetString() == "a");
        Assert.True(noisy.Number("lower") < -6 && noisy.Number("upper") > 1.5);
    }

    [Fact]
    public void GscIsBoundedAndAUnitMayStartTreated()
    {
        Estimate("gsc-unbounded", $"{Long} --method gsc");
        Assert.InRange(HalfWidth, 1, 4);
        Estimate("starts-treated", $"{Short} --method did");
        Assert.InRange(scratch.First.Number("p_value"), 0, 0.001);
        Estimate("starts-treated", $"{Short} --method did --inference randomization");
        Assert.Equal(1 / 40.0, scratch.First.Number("p_value"), 1e-12);
    }

    [Fact]
    public void CarryOverIsNoPreTrend()
    {
        Estimate("switches-off", $"{Short} --method did --check pre-trend,in-time,carry-over");
        double PValue(string check) => scratch.Table($"did-{check}.csv").Numbers("p_value")[^1];
        Assert.True(PValue("pre-trend") > 0.05 && PValue("in-time") > 0.05 && PValue("carry-over") <= 0.01);
    }

    [Fact]
    public void DidWarnsWhereTrendsDiffer()
    {
        Grid grid = Make.Factors(40, rank: 0).Treat(6, 15);
        Grid trending = grid with
        {
            Outcomes = Matrix.Of(40, 20, (i, t) => grid.Outcomes[i, t] + (i < 6 ? 0.2 * t : 0)),
        };
        string Printed(Grid own) =>
            scratch.Run("estimate", scratch.Write("panel.csv", own.Csv()), $"{Make.Columns} --method did --no-report");
        Assert.Contains("pre-trend test rejects", Printed(trending), StringComparison.Ordinal);
        Assert.DoesNotContain("pre-trend", Printed(grid), StringComparison.Ordinal);
    }

    [Fact]
    public void OneControlGetsAnHonestError()
    {
        Assert.Contains("1 control unit", scratch.Run("regress", File("one-control"), Short), StringComparison.Ordinal);
        Assert.Equal(0.455, scratch.Table("regression.csv").Numbers("se")[0], 0.05);
    }

    [Theory]
    [InlineData("two-regimes", "--covariates x --estimator ipw --regime boom --horizons 0", -1, 0.06)]
    [InlineData("rare-policy", "--covariates x --estimator ipw --horizons 0", -1, 0.06)]
    [InlineData("rare-policy", "--covariates x --estimator ipw --horizons 0 --propensity svm", -1, 0.06)]
    [InlineData("absent-periods", "--estimator means --horizons 1", 1, 0.01)]
    public void TheResponseIsRecovered(string name, string flags, double truth, double within)
    {
        scratch.Run("response", File(name), $"{Series} {flags}");
        Assert.Equal(truth, scratch.Table("response.csv").Numbers("estimate")[^1], within);
    }

    [Fact]
    public void ACommonPolicyHasTheErrorOfOneSeries()
    {
        scratch.Run("response", File("common-policy"), $"{Series} --unit u --estimator means --horizons 1");
        Assert.Equal(0.218, scratch.Table("response.csv").Numbers("se").Average(), 0.04);
    }

    private static string File(string name) => Needs.Fixture($"cases/intervals/{name}.csv");

    private string Estimate(string name, string flags) => scratch.Run("estimate", File(name), $"{flags} --no-report");
}
