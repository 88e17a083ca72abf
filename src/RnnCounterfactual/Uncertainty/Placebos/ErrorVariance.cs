using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>
/// What is known of the error variance of a mean over some blocks with shares a, and the variance V that follows. Only
/// ratios of V matter.
/// </summary>
/// <param name="Treated">The sum of a^2: the mean's variance if every block had an independent error of variance one.</param>
/// <param name="Donors">The same for the mean of the donors.</param>
internal readonly record struct ErrorVariance(double Treated, double Donors)
{
    // A lucky history understates the noise, so it is drawn towards the typical noise, which counts as this many
    // observations. With none, one unit's interval is 70% wider after three periods of history.
    private const double PriorObservations = 4;

    /// <summary>The sum of a^2 N(u) over the blocks.</summary>
    public double OfBlocks { get; init; }

    /// <summary>N of the blocks' weighted mean, which also shows what they share.</summary>
    public double OfMean { get; init; }

    /// <summary>How many changes from one period to the next those two rest on, in equal blocks.</summary>
    public double Observations { get; init; }

    /// <summary>The sum of a^2 times the square of the error that the method expects; NaN if it cannot tell.</summary>
    public double Expected { get; init; }

    /// <summary>Welch's variance of the mean, from the spread of the blocks' effects; NaN for one block.</summary>
    public double Spread { get; init; }

    /// <summary>For units that a design chose: the mean's squared error in the periods that the choice did not see.</summary>
    public double Unseen { get; init; }

    /// <summary>V where every block is taken to be as noisy as any other.</summary>
    public double OfDesign => Treated + Donors;

    /// <summary>V from the history, given the assignments that set the typical noise.</summary>
    /// <param name="all">The real assignment and the placebos.</param>
    /// <param name="negligible">A variance that is only rounding.</param>
    public static Func<ErrorVariance, double> FromHistory(ErrorVariance[] all, double negligible)
    {
        double typical = Stats.Median(all.Where(own => own.Observations > 0).Select(own => own.OfBlocks / own.Treated));
        if (!(typical > negligible))
            return own => own.OfDesign;

        bool isExpected = all.All(own => own.Expected > 0);
        return own =>
        {
            double measured = (own.OfMean + own.OfBlocks + own.Donors * typical) / 2;
            double usual = own.OfDesign * typical;
            double shrunk =
                double.Hypot(own.Observations * measured, PriorObservations * usual)
                / double.Hypot(own.Observations, PriorObservations);
            return isExpected ? Math.Sqrt(shrunk * own.Expected * own.OfDesign / own.Treated) : shrunk;
        };
    }

    /// <summary>V from the spread among the treated blocks, as in Welch's test.</summary>
    /// <inheritdoc cref="FromHistory" path="/param"/>
    public static Func<ErrorVariance, double> FromSpread(ErrorVariance[] all, double negligible)
    {
        double typical = Stats.Mean(all[1..].Select(own => own.Spread / own.Treated));
        if (!(typical > negligible))
            return own => own.OfDesign;
        return own => (double.IsNaN(own.Spread) ? own.Treated * typical : own.Spread) + own.Donors * typical;
    }

    /// <summary>V from the errors in the periods that a design did not see.</summary>
    /// <inheritdoc cref="FromHistory" path="/param"/>
    public static Func<ErrorVariance, double> FromUnseenPeriods(ErrorVariance[] all, double negligible)
    {
        double floor = ErrorProfiles.Floor(all.Select(own => own.Unseen / own.Treated));
        return own => own.OfDesign * (floor > negligible ? double.Hypot(own.Unseen / own.Treated, floor) : 1);
    }
}
