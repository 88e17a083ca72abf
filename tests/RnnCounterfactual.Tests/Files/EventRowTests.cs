using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Tests;

/// <summary>Files with a row for each order, and none for a week without one.</summary>
public sealed class EventRowTests : IDisposable
{
    private const string Flags =
        "--unit store --time week --outcome orders --aggregate sum --absent zero --method poisson --no-report";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    /// <summary>Half of the stores adopt. Every store has orders in the first and the last week.</summary>
    private string Orders(Func<int, int> adoptionOf, Func<int, int, int> people)
    {
        var rng = new Rng(1);
        IEnumerable<object?[]> rows =
            from store in Vec.Range(40)
            from week in Enumerable.Range(1, 12)
            let adoption = store < 20 ? adoptionOf(store) : 0
            from order in Vec.Range(week is 1 or 12 ? 1 : rng.Below(2) * rng.Below(4))
            select (object?[])[store, week, 1, adoption, adoption > 0 && week >= adoption ? 1 : 0, people(store, week)];
        return scratch.Write(
            "orders.csv",
            Table.Of("", "store,week,orders,adoption,on,people", [.. rows], row => row).ToCsv()
        );
    }

    private double Percent(string file, string flags)
    {
        scratch.Run("estimate", file, $"{Flags} {flags}");
        return scratch.First.Number("percent_effect");
    }

    [Fact]
    public void AnOpenDateIsThatOfTheOtherUnits()
    {
        string file = Orders(_ => 8, (_, _) => 1);
        Assert.Equal(Percent(file, "--first-treated adoption"), Percent(file, "--treated on"), 1e-9);
    }

    [Fact]
    public void DatesThatCannotBeToldAreAskedFor() =>
        Assert.Contains(
            "--first-treated",
            scratch.Try("estimate", Orders(store => 7 + store % 2, (_, _) => 1), $"{Flags} --treated on").Refusal(),
            StringComparison.Ordinal
        );

    [Fact]
    public void AnExposureThatEveryRowRepeatsIsTheUnits()
    {
        const string Dates = "--first-treated adoption";
        string file = Orders(_ => 8, (store, _) => 100 + store);
        Assert.Equal(Percent(file, Dates), Percent(file, $"{Dates} --exposure people"), 1e-7);
        string refusal = scratch
            .Try("estimate", Orders(_ => 8, (_, week) => week), $"{Flags} {Dates} --exposure people")
            .Refusal();
        Assert.Contains("Add a row with a count of zero", refusal, StringComparison.Ordinal);
    }
}
