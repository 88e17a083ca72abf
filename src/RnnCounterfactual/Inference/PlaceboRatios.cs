namespace RnnCounterfactual;

/// <summary>The treated unit's and each placebo unit's mean squared prediction error, after and before adoption.</summary>
internal sealed class PlaceboRatios
{
    private readonly Estimate estimate;

    /// <param name="estimate">An estimate with one treated unit.</param>
    /// <param name="draws">Its placebos.</param>
    /// <param name="fitFilter">Keeps placebos whose error before adoption is at most this multiple of the treated unit's.</param>
    public PlaceboRatios(Estimate estimate, PlaceboDraws draws, double? fitFilter)
    {
        this.estimate = estimate;
        Grid grid = estimate.Panel.Grid;
        int unit = estimate.Layout.Slots[0], adoption = grid.Adoption(unit);
        Errors Of(int i, double[] gaps) => new(i, gaps, Math.Pow(Stats.Rms(gaps[..adoption]), 2), Math.Pow(Stats.Rms(gaps.Where((_, t) => grid.Treated[unit][t])), 2));
        Treated = Of(unit, Vec.Of(grid.Periods.Length, t => estimate.Gap(unit, t)));
        Placebos = [.. draws.Gaps.Select(d => Of(d.Unit, d.Gaps)).Where(e => e.After >= 0 && !(e.Before > fitFilter * Treated.Before))];
    }

    public Errors Treated { get; }

    public Errors[] Placebos { get; }

    /// <summary>The share of units, the treated one included, whose ratio is at least this one.</summary>
    public double PValue(double ratio) => Placebos.Append(Treated).Count(e => !(e.Ratio < ratio)) / (Placebos.Length + 1.0);

    public Table[] Tables()
    {
        Grid grid = estimate.Panel.Grid;
        Errors[] ranked = [.. Placebos.Prepend(Treated).OrderByDescending(e => e.Ratio)];
        Table gaps = Table.Of("placebo-gaps", "unit,treated,time,gap", ranked.SelectMany(e => e.Gaps.Select((gap, t) => (e, gap, t))),
            x => [grid.Units[x.e.Unit], x.e == Treated ? 1 : 0, grid.Periods[x.t].Label, x.gap]);
        return !double.IsFinite(Treated.Ratio) ? [gaps] :
        [
            gaps,
            Table.Of("placebo-ranks", "rank,unit,treated,pre_mspe,post_mspe,ratio,p_value", ranked.Index(),
                x => [x.Index + 1, grid.Units[x.Item.Unit], x.Item == Treated ? 1 : 0, x.Item.Before, x.Item.After, x.Item.Ratio, PValue(x.Item.Ratio)]),
        ];
    }

    public sealed record Errors(int Unit, double[] Gaps, double Before, double After)
    {
        /// <summary>Infinite where the fit before adoption is exact but for rounding.</summary>
        public double Ratio => Before > 1e-16 * After ? After / Before : double.PositiveInfinity;
    }
}
