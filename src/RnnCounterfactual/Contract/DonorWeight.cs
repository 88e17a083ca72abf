using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>A control unit's weight in the treated units' counterfactual.</summary>
/// <param name="Donor">The unit's label.</param>
/// <param name="Weight">Its weight.</param>
public sealed record DonorWeight(string Donor, double Weight)
{
    /// <summary>The mean over the fits in a method's table of weights. A network has one for each unit and band of horizons.</summary>
    internal static DonorWeight[] In(IEnumerable<Table> tables)
    {
        if (tables.FirstOrDefault(table => table.Name is "weights" or "donor-weights") is not { } weights)
            return [];
        string[] units = weights.Texts("unit");
        string[] bands = weights.Columns.Contains("first_horizon") ? weights.Texts("first_horizon") : units;
        int fits = units.Zip(bands).Distinct().Count();
        string[] donors = weights.Texts("donor");
        double[] values = weights.Numbers("weight");
        return
        [
            .. Vec.Where(donors.Length, k => donors[k] != "(intercept)")
                .GroupBy(k => donors[k], k => values[k])
                .Select(own => new DonorWeight(own.Key, own.Sum() / fits))
                .OrderByDescending(own => Math.Abs(own.Weight)),
        ];
    }
}
