using System.Diagnostics;
using System.Text.Json;
using RnnCounterfactual.Cli;
using RnnCounterfactual.Cli.Shell;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Tests;

public sealed class EstimateCommandTests : IDisposable
{
    private const string Tiny = "unit,time,y,treated\na,1,1,0\na,2,2,1\nb,1,3,0\nb,2,5,0\n";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void TheOutputsFollowTheContract()
    {
        string printed = scratch.Run(
            "estimate",
            scratch.Write("p.csv", Tiny),
            Make.Columns + " --method did --no-report"
        );
        Assert.Matches(
            "^method,unit,time,treated,observed,counterfactual,effect\ndid,a,1,0,1,.*\ndid,a,2,1,2,.*\n$",
            scratch.Read("counterfactual.csv")
        );
        Check.Close([1, 3], scratch.Table("counterfactual.csv").Numbers("counterfactual"), 1e-14);
        Check.Close(
            [1, -1, 1],
            [scratch.Summary.Number("format"), scratch.First.Number("att"), scratch.First.Number("p_value")],
            1e-14
        );
        Assert.Equal(JsonValueKind.Null, scratch.First.GetProperty("lower").ValueKind);
        Assert.Contains("unbounded", scratch.Summary.GetProperty("warnings")[0].GetString(), StringComparison.Ordinal);
        Assert.Equal(
            ["overall", "mean_of_periods", "period", "event_time", "unit", "cumulative"],
            scratch.Table("effects.csv").Texts("kind")
        );
        Assert.Contains("1.00 lower", printed, StringComparison.Ordinal);
    }

    [Fact]
    public void TheThreeWaysToGiveTreatmentAndShuffledRowsAgree()
    {
        string[] lines = Make.Factors(22, 12).Treat(2, 9).Csv().TrimEnd().Split('\n');
        static string WithAdoption(string line) => line + (line.Split(',')[0] is "u1" or "u2" ? ",10" : ",");
        string[] rows = Array.ConvertAll(lines[1..], WithAdoption);
        string Result(string flags, IEnumerable<string> order)
        {
            scratch.Run(
                "estimate",
                scratch.Write("p.csv", string.Join('\n', order.Prepend(lines[0] + ",since"))),
                $"--unit unit --time time --outcome y --method sdid,mc-nnm --draws 19 --no-report {flags}"
            );
            return scratch.Read("counterfactual.csv") + scratch.Read("effects.csv");
        }
        string expected = Result("--treated treated", rows);
        Assert.Equal(
            expected,
            Result("--first-treated since --threads 1", rows.Pick(new Rng(1).Permutation(rows.Length)))
        );
        Assert.Equal(expected, Result("--treated-units u2,u1 --from 10", Enumerable.Reverse(rows)));
    }

    [Theory]
    [InlineData("b,2,5,0", "b,2,5,0\nb,2,6,0", "", "duplicate rows for period 2 (rows 5 and 6)")]
    [InlineData("time,y", "tim,y", "", "no column 'time'. Did you mean 'tim'?")]
    [InlineData("b,1,3", "b,1,three", "", "row 4, column 'y': 'three' is not a number")]
    [InlineData("2,1\n", "2,0\n", "", "No unit is treated")]
    [InlineData("5,0\n", "5,1\n", "", "no control unit")]
    [InlineData("b,1,3", "b,1,0", "--transform log", "log of 0, the value of 'y' for unit 'b' in period 1")]
    [InlineData("2,1\n", "2,2\n", "", "use --first-treated")]
    [InlineData("a", "a", "--method did --rank 2", "--rank is not a setting of did")]
    [InlineData("a", "a", "--method paper-var --covariates y", "--covariates would have no effect")]
    [InlineData("a", "a", "--inference none --draws 5", "--draws is not a setting")]
    [InlineData("a", "a", "--method sdd", "Did you mean 'sdid'?")]
    [InlineData("a", "a", "--exclude-units bb", "Did you mean 'b'?")]
    [InlineData("a", "a", "--dropout 2", "--dropout must be between")]
    [InlineData("a", "a", "--alpha five", "--alpha needs a number")]
    [InlineData("a", "a", "--outcom y", "Did you mean '--outcome'?")]
    [InlineData("a", "a", "--sum t=a+b", "--sum needs --group")]
    public void BadInputExits2AndNamesTheCause(string part, string replacement, string flags, string message)
    {
        var (code, output, error) = scratch.Try(
            "estimate",
            scratch.Write("p.csv", Tiny.Replace(part, replacement, StringComparison.Ordinal)),
            $"{Make.Columns} {flags}"
        );
        Assert.Equal((2, ""), (code, output));
        Assert.Contains(message, error, StringComparison.Ordinal);
        Assert.False(Directory.Exists(scratch.Out));
    }

    [Fact]
    public void AFailedRunLeavesEarlierResultsAndAGoodOneReplacesOnlyItsOwn()
    {
        string file = scratch.Write("p.csv", Make.Factors().Treat(1, 15).Csv());
        scratch.Run("estimate", file, Make.Columns + " --method scm --no-report");
        File.WriteAllText(Path.Combine(scratch.Out, "notes.txt"), "mine");
        string before = scratch.Read("counterfactual.csv");
        Directory.CreateDirectory(Path.Combine(scratch.Out, "sdid-weights.csv"));
        Assert.Equal(2, scratch.Try("estimate", file, Make.Columns + " --method sdid --no-report").Code);
        Assert.Equal(before, scratch.Read("counterfactual.csv"));

        scratch.Run("estimate", file, Make.Columns + " --method did --inference none --no-report");
        Assert.Equal(
            [
                ".rnncf-files",
                "counterfactual.csv",
                "effects.csv",
                "event-study.csv",
                "mean-paths.csv",
                "notes.txt",
                "running-total.csv",
                "summary.json",
            ],
            Directory.GetFiles(scratch.Out).Select(Path.GetFileName).Order(StringComparer.Ordinal)
        );
        File.Copy(file, Path.Combine(scratch.Out, "effects.csv"), overwrite: true);
        Assert.Contains(
            "would replace",
            scratch
                .Try("estimate", Path.Combine(scratch.Out, "effects.csv"), Make.Columns + " --method did --no-report")
                .Refusal(),
            StringComparison.Ordinal
        );
    }

