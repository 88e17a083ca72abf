using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>A column of levels, and the one among them that has no indicator.</summary>
internal sealed record Category(string Name, string Base);

/// <summary>Turns a column of text into indicators.</summary>
internal static class Categories
{
    // A column with more values is a label or a free text, and its indicators would swamp any panel.
    public const int MostLevels = 200;

    /// <summary>
    /// An indicator for each value but the first in label order, which is the base. A missing text gives NaN in all.
    /// </summary>
    public static IEnumerable<(string Name, double[] Values, Category Category)> Indicators(
        string name,
        IReadOnlyList<string?> texts
    )
    {
        string[] levels = [.. texts.OfType<string>().Distinct().InLabelOrder(level => level)];
        InputException.Unless(
            levels.Length <= MostLevels,
            $"The covariate '{name}' is text with {levels.Length} different values, and a category may have "
                + $"{MostLevels}. Merge them, or leave it out."
        );

        // A lone value keeps its indicator, so that the fit can say that it has no effect.
        foreach (string level in levels.Length > 1 ? levels[1..] : levels)
        {
            double Indicator(int k) =>
                texts[k] is null ? double.NaN
                : texts[k] == level ? 1
                : 0;
            yield return ($"{name}={level}", Vec.Of(texts.Count, Indicator), new Category(name, levels[0]));
        }
    }
}
