namespace RnnCounterfactual;

/// <summary>One period of a panel.</summary>
/// <param name="Label">The period as the input spelled it, such as "2005Q1".</param>
/// <param name="Position">Its place on the time axis, such as 2005.0. Dates count in years.</param>
public readonly record struct Period(string Label, double Position)
{
    /// <summary>A period that is a plain number, such as a year.</summary>
    public Period(double position)
        : this(Wording.Exact(position), position) { }

    /// <summary>The label.</summary>
    public override string ToString() => Label;

    /// <summary>"1980 to 1988", or the one label of a single period.</summary>
    internal static string Span(Period first, Period last) => first == last ? first.Label : $"{first} to {last}";
}
