using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Benchmarks;

/// <summary>One series at placebo dates, where the true effect is zero.</summary>
internal static class SeriesScores
{
    // Winkler's score of a 95% interval is its width, plus this many times the distance by which it misses.
    private const double MissPenalty = 2 / 0.05;
    private const int CasesPerPanel = 18;

    public static void Run(ReferenceData data)
    {
        Markdown.Header("cases", "against", "error", "interval score", "coverage");
        Sheet peers = data.Table("series-suite/peers.csv");
        var (errors, lower, upper) = (peers.Numbers("error"), peers.Numbers("lower"), peers.Numbers("upper"));
        Answer[] causalImpact = Vec.Of(errors.Length, k => new Answer(errors[k], lower[k], upper[k]));
        Print("Series suite", "CausalImpact", peers.Texts("panel"), Answers(SuiteCases(data)), causalImpact);

        (string Name, Panel Series)[] drawn =
        [
            .. data.Suite().Concat(data.Suite("wider-suite")).SelectMany(DrawnCases),
        ];
        Panel[] series = Array.ConvertAll(drawn, own => own.Series);
        Print(
            "Units of the panel suites",
            "A random walk",
            Array.ConvertAll(drawn, own => own.Name),
            Answers(series),
            Array.ConvertAll(series, RandomWalk)
        );
    }

    private static Answer[] Answers(Panel[] cases) => Work.None.Map(cases.Length, k => Work.OnOneThread(() =>
            {
                Estimate estimate = new Structural().Estimate(cases[k]);
                Interval interval = new ForecastInference().Interval(estimate);
                return new Answer(estimate.Att, interval.Lower, interval.Upper);
            }));

    private static Panel[] SuiteCases(ReferenceData data)
    {
        Sheet cases = data.Table("series-suite/cases.csv");
        Panel Case(int k)
        {
            string Field(string name) => cases.Texts(name)[k];
            PanelColumns columns = PanelColumns.OfSeries("time", Field("outcome")) with
            {
                Start = Field("start"),
                From = Field("from"),
                End = Field("end"),
                Controls = Field("controls").Split(';', StringSplitOptions.RemoveEmptyEntries),
            };
            return PanelFile.Read(data.Path($"series-suite/{Field("panel")}.csv"), columns);
        }
        return Vec.Of(cases.RowCount, Case);
    }

    /// <summary>A unit as the series, with none, two or five others as its controls, at a random date.</summary>
    private static IEnumerable<(string Name, Panel Series)> DrawnCases((string Name, Grid Grid) panel)
    {
        const int ShortestHistory = 15;
        const int LongestHistory = 150;
        const int LongestTest = 24;
        var (name, grid) = panel;
        var rng = new Rng(grid.UnitCount, grid.PeriodCount);
        for (int k = 0; k < CasesPerPanel && grid.PeriodCount >= ShortestHistory + 4; k++)
        {
            int from = rng.Between(ShortestHistory, grid.PeriodCount - 4);
            int start = Math.Max(0, from - LongestHistory);
            int end = Math.Min(
                grid.PeriodCount,
                from + rng.Between(4, Math.Min(LongestTest, Math.Max(4, (from - start) / 2)))
            );
            int[] units = [.. rng.Permutation(grid.UnitCount).Take(((int[])[1, 3, 6])[k % 3])];
            double[] Values(int unit) => grid.Outcomes.Row(unit)[start..end];
            Panel series = Panel.FromSeries("y", grid.Periods[start..end], Values(units[0]), from - start);
            yield return (
                name,
                units[1..].Aggregate(series, (own, unit) => own.WithControl(grid.Units[unit], Values(unit)))
            );
        }
    }

    private static Answer RandomWalk(Panel series)
    {
        double[] values = series.Grid.Outcomes.Row(0);
        int from = series.Adoption(0);
        double length = values.Length - from;
        double error = Stats.Mean(values[from..]) - values[from - 1];
        double step = Stats.Rms(Vec.Minus(values.AsSpan(1, from - 1), values.AsSpan(0, from - 1)));
        double half = Stats.Critical(0.05) * step * Math.Sqrt((length + 1) * (2 * length + 1) / (6 * length));
        return new Answer(error, error - half, error + half);
    }

    /// <summary>The ratios are geometric means over the data sets.</summary>
    private static void Print(string cases, string peer, string[] sets, Answer[] ours, Answer[] theirs)
    {
        double Ratio(Func<Answer, double> loss) =>
            Math.Exp(
                Vec.Range(sets.Length)
                    .GroupBy(k => sets[k])
                    .Average(own => Math.Log(own.Sum(k => loss(ours[k])) / own.Sum(k => loss(theirs[k]))))
            );
        Markdown.Row(
            $"{cases} ({ours.Length})",
            $"{peer}, covering {Markdown.Share(theirs, own => own.Miss == 0)}",
            $"{Math.Sqrt(Ratio(own => own.Error * own.Error)):F3}",
            $"{Ratio(own => own.Upper - own.Lower + MissPenalty * own.Miss):F3}",
            Markdown.Share(ours, own => own.Miss == 0)
        );
    }

    private sealed record Answer(double Error, double Lower, double Upper)
    {
        public double Miss => Math.Max(0, Math.Max(Lower, -Upper));
    }
}
