using RnnCounterfactual.Gaps;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty;

/// <summary>The units' errors in some windows, from which the error of any set's mean is foretold.</summary>
/// <param name="Errors">Units by windows, in units of each window's typical error.</param>
/// <param name="Size">The typical error of a whole window, in the outcome's units.</param>
internal sealed record ErrorProfiles(Matrix Errors, double Size)
{
    // Among many sets, some have errors that cancel by chance. So a set's own record counts for this share, and for the
    // rest its units' records, as if they were independent. On the two suites, a half and a whole both did worse.
    private const double RecordShare = 0.85;

    // A lucky record understates a set's error. Sets that a design chose are known to be steady, so their floor is low:
    // this share of the variance of a steady set, which is one at this quantile.
    private const double FloorShare = 0.1;
    private const double SteadyQuantile = 0.25;

    private readonly double[] squares = Vec.Of(Errors.Rows, unit => Vec.SumOfSquares(Errors[unit]));

    /// <summary>The errors in the last periods before an estimate's first adoption.</summary>
    public static ErrorProfiles BeforeAdoption(Estimate estimate, int periods)
    {
        Grid grid = estimate.Grid;
        int adoption = estimate.Layout.TreatedUnits.Min(grid.FirstWithheld);
        var history = new UntreatedPanel(grid.PickPeriods(Vec.Range(adoption)).Assign([], _ => []));
        var (filled, _) = Imputer.Fill(history, Imputation.TwoWay, estimate.Method.Seed, Work.None);
        return new QuickForecasts(filled.Y).Profiles(
            adoption - periods,
            adoption,
            Math.Min(periods, grid.PeriodCount - adoption)
        );
    }

    /// <summary>The soft floor under a set's squared error, from those of random sets.</summary>
    public static double Floor(IEnumerable<double> squaredErrors) =>
        FloorShare * Stats.Quantile(squaredErrors, SteadyQuantile);

    /// <summary>The root mean squared error of the weighted mean of some units.</summary>
    public double ErrorOf(ReadOnlySpan<int> units, Func<int, double> weightOf)
    {
        double[] sum = new double[Errors.Columns];
        double total = 0;
        double independent = 0;
        foreach (int unit in units)
        {
            double weight = weightOf(unit);
            Vec.AddScaled(sum, weight, Errors[unit]);
            independent += weight * weight * squares[unit];
            total += weight;
        }
        double meanSquare = (RecordShare * Vec.SumOfSquares(sum) + (1 - RecordShare) * independent) / Errors.Columns;
        return Size * Math.Sqrt(meanSquare) / total;
    }
}