    [ReferenceFact]
    public void HomesteadGivesAnIntervalAndSaysWhatItLeftOutAndFilled()
    {
        string printed = scratch.Run(
            "estimate",
            Needs.Data("homestead/education.csv"),
            "--unit state --time year --outcome log_spending --treated treated --covariates "
                + $"{Needs.Data("homestead/covariates.csv")} --draws 39 --no-report"
        );
        Assert.Contains("no observation before treatment: ND, NE, SD, WY", printed, StringComparison.Ordinal);
        Assert.Matches("Filled [0-9,]+ missing outcomes", printed);
        Assert.InRange(scratch.First.Number("att"), scratch.First.Number("lower"), scratch.First.Number("upper"));
        Assert.Contains("rail_access_1860", scratch.Table("encoder-decoder-balance.csv").Texts("variable"));
    }

    [Fact]
    public void GroupsAreReconciledAndReconcileGivesTheSameFromTheirCounterfactuals()
    {
        static IEnumerable<string> RowsOf(char series)
        {
            string csv = Make.Factors(21, 12, seed: series).Map(y => 50 + y).Treat(1, 9).Csv();
            return csv.TrimEnd().Split('\n').Skip(1).Select(row => $"{series},{row}\n");
        }
        string table = "series,unit,time,y,treated\n" + string.Concat("ab".SelectMany(RowsOf));
        scratch.Run(
            "estimate",
            scratch.Write("p.csv", table),
            $"{Make.Columns} --method scm --transform log --group series --hierarchy "
                + $"{scratch.Write("h.csv", "parent,child\nall,a\nall,b\n")}"
        );
        Assert.Equal("all", scratch.First.GetProperty("group").GetString());
        Assert.Contains("Reconciliation", scratch.Read("report.html"), StringComparison.Ordinal);
        Sheet own = scratch.Table("counterfactual.csv");
        double[][] levels = [.. own.Numbers("reconciled").Select(Math.Exp).Chunk(12)];
        Check.Close(levels[1], Vec.Minus(levels[0], levels[2]), 1e-8);

        scratch.Run(
            "reconcile",
            scratch.Write("made.csv", scratch.Read("counterfactual.csv")),
            "--sum all=b+a --transform log"
        );
        Check.Close(
            own.Numbers("reconciled").Order(),
            scratch.Table("reconciled.csv").Numbers("reconciled").Order(),
            1e-9
        );
    }

    [Fact]
    public void ASyntheticControlOnOnePredictorHasItsAnswer()
    {
        scratch.Run(
            "estimate",
            Needs.Fixture("cases/inputs/one-predictor.csv"),
            "--unit unit --time time --outcome y --treated d --method scm --predictor x --no-report"
        );
        Assert.Equal(4.247, scratch.First.Number("att"), 5e-4);
    }

    [Fact]
    public void ARefusalThatASettingSettlesNamesItsFlag()
    {
        ToolRun run = scratch.Try(
            "rdd",
            Needs.InRepository("data/economy.csv"),
            "--outcome output --running pressure --cutoff 0.5 --bandwidth 1e-9"
        );
        Assert.EndsWith("Set a wider bandwidth. See --bandwidth.\n", run.Refusal(), StringComparison.Ordinal);
    }

    [Fact]
    public void ATerminalsTableShowsLabelsAsText()
    {
        using var terminal = new StringWriter();
        new Screen(terminal, TextWriter.Null) { DrawsTables = true }.Print(
            Table.OneRow("", "unit,effect", "[red]a[/]", 1.23456)
        );
        Assert.Matches(@"\[red\]a\[/\] +1\.235", terminal.ToString());
    }

    [ProgramFact("kill")]
    public async Task TheRealProcessReadsStandardInputLoadsNoTorchAndStopsCleanly()
    {
        string[] flags =
        [
            typeof(App).Assembly.Location,
            "estimate",
            "-",
            .. Make.Columns.Split(' '),
            "--method",
            "did",
            "--draws",
            "900000",
            "--out",
            scratch.Out,
        ];
        using Process tool = Process.Start(
            new ProcessStartInfo("dotnet", flags) { RedirectStandardInput = true, RedirectStandardError = true }
        )!;
        // More than a pipe holds, so the write ends only once the tool is reading, with its signal handlers in place.
        await tool.StandardInput.WriteAsync(Make.Factors(300, 60).Treat(100, 40).Csv());
        tool.StandardInput.Close();
        await Task.Delay(1500);
        Assert.DoesNotContain(
            "libtorch",
            await File.ReadAllTextAsync($"/proc/{tool.Id}/maps"),
            StringComparison.Ordinal
        );
        using Process signal = Process.Start("kill", ["-TERM", $"{tool.Id}"]);
        Assert.Equal("Stopped. Earlier results are unchanged.\n", await tool.StandardError.ReadToEndAsync());
        await tool.WaitForExitAsync();
        Assert.Equal(130, tool.ExitCode);
        Assert.False(Directory.Exists(scratch.Out));
    }
}
