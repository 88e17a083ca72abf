using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Adjustment;

/// <summary>What a covariate says of each unit before the first adoption.</summary>
/// <param name="Name">The covariate.</param>
/// <param name="Labels">A name for each column.</param>
/// <param name="Columns">Its standardised mean by unit; for a category, that of each indicator.</param>
internal sealed record Trait(string Name, string[] Labels, double[][] Columns)
{
    // Means that differ by less than this share of their size differ by rounding.
    private const double Rounding = 1e-10;

    /// <summary>Whether it is one number with more than two values, so that a curve in it has a meaning.</summary>
    public bool IsGraded => Columns is [var only] && only.Distinct().Skip(2).Any();

    /// <summary>The traits in which the units differ.</summary>
    public static Trait[] Of(UntreatedPanel panel, Variable[] covariates)
    {
        int before = Math.Max(1, panel.Adoptions.Min());
        var traits =
            from covariate in covariates
            let means = Vec.Of(panel.UnitCount, unit => Vec.Mean(covariate.Values[unit][..before]))
            where Stats.Sd(means) > Rounding * Vec.Rms(means)
            group (covariate.Name, Values: Stats.Standardised(means)) by covariate.Column into columns
            select new Trait(
                columns.Key,
                [.. columns.Select(column => column.Name)],
                [.. columns.Select(column => column.Values)]
            );
        return [.. traits];
    }
}
