namespace RnnCounterfactual;

/// <summary>
/// One way to run a test. All but its rank and its search error come from periods that the search did not see.
/// </summary>
/// <param name="Units">The units to treat.</param>
/// <param name="Duration">For how many periods.</param>
/// <param name="Detectable">
/// The constant effect against which the test has 80% power, on the panel's scale.
/// </param>
public sealed record DesignCandidate(IReadOnlyList<string> Units, int Duration, double Detectable)
{
    /// <summary>One for the best.</summary>
    public int Rank { get; internal init; }

    /// <summary>That effect in percent of the units' recent outcome; NaN if that is not positive.</summary>
    public double DetectablePercent { get; internal init; }

    /// <summary>
    /// The detectable effect that its rank implies. Its own rests on a few windows, so the best of several is mostly luck.
    /// This is in proportion to its error in the search, and has the same geometric mean among the candidates of its size
    /// and duration.
    /// </summary>
    public double ExpectedDetectable { get; internal init; }

    /// <summary>
    /// The root mean square of the effects that were found in the searched windows, where there were none.
    /// </summary>
    public double SearchError { get; internal init; }

    /// <summary>The same in the unseen windows.</summary>
    public double UnseenError { get; internal init; }

    /// <summary>In how many unseen windows the test would have found an effect.</summary>
    public int FalsePositives { get; internal init; }

    /// <summary>The number of those windows. They overlap.</summary>
    public int Windows { get; internal init; }

    /// <summary>The units' share of the total outcome; NaN if the outcome has negative values.</summary>
    public double Share { get; internal init; }

    /// <summary>The cost of a lift of the detectable size; NaN if no cost was given.</summary>
    public double Cost { get; internal init; }

    /// <summary>The units to leave out of the analysis, since they may not be donors.</summary>
    public IReadOnlyList<string> BarredDonors { get; internal init; } = [];

    internal Func<double, double> Power { get; init; } = _ => double.NaN;

    /// <summary>The test as it would have gone in the last window.</summary>
    internal Lazy<Estimate>? LastWindow { get; init; }

    /// <summary>The chance of finding a constant effect of this size.</summary>
    public double PowerAt(double effect) => Power(effect);
}
