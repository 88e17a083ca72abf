using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Weighting;

/// <summary>Units that adopt at one date, and the controls that they are compared with.</summary>
internal sealed record Comparison(int Adoption, int[] Treated, int[] Controls);

/// <summary>
/// Weights that make the controls resemble the treated units: the odds p / (1 - p) of one ridge logit of adoption, in
/// which each cohort and its controls are described by their history up to that cohort's date.
/// </summary>
internal static class PropensityOdds
{
    // The prior precision of each slope, on standardised predictors. From 0.5 to 8 the bias is about the same, and the
    // error falls.
    private const double Ridge = 6;

    private const int SummaryCount = 5;

    // The other summaries enter by rank alone. In full, a skewed outcome's outliers would draw all weight to a few controls.
    private const int SummariesInFull = 3;

    // A dip before adoption is measured against so many periods.
    private const int RecentPeriods = 8;

    // Standardised values closer than this are tied.
    private const double Tie = 1e-8;

    /// <summary>For each comparison, the odds of its controls.</summary>
    public static double[][] Of(Grid grid, Comparison[] comparisons)
    {
        double[] unitWeights = Vec.Of(grid.UnitCount, grid.Weight);
        double WeightOf(int[] units) => unitWeights.Pick(units).Sum();
        int[] treated = [.. comparisons.SelectMany(comparison => comparison.Treated)];
        int[] controls = [.. comparisons.SelectMany(comparison => comparison.Controls).Distinct()];

        // Each side counts as many equal units as it is worth, and each cohort's controls by that cohort's share.
        double treatedWeight = WeightOf(treated);
        double perTreated = Stats.EffectiveCount(unitWeights.Pick(treated)) / treatedWeight;
        double controlCount = Stats.EffectiveCount(unitWeights.Pick(controls));
        IEnumerable<double> Weights(Comparison own)
        {
            double perControl = controlCount * WeightOf(own.Treated) / treatedWeight / WeightOf(own.Controls);
            return own
                .Treated.Select(unit => perTreated * unitWeights[unit])
                .Concat(own.Controls.Select(unit => perControl * unitWeights[unit]));
        }

        Matrix[] predictors = Array.ConvertAll(comparisons, own => Predictors(grid, own));
        Matrix stacked = Matrix.OfRows(
            Vec.Of(predictors[0].Rows, k => predictors.SelectMany(own => own.Row(k)).ToArray())
        );
        double[] adopts =
        [
            .. comparisons.SelectMany(own => Vec.Ones(own.Treated.Length).Concat(new double[own.Controls.Length])),
        ];
        double[] coefficients = Logit.Fit(stacked, adopts, Ridge, [.. comparisons.SelectMany(Weights)]);

        double[] Odds(Comparison own, Matrix x)
        {
            double[] logOdds = x.Combine(coefficients)[own.Treated.Length..];
            double highest = logOdds.Max();
            return Array.ConvertAll(logOdds, value => Math.Exp(value - highest));
        }
        return [.. comparisons.Zip(predictors, Odds)];
    }

    /// <summary>
    /// Predictors by units, the treated first: a constant, the <see cref="Summaries"/> and their ranks, and each
    /// covariate's mean. They are taken over the periods in which the cohort was seen, and a gap counts as average.
    /// </summary>
    private static Matrix Predictors(Grid grid, Comparison comparison)
    {
        int[] units = [.. comparison.Treated, .. comparison.Controls];
        int[] periods = Vec.Where(comparison.Adoption, t => comparison.Treated.Any(unit => grid.IsObserved(unit, t)));
        double[] trend = Array.ConvertAll(periods, t =>
            Stats.Mean(comparison.Controls.Select(unit => grid.Outcomes[unit, t]))
        );
        double[] History(int unit) =>
            Stats.Observed(Vec.Of(periods.Length, k => grid.Outcomes[unit, periods[k]] - trend[k]));
        Matrix byUnit = Matrix.OfRows(Array.ConvertAll(units, unit => Summaries(History(unit))));
        double[][] summaries = Vec.Of(byUnit.Columns, k => Stats.Standardised(byUnit.Column(k)));

        double[] MeansOf(Variable covariate) =>
            Stats.Standardised(
                Array.ConvertAll(units, unit => Stats.Mean(periods.Select(t => covariate.Values[unit, t])))
            );
        return Matrix.OfRows([
            Vec.Ones(units.Length),
            .. summaries[..SummariesInFull],
            .. summaries.Select(Ranks),
            .. grid.Covariates.Select(MeansOf),
        ]);
    }

    /// <summary>
    /// What units are commonly chosen for: a history's mean, its last value, the standard deviation of its changes, and
    /// how far it ends above its mean and above its recent mean.
    /// </summary>
    private static double[] Summaries(double[] history)
    {
        if (history.Length == 0)
            return Vec.Filled(SummaryCount, double.NaN);
        double mean = Vec.Mean(history);
        double last = history[^1];
        double[] changes = Vec.Minus(history.AsSpan(1), history);
        if (changes.Length > 1)
            Vec.Centre(changes);
        double recent = Vec.Mean(history.AsSpan(Math.Max(0, history.Length - RecentPeriods)));
        return [mean, last, Vec.Rms(changes), last - mean, last - recent];
    }

    /// <summary>Standardised ranks, in which ties share their mean rank.</summary>
    private static double[] Ranks(double[] values)
    {
        double[] sorted = [.. values.Order()];
        int Below(double limit)
        {
            int found = Array.BinarySearch(sorted, limit);
            return found < 0 ? ~found : found;
        }
        return Stats.Standardised(Array.ConvertAll(values, value => (double)Below(value - Tie) + Below(value + Tie)));
    }
}
