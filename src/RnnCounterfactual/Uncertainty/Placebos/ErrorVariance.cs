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
    // A lucky history understates the noise, so every block is given a share of the usual one: this much, and for a short
    // history as much again as half an observation would add. From 0.05 to 0.25 the intervals score alike.
    private const double Floor = 0.1;
    private const double PriorObservations = 0.5;

    /// <summary>G: the misfit of the blocks' weighted mean, which also shows what they share.</summary>
    public double OfMean { get; init; }

    /// <summary>The sum of a^2 (F / 2 + C) over the blocks.</summary>
    public double OfBlocks { get; init; }

    /// <summary>The sum of root(F + C) over the blocks.</summary>
    public double Sizes { get; init; }

    public int Blocks { get; init; }

    /// <summary>How many changes from one period to the next the longest history has.</summary>
    public int Observations { get; init; }

    /// <summary>Welch's variance of the mean, from the spread of the blocks' effects; NaN for one block.</summary>
    public double Spread { get; init; }

    /// <summary>For units that a design chose: the mean's squared error in the periods that the choice did not see.</summary>
    public double Unseen { get; init; }

    /// <summary>V where every block is taken to be as noisy as any other.</summary>
    public double OfDesign => Treated + Donors;

    /// <summary>V from the history, given the assignments that set the typical noise.</summary>
    /// <param name="all">The real assignment and the placebos.</param>
    /// <param name="negligible">A variance that is only rounding.</param>
    /// <param name="oneEvent">The size of one <see cref="RareEvents">rare event</see>.</param>
    public static Func<ErrorVariance, double> FromHistory(ErrorVariance[] all, double negligible, double oneEvent)
    {
        double usual = Math.Pow(all.Sum(own => own.Sizes) / all.Sum(own => own.Blocks), 2);
        if (!(usual > negligible))
            return own => own.OfDesign;

        double observations = Math.Max(1, all[0].Observations);
        double floorOfUsual = (Floor + PriorObservations / observations) * usual;

        // Where most histories hold no event, the usual noise is near zero, and one event takes its part.
        double floorOfEvent = Floor * oneEvent * oneEvent / observations;
        double floor = floorOfUsual + floorOfEvent;

        double Variance(ErrorVariance own)
        {
            // Every block's gaps hold the donors' noise, which does not average out over blocks as the sum of a^2 has it.
            double ofDonors = usual * own.Donors * (1 - own.Treated);
            double shared = (own.OfMean + ofDonors) / 2;
            double least = floor * own.Treated * own.Treated;
            return shared + own.OfBlocks + least;
        }
        return Variance;
    }

    /// <summary>V from the spread among the treated blocks, as in Welch's test.</summary>
    /// <inheritdoc cref="FromHistory" path="/param[@name!='oneEvent']"/>
    public static Func<ErrorVariance, double> FromSpread(ErrorVariance[] all, double negligible)
    {
        double typical = Stats.Mean(all[1..].Select(own => own.Spread / own.Treated));
        if (!(typical > negligible))
            return own => own.OfDesign;
        return own => (double.IsNaN(own.Spread) ? own.Treated * typical : own.Spread) + own.Donors * typical;
    }

    /// <summary>V from the errors in the periods that a design did not see.</summary>
    /// <inheritdoc cref="FromHistory" path="/param[@name!='oneEvent']"/>
    public static Func<ErrorVariance, double> FromUnseenPeriods(ErrorVariance[] all, double negligible)
    {
        double floor = ErrorProfiles.Floor(all.Select(own => own.Unseen / own.Treated));
        return own => own.OfDesign * (floor > negligible ? double.Hypot(own.Unseen / own.Treated, floor) : 1);
    }
}
