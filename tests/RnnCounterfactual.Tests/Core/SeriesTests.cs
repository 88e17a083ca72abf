using System.Globalization;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.StateSpace;

namespace RnnCounterfactual.Tests;

public sealed class SeriesTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    private static double[] Walk(int length, Rng rng)
    {
        double[] walk = rng.Normals(length);
        for (int t = 1; t < length; t++)
            walk[t] += walk[t - 1];
        return walk;
    }

    /// <summary>A file of days from 2021 on, with the columns day, y and x.</summary>
    private string Daily(double[] y, double[]? x = null) =>
        scratch.Write("series.csv", Table.Of("", "day,y,x", Vec.Range(y.Length), t => [Day(t), y[t], x?[t]]).ToCsv());

    private static string Day(int t) => new DateOnly(2021, 1, 1).AddDays(t).ToString("O", CultureInfo.InvariantCulture);

    private static double Att(string file, int from, params string[] controls) =>
        new Structural()
            .Estimate(
                PanelFile.Read(file, PanelColumns.OfSeries("day", "y") with { From = Day(from), Controls = controls })
            )
            .Att;

    /// <summary>The same model, written as the covariance of all periods, with one of them absent.</summary>
    [Fact]
    public void TheFilterGivesTheConditionalNormal()
    {
        const int History = 7;
        int[] places = [0, 1, 2, 4, 5, 6, 7, 8, 9, 10];
        var rng = new Rng(1);
        Period[] quarters = Array.ConvertAll(places, place => new Period(2000 + place / 4.0));
        Grid grid = Panel.FromSeries("y", quarters, rng.Normals(10), History).Grid;
        var data = new SeriesData(grid, grid.Outcomes.Row(0)[..History], Make.Normal(1, 10, rng));
        var model = new StructuralModel(0.5, 0.2, 0.3, 0.03, 10, 0.2, 0, 3);
        double Drifts(int i, int j) =>
            Vec.Range(i).Sum(s => Vec.Range(j).Sum(t => Math.Pow(0.9, Math.Abs(s - t)))) / (1 - 0.81);
        Matrix covariance = Matrix.Of(10, 10, (a, b) =>
        {
            var (i, j) = (places[a], places[b]);
            double noise = 0.8 * Math.Pow(0.5, Math.Abs(i - j)) / 0.75 + 0.2 * Math.Min(i, j);
            double season =
                (i - j) % 4 == 0 ? 10 + 0.2 * places.Count(own => own <= Math.Min(i, j) && (own - i) % 4 == 0) : 0;
            return 1e4
                + noise
                + 0.3 * i * j
                + 0.03 * Drifts(i, j)
                + season
                + 3 * data.Controls[a, 0] * data.Controls[b, 0];
        });
        Matrix cross = covariance.PickRows([7, 8, 9]).Slice(0, History);
        Matrix weights = new Cholesky(covariance.TopRows(History).Slice(0, History), 1e-15).SolveRows(cross);
        double variance = covariance
            .PickRows([7, 8, 9])
            .Slice(History, 10)
            .Minus(weights.TimesTransposed(cross))
            .Data.Average();

        KalmanFilter filter = new ModelFit(model, data, []).Filter;
        Check.Close(weights.Times(data.History), filter.Forecasts(3), 1e-7);
        Check.Relative(variance, filter.VarianceOfMean([true, true, true]), 1e-7);
        Func<Rng, double[]> errors = filter.ErrorSampler(3);
        Check.Relative(variance, Stats.MeanSquare(Vec.Of(20_000, _ => errors(rng).Average())), 0.03);
    }

    [Theory]
    [InlineData("one-control", "--time date --from 2024-03-11"), InlineData("no-time-column", "--from 71")]
    public void ASeriesWithOneControlGetsItsEffect(string name, string flags)
    {
        string printed = scratch.Run(
            "estimate",
            Needs.Fixture($"cases/answers/{name}.csv"),
            $"{flags} --outcome y --controls x1 --spend 100"
        );
        Assert.Equal(10, scratch.First.Number("att"), 0.5);
        Assert.InRange(10, scratch.First.Number("lower"), scratch.First.Number("upper"));
        Assert.InRange(scratch.First.Number("upper") - scratch.First.Number("lower"), 1, 5);
        Assert.Equal(scratch.First.Number("total_lower") / 100, scratch.First.Number("return_lower"));
        Assert.All(["of 12 earlier placebo dates", "Anything else that changed"], words =>
            Assert.Contains(words, printed, StringComparison.Ordinal)
        );
    }

    /// <summary>Law 17.</summary>
    [
        Theory,
        InlineData("structural", false),
        InlineData("structural", true),
        InlineData("did", false),
        InlineData("sdid", true)
    ]
    public void RescalingOrShiftingAControlChangesNothing(string method, bool inLogs)
    {
        var rng = new Rng(2);
        double[] x = Walk(60, rng);
        Panel series = Panel
            .FromSeries("y", Vec.Of(60, t => new Period(t)), Vec.Of(60, t => 100 + x[t] + rng.Normal()), 50)
            .WithControl("z", Walk(60, rng));
        double[] Limits(Func<double, double> change)
        {
            Panel panel = series.WithControl("x", [.. x.Select(change)]);
            Interval interval = RandomizationTest.Usual.Interval(
                Cli.Catalogue.Find(method).Estimate(inLogs ? panel.Log() : panel)
            );
            return [interval.Lower, interval.Upper];
        }
        Check.Close(Limits(own => own), Limits(own => 7 - own / 1000), 1e-6);
    }

    [Fact]
    public void AHolidayIsNoShiftAndAShiftIsNoHoliday()
    {
        var rng = new Rng(3);
        double[] y = Vec.Plus(Walk(134, rng), Vec.Of(134, t => 8 * Math.Sin(2 * Math.PI * t / 7)));
        double plain = Att(Daily(y), 120);
        Assert.Equal(plain, Att(Daily(Vec.Of(134, t => y[t] - (t == 119 ? 20 : 0))), 120), 2.0);
        Assert.Equal(plain, Att(Daily(Vec.Of(134, t => y[t] - (t >= 105 ? 20 : 0))), 120), 2.0);
    }

    [Fact]
    public void DaysHaveTheWeekAndTheYearAlsoWithGaps()
    {
        var rng = new Rng(4);
        double Outcome(int t) =>
            t % 50 == 9
                ? double.NaN
                : 30 * Math.Cos(2 * Math.PI * t / 365.25) + (t % 7 == 0 ? 10 : 0) + rng.Normal() + (t >= 730 ? 5 : 0);
        scratch.Run(
            "estimate",
            Daily(Vec.Of(820, Outcome)),
            "--time day --outcome y --from 2023-01-01 --exclude-periods 2022-03,sunday --no-report"
        );
        Assert.Equal(5, scratch.First.Number("att"), 1.0);
        Assert.InRange(scratch.First.Number("pre_rmse"), 1, 2);
        Assert.Contains(
            "by day of the week and time of the year",
            scratch.Summary.GetProperty("methods").GetString(),
            StringComparison.Ordinal
        );
    }

    [Theory, InlineData(1, 1), InlineData(3, 2)]
    public void APanelWithTooFewControlsGetsAnIntervalThatCovers(int treated, int controls)
    {
        bool Covers(int seed)
        {
            var rng = new Rng(seed, 5);
            double[] common = Walk(40, rng);
            Matrix noise = Make.Normal(treated + controls, 40, rng);
            Grid grid = Simulated
                .Untreated(Matrix.Of(noise.Rows, 40, (i, t) => i + common[t] + noise[i, t]))
                .Treat(treated, 32);
            InferenceResult result = RandomizationTest.Usual.Test(new Did(), grid);
            Assert.True(result.Interval.IsBounded);
            return result.Interval.Contains(0);
        }
        Assert.InRange(ParallelEnumerable.Range(0, 100).Select(Covers).ToList().Share(covers => covers), 0.9, 1);
    }

    [Theory]
    [InlineData("--time month --outcome drivers", "--from PERIOD")]
    [InlineData("--time month --outcome drivers --treated law --controls drivers", "cannot also be a control")]
    [InlineData("--time month --outcome drivers --treated law --covariates kms", "--controls")]
    [InlineData("--time month --outcome drivers --treated law --method sdid", "needs a control series")]
    [InlineData("--time month --outcome drivers --treated law --controls kms --inference in-space", "Use 'forecast'")]
    [InlineData("--time month --outcome drivers --from 1969-04", "at least 6 observations")]
    [InlineData("--time law --outcome drivers --from 1", "comes twice")]
    public void BadInputIsNamed(string flags, string words) =>
        Assert.Contains(
            words,
            scratch.Try("estimate", Needs.InRepository("data/seatbelts.csv"), flags).Refusal(),
            StringComparison.Ordinal
        );

    [Fact]
    public void AnIndicatorIsNoControl()
    {
        string printed = scratch.Run(
            "estimate",
            Needs.InRepository("data/seatbelts.csv"),
            "--time month --outcome drivers --from 1983-02 --controls law --no-report"
        );
        Assert.Contains("before adoption: law", printed, StringComparison.Ordinal);
        Assert.Equal(0, scratch.First.Number("control_units"));
    }

    [Theory, InlineData(1, false), InlineData(4, true)]
    public void APlannedTestSaysWhenItsPeriodWasNoisier(double noisier, bool warns)
    {
        Matrix noise = Make.Normal(24, 44, new Rng(6));
        Grid whole = Simulated.Untreated(Matrix.Of(24, 44, (i, t) => noise[i, t] * (t < 40 ? 1 : noisier)));
        DesignResult plan = new DesignPlanner(new Did(), [3], [4]).Search(whole.Panel().Between(1, 40));
        double[] expected = [.. plan.Candidates.Select(own => own.ExpectedDetectable)];
        Assert.Equal(expected.Order(), expected);

        int[] units = [.. plan.Candidates[0].Units.Select(unit => Array.IndexOf(whole.Units, unit))];
        Analysis analysis = new AnalysisPlan([new Did()]) { InferenceFor = _ => plan.Test, CheapChecks = false }.Run(
            whole.Assign(units, _ => Grid.Schedule(44, 40)).Panel()
        )[0];
        string promise = $"promised 80% power for an effect of {Wording.Short(plan.Candidates[0].Detectable)}";
        Assert.Equal(
            warns,
            analysis.Result.Warnings.Any(own =>
                own.Contains(promise, StringComparison.Ordinal) && own.Contains("was noisier", StringComparison.Ordinal)
            )
        );
    }
}
