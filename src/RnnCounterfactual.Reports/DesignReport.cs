using RnnCounterfactual.Planning;
using RnnCounterfactual.Reports.Drawing;
using ScottPlot;

namespace RnnCounterfactual;

/// <summary>The page on a planned test.</summary>
public static class DesignReport
{
    /// <summary>The main columns of <see cref="DesignResult.Designs"/>, under plain headings.</summary>
    public static Table Overview(this DesignResult result)
    {
        static object?[] Row(DesignCandidate own) =>
            [
                own.Rank,
                Wording.List(own.Units, 6),
                own.Duration,
                own.ExpectedDetectable,
                own.Detectable,
                own.DetectablePercent,
                $"{own.FalsePositives} of {own.Windows}",
                100 * own.Share,
                own.Cost,
            ];
        Table table = Table.Of(
            "ranking",
            "rank,units,periods,expected,detectable effect,in percent,false alarms,percent of total,cost",
            result.Candidates,
            Row
        );
        bool HasValues(string name, int column) => table.Rows.Any(row => row[column] is not double.NaN);
        return table.Select(string.Join(',', table.Columns.Where(HasValues)));
    }

    /// <summary>The recommendation, the ranked table, the power curves and the past fit.</summary>
    /// <param name="result">The design.</param>
    /// <param name="command">The command that analyses the test, if there is one to show.</param>
    public static Report ToReport(this DesignResult result, string? command = null)
    {
        Report report = new Report($"Where to test an effect on '{result.OutcomeName}'")
            .Finding(result.Finding)
            .Warnings(result.Warnings);
        report.Add(PowerCurves(result));
        report
            .Heading("The candidates")
            .Add(
                result.Overview(),
                $"{result.Ranking} False alarms count the past windows in which the test would have found an effect.".TrimStart()
            );

        string caption =
            "The first candidate, as if the test had run in the last periods. "
            + "The forecast after the line did not see them.";
        report
            .Heading("The past fit")
            .Add(
                Plots.Counterfactual(result.Candidates[0].LastWindow!.Value) with
                {
                    Name = "past-fit",
                    Caption = caption,
                }
            );
        if (result.Donors().Where("rank", "1") is { Rows.Count: > 0 } donors)
            report.Add(donors.Select("donor,weight"), "Its heaviest donors.");
        return command is null ? report : report.Heading("Once the data are in").Code(command);
    }

    /// <summary>The best candidate of each size and duration.</summary>
    private static Figure PowerCurves(DesignResult result)
    {
        Plot plot = Style.Canvas(
            result.IsLog ? $"Effect on log {result.OutcomeName}" : $"Effect on {result.OutcomeName}",
            "Power"
        );
        Table curves = result.PowerCurves();
        foreach (
            var (k, own) in result
                .Candidates.DistinctBy(own => (own.Units.Count, own.Duration))
                .Take(Style.ColourCount)
                .Index()
        )
        {
            Table curve = curves.Where("rank", Wording.Exact(own.Rank));
            string label =
                $"Rank {own.Rank}: {Wording.Count(own.Units.Count, "unit")}, {Wording.Count(own.Duration, result.PeriodNoun)}";
            plot.Line(curve.Numbers("effect"), curve.Numbers("power"), Style.Nth(k), label);
        }
        plot.Across(TestRehearsal.UsualPower);
        string caption =
            "The power of the best candidate of each size and duration, "
            + $"at the {Wording.Percent(result.Planner.Alpha)} level. The line marks 80% power.";
        return new Figure("power", caption, plot.Keyed(beside: true));
    }
}
