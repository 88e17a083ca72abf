namespace RnnCounterfactual;

/// <summary>A walk down a geometric grid of penalties, which ends once the validation error has clearly turned up.</summary>
internal sealed record PenaltySearch(double[] Penalties, double[] Errors)
{
    public int Best { get; init; } = Vec.ArgMin(Errors);

    public double Chosen => Penalties[Best];

    public static double[] Grid(double largest, double ratio, int count) => Vec.Of(count, k => largest * Math.Pow(ratio, k / (count - 1.0)));

    /// <param name="grid">Falling penalties.</param>
    /// <param name="patience">How many points to try beyond the best.</param>
    /// <param name="error">The validation error at a penalty.</param>
    /// <param name="leastGain">If positive, the walk also ends once the error has fallen by a tenth and then levelled off to this relative gain.</param>
    public static PenaltySearch Run(double[] grid, int patience, Func<double, double> error, double leastGain = 0)
    {
        List<double> errors = [];
        foreach (double penalty in grid)
        {
            errors.Add(error(penalty));
            int best = Vec.ArgMin(errors);
            if (errors.Count - best > patience && errors[^1] > 1.02 * errors[best])
                break;
            if (leastGain > 0 && errors.Count > patience && errors[^1] < 0.9 * errors[0] && errors[best] > (1 - leastGain) * errors[^(patience + 1)])
                break;
        }
        return new PenaltySearch(grid[..errors.Count], [.. errors]);
    }

    public IEnumerable<(double Value, double Error, int Chosen)> Curve() => Penalties.Select((p, k) => (p, Errors[k], k == Best ? 1 : 0));
}
