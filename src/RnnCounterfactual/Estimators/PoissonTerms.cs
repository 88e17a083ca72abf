using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Estimators;

/// <summary>
/// The terms that a Poisson model's units share: an effect for each period, a slope for each covariate, and then each
/// period's departures from those slopes.
/// </summary>
internal sealed class PoissonTerms
{
    // A period gets slopes of its own if it has this many positive counts for each of its terms. Fewer would be fitted
    // almost exactly, and leave no noise to measure.
    private const int CountsPerTerm = 2;

    private readonly Matrix[] covariates;
    private readonly int periodCount;

    /// <summary>Where each period's departures start; null for a period that keeps the common slopes.</summary>
    private readonly int?[] firstDeparture;

    public PoissonTerms(UntreatedPanel panel)
    {
        periodCount = panel.PeriodCount;
        covariates = Array.ConvertAll(panel.Grid.Covariates, covariate => new Matrix(
            panel.UnitCount,
            periodCount,
            Stats.Standardised(covariate.Values.Data)
        ));
        Count = periodCount + covariates.Length;
        firstDeparture = new int?[periodCount];
        for (int t = 0; t < periodCount; t++)
        {
            int positive = panel.InPeriod(t).Count(outcome => outcome > 0);
            if (positive < CountsPerTerm * (1 + covariates.Length))
                continue;
            firstDeparture[t] = Count;
            Count += covariates.Length;
        }
    }

    public int Count { get; }

    public bool HasOwnSlopes(int period) => firstDeparture[period] is not null;

    /// <summary>Where a covariate's slope and its departures stand.</summary>
    public int[] Of(int covariate) =>
        [periodCount + covariate, .. firstDeparture.OfType<int>().Select(first => first + covariate)];

    /// <summary>Adds a multiple of a cell's terms to a sum.</summary>
    public void AddTo(SparseSum sum, int unit, int period, double factor)
    {
        sum.Add(period, factor);
        for (int k = 0; k < covariates.Length; k++)
        {
            double value = factor * covariates[k][unit, period];
            sum.Add(periodCount + k, value);
            if (firstDeparture[period] is { } first)
                sum.Add(first + k, value);
        }
    }

    /// <summary>A cell's terms, times their coefficients.</summary>
    public double Index(double[] coefficients, int unit, int period)
    {
        double index = coefficients[period];
        for (int k = 0; k < covariates.Length; k++)
        {
            double departure = firstDeparture[period] is { } first ? coefficients[first + k] : 0;
            index += (coefficients[periodCount + k] + departure) * covariates[k][unit, period];
        }
        return index;
    }
}
