namespace RnnCounterfactual.Studies.Running;

/// <summary>A panel's units and series, as the studies ask for them.</summary>
internal static class PanelViews
{
    public static double[] Series(this Panel panel, int unit) =>
        Array.ConvertAll(Arrays.Upto(panel.Periods.Count), t => panel.Outcome(unit, t));

    public static int[] UnitsWhere(this Panel panel, Predicate<int> keep) =>
        Array.FindAll(Arrays.Upto(panel.Units.Count), keep);

    public static int[] TreatedRows(this Panel panel) =>
        panel.UnitsWhere(unit => panel.Adoption(unit) < panel.Periods.Count);

    public static int[] ControlRows(this Panel panel) =>
        panel.UnitsWhere(unit => panel.Adoption(unit) == panel.Periods.Count);

    /// <summary>
    /// The units in an order that their outcomes decide, so that seeded draws do not depend on a file's rows.
    /// </summary>
    public static int[] UnitsByOutcomes(this Panel panel)
    {
        var byValues = Comparer<double[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b));
        return [.. Arrays.Upto(panel.Units.Count).OrderBy(panel.Series, byValues)];
    }
}
