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

    /// <summary>Whether the labels are numbers that serve as their own positions. Otherwise those are years.</summary>
    public bool KeepsNumbers { get; protected init; } = true;

    /// <summary>Whether the labels are days or moments, whose counts are days from 1970.</summary>
    public virtual bool CountsDays => false;

    /// <summary>Whether a date has a place on this axis.</summary>
    public virtual bool TakesDates => true;

    /// <summary>How much of the count a label itself covers: one, or nothing if it is a point.</summary>
    public abstract double LabelLength { get; }

    /// <summary>The time that a text covers; null if it is no period on this axis.</summary>
    public abstract Extent? Read(string text, bool? dayFirst);

    /// <summary>A label for the period with this count, which the column does not have.</summary>
    public abstract string Spell(double count);

    /// <summary>The time that such a label covers.</summary>
    public abstract Extent ExtentAt(double count);

    /// <summary>A period that the column does not have.</summary>
    public PlacedLabel At(double count, double position) => new(position, ExtentAt(count), count);
}
