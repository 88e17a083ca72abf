using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.Bands;

/// <summary>
/// The surrogate with the lowest BIC, its standard errors, and the critical value that allows for having chosen it.
/// </summary>
internal sealed record RestrictedPath(double[] Estimates, double[] Errors, double Critical, Surrogate Model)
{
    // The search costs the fourth power of the number of horizons.
    private const int MostHorizons = 150;

    public static RestrictedPath? Of(
        double[] estimates,
        Matrix variance,
        double alpha,
        int seed,
        List<string> warnings,
        Work work
    )
    {
        if (estimates.Length > MostHorizons)
        {
            warnings.Add(
                $"Restricted estimates are computed for up to {MostHorizons} horizons, and there are "
                    + $"{estimates.Length}."
            );
            return null;
        }
        var universe = new SurrogateUniverse(variance);
        if (universe.IsThinned)
            warnings.Add(
                $"With more than {SurrogateUniverse.MostFullHorizons} horizons, only some horizons are tried "
                    + "as the point from which the path may flatten."
            );

        Search SearchPart(int part)
        {
            var search = new Search(null, double.PositiveInfinity, new DirectionSet(estimates.Length));
            foreach (Surrogate model in universe.Part(part))
            {
                work.Cancellation.ThrowIfCancellationRequested();
                search.Directions.Add(model.Response);
                double bic = universe.Bic(model, estimates);
                if (bic < search.Bic)
                    search = search with { Best = model, Bic = bic };
            }
            return search;
        }

        Search[] parts = work.Map(universe.PartCount, SearchPart, "surrogates");
        Surrogate chosen = parts.MinBy(part => part.Bic)!.Best!;
        double critical = DirectionSet.Critical([.. parts.Select(part => part.Directions)], alpha, seed, work);
        return new RestrictedPath(universe.Apply(chosen, estimates), chosen.Errors(), critical, chosen);
    }

    private sealed record Search(Surrogate? Best, double Bic, DirectionSet Directions);
}
