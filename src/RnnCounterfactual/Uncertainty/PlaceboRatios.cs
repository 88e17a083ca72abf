using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual.Uncertainty;

/// <summary>
/// The treated unit's and each placebo unit's mean squared prediction error, after and before adoption.
/// </summary>
internal sealed class PlaceboRatios
{
    // A squared error below this share of the later one is an exact fit, but for rounding.
    private const double ExactFit = 1e-16;

    private readonly Estimate estimate;

    /// <param name="estimate">An estimate with one treated unit.</param>
    /// <param name="draws">Its placebos.</param>
    /// <param name="fitFilter">
    /// Keeps placebos whose error before adoption is at most this multiple of the treated unit's.
    /// </param>
    public PlaceboRatios(Estimate estimate, PlaceboDraws draws, double? fitFilter)
    {
        this.estimate = estimate;
        Grid grid = estimate.Panel.Grid;
        int unit = estimate.Layout.TreatedUnits[0];
        int adoption = grid.FirstWithheld(unit);
        Errors Of(int row, double[] gaps)
        {
            IEnumerable<double> treatedGaps = gaps.Where((_, t) => grid.Treated[unit][t]);
            return new Errors(row, gaps, Stats.MeanSquare(gaps[..adoption]), Stats.MeanSquare(treatedGaps));
        }
        Treated = Of(unit, estimate.Gaps(unit));

        bool FitsTooPoorly(Errors placebo) => placebo.Before > fitFilter * Treated.Before;
        IEnumerable<Errors> all = draws.Gaps().Select(placebo => Of(placebo.Unit, placebo.Gaps));
        Placebos = [.. all.Where(placebo => !double.IsNaN(placebo.After) && !FitsTooPoorly(placebo))];
    }

    public Errors Treated { get; }

    public Errors[] Placebos { get; }

    /// <summary>The share of units, the treated one included, whose ratio is at least this one.</summary>
    public double PValue(double ratio) =>
        Placebos.Append(Treated).Count(e => !(e.Ratio < ratio)) / (Placebos.Length + 1.0);

    public Table[] Tables()
    {
        Grid grid = estimate.Panel.Grid;
        Errors[] ranked = [.. Placebos.Prepend(Treated).OrderByDescending(e => e.Ratio)];
        int Flag(Errors unit) => unit == Treated ? 1 : 0;
        IEnumerable<object?[]> gapRows =
            from unit in ranked
            from t in Vec.Range(grid.PeriodCount)
            select (object?[])[grid.Units[unit.Unit], Flag(unit), grid.Periods[t].Label, unit.Gaps[t]];
        object?[] RankRow(int k)
        {
            Errors unit = ranked[k];
            return [k + 1, grid.Units[unit.Unit], Flag(unit), unit.Before, unit.After, unit.Ratio, PValue(unit.Ratio)];
        }

        var gaps = new Table("placebo-gaps", ["unit", "treated", "time", "gap"], gapRows);
        Table ranks = Table.Of(
            "placebo-ranks",
            "rank,unit,treated,pre_mspe,post_mspe,ratio,p_value",
            Vec.Range(ranked.Length),
            RankRow
        );
        return double.IsFinite(Treated.Ratio) ? [gaps, ranks] : [gaps];
    }

    public sealed record Errors(int Unit, double[] Gaps, double Before, double After)
    {
        /// <summary>Infinite where the fit before adoption is exact but for rounding.</summary>
        public double Ratio => Before > ExactFit * After ? After / Before : double.PositiveInfinity;
    }
}
