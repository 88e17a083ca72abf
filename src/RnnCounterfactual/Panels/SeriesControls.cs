using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>Puts the controls of one series, which come in units of their own, on that series' scale.</summary>
internal static class SeriesControls
{
    /// <summary>
    /// Before adoption, each control gets the outcome's mean and spread, and the sign with which it moves along with
    /// the outcome. So rescaling or shifting it changes nothing. One that does not vary there is left out.
    /// </summary>
    public static Panel Standardised(Panel series)
    {
        Grid grid = series.Grid;
        if (grid.TreatedUnits() is not [var treated])
            return series;
        int history = grid.FirstWithheld(treated);
        double[] outcome = grid.Outcomes.Row(treated)[..history];
        double level = Stats.Mean(outcome);
        double spread = Stats.Sd(outcome) is > 0 and var own ? own : 1;

        Matrix values = grid.Outcomes.Copy();
        int[] flat = Array.FindAll(grid.Controls(), control =>
            Stats.Observed(values.Row(control)[..history]).Distinct().Count() < 2
        );
        foreach (int control in grid.Controls().Except(flat))
        {
            double[] before = values.Row(control)[..history];
            double mean = Stats.Mean(before);
            double covariance = Stats.Mean(before.Zip(outcome, (x, y) => (x - mean) * (y - level)));
            Vec.Shift(values[control], -mean);
            Vec.Scale(values[control], (covariance < 0 ? -spread : spread) / Stats.Sd(before), level);
        }

        Grid kept = (grid with { Outcomes = values }).PickUnits([.. Vec.Range(grid.UnitCount).Except(flat)]);
        if (flat.Length == 0)
            return series.With(kept);
        string names = Wording.List(grid.Units.Pick(flat));
        return series.With(
            kept.Noting($"We leave out the controls that do not vary before adoption: {names}."),
            $"Left out {Wording.Count(flat.Length, "control")} that cannot predict, for want of any change before adoption: {names}."
        );
    }
}
