using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

internal static class Make
{
    public const string Columns = "--unit unit --time time --outcome y --treated treated";

    public static Grid Factors(int units = 14, int periods = 20, int seed = 1, int rank = 2, double noise = 0.5) =>
        Simulated.Untreated(Simulated.Factors(units, periods, new Rng(seed), rank, noise));

    public static Panel Panel(this Grid grid) => new(grid);

    public static Matrix Normal(int rows, int columns, Rng rng) => new(rows, columns, rng.Normals(rows * columns));

    public static Grid Map(this Grid grid, Func<double, double> f) => grid with { Outcomes = grid.Outcomes.Map(f) };

    public static Grid WithGaps(this Grid grid, params (int Unit, int Period)[] gaps)
    {
        Matrix outcomes = grid.Outcomes.Copy();
        foreach (var (unit, period) in gaps)
            outcomes[unit, period] = double.NaN;
        return grid with { Outcomes = outcomes };
    }

    /// <summary>The grid with one covariate.</summary>
    public static Grid WithCovariate(this Grid grid, string name, Func<int, int, double> value) =>
        grid with
        {
            Covariates = [new Variable(name, Matrix.Of(grid.UnitCount, grid.PeriodCount, value))],
        };

    public static string Csv(this Grid grid)
    {
        object?[] Row(Cell cell)
        {
            var (i, t) = cell;
            return [grid.Units[i], grid.Periods[t].Label, grid.Outcomes[i, t], grid.Treated[i][t] ? 1 : 0];
        }
        return Table.Of("", "unit,time,y,treated", grid.Cells(), Row).ToCsv();
    }

    /// <summary>For the body of a parallel loop: an estimate and its intervals, on one thread.</summary>
    public static InferenceResult Test(this Inference inference, Method method, Grid grid, double alpha = 0.05) =>
        Work.OnOneThread(() => inference.Run(method.Estimate(grid.Panel()), alpha));

    public static double Share<T>(this IEnumerable<T> draws, Func<T, bool> holds) =>
        draws.Average(draw => holds(draw) ? 1.0 : 0);

    public static Panel Guns() =>
        PanelFile.Read(Needs.InRepository("data/guns.csv"), "state", "year", "violent", "law").Log();

    public static double Number(this System.Text.Json.JsonElement json, string name) =>
        json.GetProperty(name).GetDouble();
}

internal static class Check
{
    public static void Relative(double expected, double actual, double tolerance = 1e-5) =>
        Assert.Equal(expected, actual, tolerance * Math.Abs(expected));

    public static void Close(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance)
    {
        Assert.Equal(expected.Count(), actual.Count());
        foreach (var (e, a) in expected.Zip(actual))
            Assert.Equal(e, a, tolerance);
    }

    public static void Refuses(Action action, params string[] words)
    {
        string message = Assert.Throws<InputException>(action).Message;
        Assert.All(words, word => Assert.Contains(word, message, StringComparison.Ordinal));
    }

    public static void Warns(IEnumerable<string> warnings, string words) =>
        Assert.Contains(warnings, w => w.Contains(words, StringComparison.Ordinal));
}
