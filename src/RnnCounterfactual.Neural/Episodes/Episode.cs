using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Episodes;

/// <summary>
/// One unit at one real or pretended adoption date, as the network sees it. The forecast at horizon h is
/// base + scale (sum_b share_b (path_b(h) + sum_k gain_k offset_bk) + sum_c gain_c correction_c(h)),
/// where the network gives the shares and gains. Every input is free of the outcome's level, units and sign.
/// </summary>
internal sealed class Episode
{
    /// <param name="bank">The donors at the adoption date.</param>
    /// <param name="paths">The unit's paths from them.</param>
    /// <param name="horizons">How many periods to predict.</param>
    /// <param name="controls">The controls' errors from that date, in which the unit has no part; null for none.</param>
    public Episode(PathBank bank, UnitPaths paths, int horizons, ControlErrors? controls)
    {
        Repertoire = bank.Repertoire;
        Paths = paths;
        HorizonCount = horizons;
        if (Repertoire.ReadsControlErrors)
            Evidence = controls?.EvidenceFor(paths, horizons) ?? ControlEvidence.None(paths.Count, horizons);

        // Taken now, so that the episode does not keep the bank, which is far larger.
        Summary = EpisodeInputs.Summary(paths, bank);
        Bands = Vec.Of(Horizons.Bands(horizons), band => EpisodeInputs.Band(this, bank, band));
    }

    public Repertoire Repertoire { get; }

    public UnitPaths Paths { get; }

    public int HorizonCount { get; }

    /// <summary>What the controls' errors say of this unit; null in a repertoire that does not read them.</summary>
    public ControlEvidence? Evidence { get; }

    /// <inheritdoc cref="EpisodeInputs.Summary"/>
    public double[] Summary { get; }

    /// <summary>The decoder's input for each band of horizons.</summary>
    public double[][] Bands { get; }

    /// <summary>The episode of a unit that is no donor.</summary>
    /// <param name="bank">The donors at the adoption date.</param>
    /// <param name="series">The unit's outcomes. Only those before adoption are read.</param>
    /// <param name="horizons">How many periods to predict.</param>
    public static Episode OfOutsider(PathBank bank, ReadOnlySpan<double> series, int horizons) =>
        new(bank, bank.PathsOf(series), horizons, bank.ControlErrors);

    /// <summary>The episode of a donor, which is left out of its own paths and of the other controls' errors.</summary>
    public static Episode OfDonor(PathBank bank, int donor, int horizons)
    {
        UnitPaths paths = bank.PathsOfDonor(donor);
        return new Episode(bank, paths, horizons, bank.ControlErrors?.Without([donor], bank.PlainErrors(paths)));
    }

    /// <summary>The paths, then the corrections, at one horizon.</summary>
    public double[] Terms(int horizon)
    {
        double[] terms = new double[Repertoire.TermCount];
        Paths.WriteDeparture(horizon, terms);
        if (horizon >= 0)
        {
            Span<double> corrections = terms.AsSpan(Paths.Count);
            Paths.Corrections(horizon).CopyTo(corrections);
            Evidence?.Corrections[horizon].CopyTo(corrections[UnitPaths.CorrectionCount..]);
        }
        Vec.Scale(terms, 1 / Paths.Scale);
        return terms;
    }

    /// <summary>The forecast at a horizon, in the outcome's units, from the network's shares and gains.</summary>
    public double Forecast(int horizon, ReadOnlySpan<double> mix)
    {
        ReadOnlySpan<double> shares = mix[..Paths.Count];
        ReadOnlySpan<double> gains = mix[Paths.Count..];
        double[] terms = Terms(horizon);
        double paths = Vec.Dot(shares, terms);
        double offset = Vec.Dot(Paths.Offsets.Combine(shares), gains);
        double corrections = Vec.Dot(gains[UnitPaths.OffsetCount..], terms.AsSpan(Paths.Count));
        return Paths.Base(horizon) + Paths.Scale * (paths + offset + corrections);
    }
}
