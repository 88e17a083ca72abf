using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Text.Json;
using RnnCounterfactual.Cli.Shell;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Tests;

/// <summary>Law 16: one quantity has one value in all views of a run.</summary>
public sealed class ViewTests : IDisposable
{
    private const string Guns = "--unit state --time year --outcome violent --treated law --transform log";
    private const string Unit = "--unit unit --time time";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("guns", Guns + " --method sdid,did --draws 39 --weights population --anticipation 1")]
    [InlineData("guns", Guns + " --method callaway-santanna --inference analytic")]
    [InlineData("cigar", "--unit name --time year --outcome sales --treated treated --epochs 0")]
    public void EveryNumberIsTheSameInEveryView(string data, string flags)
    {
        string printed = scratch.Run("estimate", Needs.InRepository($"data/{data}.csv"), flags);
        JsonElement first = scratch.First;
        Table Own(string name) => Read(name).Where("method", first.GetProperty("method").GetString()!);
        Table effects = Own("effects");
        Table study = Own("event-study");
        Table cells = Own("counterfactual").Where("treated", "1");

        Table overall = effects.Where("kind", "overall");
        foreach (
            var (field, column) in new[]
            {
                ("att", "effect"),
                ("standard_error", "se"),
                ("lower", "lower"),
                ("upper", "upper"),
            }
        )
        {
            Assert.Equal(first.Number(field), overall.Numbers(column)[0]);
            double[] lags = effects.Where("kind", "event_time").Numbers(column);
            Check.Close(lags, study.Numbers(column == "effect" ? "estimate" : column)[^lags.Length..], 1e-12);
        }

        Func<double, double> level = data == "guns" ? Math.Exp : y => y;
        double sum = cells
            .Numbers("observed")
            .Zip(cells.Numbers("counterfactual"), (y, y0) => level(y) - level(y0))
            .Sum();
        Check.Relative(sum, first.Number("total_effect"), 1e-10);
        Assert.Equal(first.Number("total_lower"), Own("running-total").Numbers("lower")[^1]);

        Table paths = Own("mean-paths");
        foreach (var (time, gap) in study.Texts("event_time").Zip(study.Numbers("estimate")))
        {
            Table point = paths.Where("event_time", time);
            Assert.Equal(gap, point.Numbers("observed")[0] - point.Numbers("counterfactual")[0], 1e-9);
        }
        if (data == "cigar")
            Check.Close(Own("counterfactual").Numbers("effect"), study.Numbers("estimate"), 1e-12);

        string Rounded(string field) =>
            first.Number(field).ToString(data == "guns" ? "F3" : "F2", CultureInfo.InvariantCulture);
        string[] views =
        [
            printed,
            scratch.Summary.GetProperty("finding").GetString()!,
            .. "report.html tables/paper.md tables/paper.html"
                .Split(' ')
                .Select(scratch.Read)
                .Select(WebUtility.HtmlDecode)!,
            scratch.Read("tables/paper.tex").Replace("$-$", "-", StringComparison.Ordinal),
        ];
        string[] numbers =
        [
            Rounded("att").TrimStart('-'),
            Rounded("standard_error"),
            $"[{Rounded("lower")}, {Rounded("upper")}]",
        ];
        Assert.All(views, view =>
            Assert.All(numbers, number => Assert.Contains(number, view, StringComparison.Ordinal))
        );
        string observations = first.Number("observations").ToString("N0", CultureInfo.InvariantCulture);
        Assert.All(views.Where((_, k) => k != 1), view =>
            Assert.Contains(observations, view, StringComparison.Ordinal)
        );
    }

    [Fact]
    public void TheTotalIsOverAllMarkets()
    {
        string printed = Case(
            "three-market-lift",
            "--unit geo --time date --outcome y --treated-units m01,m02,m03 --from 2024-03-17 --method sdid --horizons -3..2"
        );
        Assert.Equal(1754, scratch.First.Number("total_effect"), 0.5);
        Assert.InRange(1784, scratch.First.Number("total_lower"), scratch.First.Number("total_upper"));
        Assert.Contains("over 42 treated unit-days: 1,754", printed, StringComparison.Ordinal);
        Assert.Equal([-3, -2, -1, 0, 1, 2], Read("event-study").Numbers("event_time"));
    }

    [Fact]
    public void ALoggedOutcomeGetsAHintOrItsPercentage()
    {
        const string Flags = $"{Unit} --outcome log_wage --treated d --method did";
        string printed = Case("already-logged", Flags);
        Assert.DoesNotContain("of the counterfactual", printed, StringComparison.Ordinal);
        Assert.Contains("--transform logged", printed, StringComparison.Ordinal);
        Assert.Contains(
            "10.9% higher",
            Case("already-logged", Flags + " --transform logged"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void TheMethodsParagraphLetsAReaderRepeatTheAnalysis()
    {
        Case(
            "kitchen-sink",
            $"{Unit} --outcome y --first-treated g --transform log --covariates x --weights w --cluster cl --anticipation 1 "
                + "--method callaway-santanna --never-treated --form ipw --impute linear --exclude-units u20 --draws 19"
        );
        string[] facts =
        [
            "natural log of y",
            "We exclude u20",
            "controls are the 40 never-treated units.",
            "x by inverse probability weighting",
            "54 missing untreated outcomes by linear",
            "weighted by w",
            "30 clusters of cl",
            "1 period before adoption",
            "in parallel",
        ];
        Assert.All(facts, fact =>
            Assert.Contains(fact, scratch.Summary.GetProperty("methods").GetString(), StringComparison.Ordinal)
        );
    }

    [Fact]
    public void EachSeriesTableHasItsOwnTitle()
    {
        string printed = Case(
            "groups",
            $"{Unit} --outcome y --treated d --group s --sum total=a+b --anticipation 1 --by reg --method did --draws 19"
        );
        Assert.All(["total", "a", "b"], series =>
            Assert.Contains($"subgroups (did, {series})", printed, StringComparison.Ordinal)
        );
    }

    [ProgramFact("pdflatex")]
    public void ThePapersTablesCompileAndFitThePage()
    {
        string panel = scratch.Write(
            "panel.csv",
            File.ReadAllText(Needs.InRepository("data/guns.csv"))
                .Replace("violent", "a_b%&#{$}é", StringComparison.Ordinal)
        );
        string flags = Guns.Replace("violent", "a_b%&#{$}é", StringComparison.Ordinal);
        scratch.Run("estimate", panel, flags + " --method callaway-santanna,did,sdid,scm,ascm --draws 19");
        string estimates = scratch.Read("tables/paper.tex");
        scratch.Run(
            "regress",
            panel,
            flags + " --covariates density --estimator two-way,first-differences,sun-abraham"
        );
        Assert.Contains(
            "| Observations         |                     1,173 |",
            scratch.Read("tables/paper.md"),
            StringComparison.Ordinal
        );
        scratch.Write(
            "paper.tex",
            $@"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{estimates}{scratch.Read("tables/paper.tex")}\end{{document}}"
        );

        var start = new ProcessStartInfo("pdflatex", "-interaction=nonstopmode -no-shell-escape paper.tex")
        {
            WorkingDirectory = scratch.Folder,
            RedirectStandardOutput = true,
        };
        using Process latex = Process.Start(start)!;
        string log = latex.StandardOutput.ReadToEnd();
        latex.WaitForExit();
        Assert.True(latex.ExitCode == 0 && !log.Contains("Overfull", StringComparison.Ordinal), log);
    }

    [Fact]
    public void ARegressionsCovarianceHasItsSquaredErrors()
    {
        RegressionResult fit = EventStudyRegression.SunAbraham(Make.Guns());
        Matrix covariance = fit.Covariance!;
        Check.Close(fit.Coefficients.Select(own => own.StandardError), covariance.Diagonal().Select(Math.Sqrt), 1e-12);
        Assert.Equal(fit.Path!.Covariance(0, 1), fit.CovarianceTable().Numbers("cov_3")[1], 1e-12);
    }

    [Theory]
    [InlineData(null, "Give --first-treated COL, or --transform log. See --from and 'rnncf estimate --help'.")]
    [InlineData("python", "Give first_treated=\"COL\", or transform=\"log\". See from_ and rnncf.flags(\"estimate\").")]
    [InlineData("r", "Give first_treated = \"COL\", or transform = \"log\". See from and flags(\"estimate\").")]
    public void MessagesNameOptionsAsTheCallerDoes(string? language, string expected) =>
        Assert.Equal(
            expected,
            new Caller(language).Reword(
                "Give --first-treated COL, or the setting 'transform' = log. See --from and 'rnncf estimate --help'."
            )
        );

    private Table Read(string name)
    {
        static object? Parsed(string cell) =>
            cell == "" ? null
            : double.TryParse(cell, CultureInfo.InvariantCulture, out double number) ? number
            : cell;
        string[][] lines = [.. scratch.Read($"{name}.csv").TrimEnd().Split('\n').Select(line => line.Split(','))];
        return new Table(name, lines[0], lines[1..].Select(line => Array.ConvertAll(line, Parsed)));
    }

    private string Case(string name, string flags) =>
        scratch.Run("estimate", Needs.Fixture($"cases/answers/{name}.csv"), flags);
}
