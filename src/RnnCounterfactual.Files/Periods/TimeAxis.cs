namespace RnnCounterfactual.Files.Periods;

/// <summary>A part of the time axis, from its start up to, and without, its end.</summary>
internal readonly record struct Extent(double Start, double End)
{
    public static Extent Point(double position) => new(position, Math.BitIncrement(position));
}

/// <summary>A label on its column's axis.</summary>
/// <param name="Position">The position that results report.</param>
/// <param name="Extent">The time that it covers.</param>
/// <param name="Count">Its number on a scale on which all periods are equally long.</param>
internal sealed record PlacedLabel(double Position, Extent Extent, double Count);

/// <summary>The axis on which a column's labels lie, and on which flags and adoption dates are read.</summary>
internal abstract class TimeAxis
{
    /// <summary>The place of each of the column's distinct labels.</summary>
    public PlacedLabel[] Labels { get; protected init; } = [];

    /// <summary>Whether the labels are days, and none is on a weekend. A holiday is then no absent period.</summary>
    public bool HasWorkingDays { get; protected init; }

    /// <summary>The time that a text covers; null if it is no period on this axis.</summary>
    public abstract Extent? Read(string text, bool? dayFirst);

    /// <summary>A label for the period with this count, which the column does not have.</summary>
    public abstract string Spell(double count);
}
