namespace RnnCounterfactual.Numerics;

/// <summary>
/// A walk down a geometric grid of penalties, which ends once the validation error has clearly turned up.
/// </summary>
internal sealed record PenaltySearch(double[] Penalties, double[] Errors)
{
    // The error has turned up once it is 2% above its lowest, and it can level off only after falling by a tenth.
    private const double TurnedUp = 1.02;
    private const double Fallen = 0.9;

    public int Best { get; init; } = Vec.ArgMin(Errors);

    public double Chosen => Penalties[Best];

    /// <summary>Falling penalties, of which the last is <paramref name="ratio"/> times the first.</summary>
    public static double[] Grid(double largest, double ratio, int count) =>
        Vec.Of(count, k => largest * Math.Pow(ratio, k / (count - 1.0)));

    /// <param name="grid">Falling penalties.</param>
    /// <param name="patience">How many points to try beyond the best.</param>
    /// <param name="error">The validation error at a penalty.</param>
    /// <param name="leastGain">
    /// If positive, the walk also ends once the error has levelled off to this relative gain.
    /// </param>
    public static PenaltySearch Run(double[] grid, int patience, Func<double, double> error, double leastGain = 0)
    {
        List<double> errors = [];
        foreach (double penalty in grid)
        {
            errors.Add(error(penalty));
            int best = Vec.ArgMin(errors);
            bool hasTurnedUp = errors.Count - best > patience && errors[^1] > TurnedUp * errors[best];
            bool mayLevelOff = leastGain > 0 && errors.Count > patience && errors[^1] < Fallen * errors[0];
            if (hasTurnedUp || (mayLevelOff && errors[best] > (1 - leastGain) * errors[^(patience + 1)]))
                break;
        }
        return new PenaltySearch(grid[..errors.Count], [.. errors]);
    }

    /// <summary>Table rows of the penalty, its error, and whether it was chosen.</summary>
    public IEnumerable<object?[]> Curve() =>
        Penalties.Select((penalty, k) => (object?[])[penalty, Errors[k], k == Best ? 1 : 0]);
}
