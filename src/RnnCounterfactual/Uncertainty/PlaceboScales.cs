using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty;

/// <summary>
/// With one treated unit, the factors that bring each placebo unit's errors to the treated unit's size. Without them a
/// steady unit would get the interval of the noisiest control, and a noisy one would be covered too seldom. Every
/// unit's size is found by the same rule from the periods before adoption, so the test stays a rank test.
/// </summary>
internal static class PlaceboScales
{
    // Some methods fit the history exactly. A little of the unit's own movement around the common trend then decides.
    private const double MovementShare = 0.03;

    /// <param name="estimate">An estimate with one treated unit.</param>
    /// <param name="placebos">Each placebo unit, with its observed less predicted outcomes.</param>
    public static double[] Of(Estimate estimate, (int Unit, double[] Gaps)[] placebos)
    {
        Grid grid = estimate.Panel.Grid;
        int treated = estimate.Layout.Slots[0];
        int adoption = grid.Adoption(treated);
        Matrix history = grid.Outcomes.Slice(0, adoption);
        double[] trend = Vec.Of(adoption, t => Stats.Mean(history.Column(t)));
        double Variance(int unit, double[] gaps) =>
            (Stats.Rms(gaps[..adoption]) is var misfit && double.IsNaN(misfit) ? 0 : misfit * misfit)
            + MovementShare * Math.Pow(Stats.Sd(Vec.Minus(history[unit], trend)), 2);

        double own = Variance(treated, Vec.Of(adoption, t => estimate.Gap(treated, t)));
        double[] others = Array.ConvertAll(placebos, p => Variance(p.Unit, p.Gaps));
        // A short or lucky history understates a unit's noise, so each gets the typical unit's on top of its own.
        double typical = Stats.Median([own, .. others]);
        bool isRounding = Math.Sqrt(typical) <= 1e-13 * Stats.Rms(history.Data);
        return Array.ConvertAll(others, other => isRounding ? 1 : Math.Sqrt((own + typical) / (other + typical)));
    }
}
