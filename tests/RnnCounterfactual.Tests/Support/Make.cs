namespace RnnCounterfactual.Tests;

internal static class Make
{
    public const string Columns = "--unit unit --time time --outcome y --treated treated";

    public static Grid Factors(int units = 14, int periods = 20, int seed = 1, int rank = 2, double noise = 0.5) => Simulated.Untreated(Simulated.Factors(units, periods, new Rng(seed), rank, noise));

    public static Panel Panel(this Grid grid) => new(grid);

    public static Matrix Normal(int rows, int columns, Rng rng) => new(rows, columns, rng.Normals(rows * columns));

    public static Grid Map(this Grid grid, Func<double, double> f) => grid with { Outcomes = grid.Outcomes.Map(f) };

    public static Grid WithGaps(this Grid grid, params (int Unit, int Period)[] gaps) =>
        grid with { Outcomes = Matrix.Of(grid.Units.Length, grid.Periods.Length, (i, t) => gaps.Contains((i, t)) ? double.NaN : grid.Outcomes[i, t]) };

    public static string Csv(this Grid grid) => Table.Of("", "unit,time,y,treated", Enumerable.Range(0, grid.Outcomes.Data.Length).Select(k => Math.DivRem(k, grid.Periods.Length)),
        c => [grid.Units[c.Quotient], grid.Periods[c.Remainder].Label, grid.Outcomes[c.Quotient, c.Remainder], grid.Treated[c.Quotient][c.Remainder] ? 1 : 0]).ToCsv();

    public static Panel Guns() => PanelFile.Read(Needs.InRepository("data/guns.csv"), "state", "year", "violent", "law").Log();

    public static double Number(this System.Text.Json.JsonElement json, string name) => json.GetProperty(name).GetDouble();
}

internal static class Check
{
    public static void Relative(double expected, double actual, double tolerance = 1e-5) => Assert.Equal(expected, actual, tolerance * Math.Abs(expected));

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

    public static void Warns(IEnumerable<string> warnings, string words) => Assert.Contains(warnings, w => w.Contains(words, StringComparison.Ordinal));
}
