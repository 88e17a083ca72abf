namespace RnnCounterfactual;

/// <summary>The surrogate with the lowest BIC, its standard errors, and the critical value that allows for having chosen it.</summary>
internal sealed record RestrictedPath(double[] Estimates, double[] Errors, double Critical, Surrogate Model)
{
    private const int MostHorizons = 150;

    public static RestrictedPath? Of(double[] estimates, Matrix variance, double alpha, int seed, List<string> warnings, Work work)
    {
        if (estimates.Length > MostHorizons)
        {
            warnings.Add($"Restricted estimates are computed for up to {MostHorizons} horizons, and there are {estimates.Length}.");
            return null;
        }
        var universe = new SurrogateUniverse(variance);
        if (universe.IsThinned)
            warnings.Add($"With more than {SurrogateUniverse.MostFullHorizons} horizons, only some horizons are tried as the point from which the path may flatten.");
        var parts = work.Map(universe.PartCount, part =>
        {
            var directions = new DirectionSet(estimates.Length);
            (Surrogate? Model, double Bic) best = (null, double.PositiveInfinity);
            foreach (Surrogate model in universe.Part(part))
            {
                work.Cancellation.ThrowIfCancellationRequested();
                directions.Add(model.Response);
                if (universe.Bic(model, estimates) is var bic && bic < best.Bic)
                    best = (model, bic);
            }
            return (Best: best, Directions: directions);
        }, "surrogates");
        Surrogate chosen = parts.MinBy(p => p.Best.Bic).Best.Model!;
        return new RestrictedPath(universe.Apply(chosen, estimates), chosen.Errors(), DirectionSet.Critical([.. parts.Select(p => p.Directions)], alpha, seed, work), chosen);
    }
}
