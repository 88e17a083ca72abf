using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Benchmarks;

/// <summary>Prints tables as the docs have them, a row at a time.</summary>
internal static class Markdown
{
    public static void Header(params string[] columns)
    {
        Console.WriteLine();
        Row(columns);
        Row(Array.ConvertAll(columns, _ => "---"));
    }

    public static void Row(params IEnumerable<object> cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    public static string Percent(double share) => double.IsNaN(share) ? "" : $"{100 * share:F1}%";

    public static string Share<T>(IEnumerable<T> draws, Func<T, bool> holds) =>
        Percent(Stats.Mean(draws.Select(draw => holds(draw) ? 1.0 : 0)));
}
