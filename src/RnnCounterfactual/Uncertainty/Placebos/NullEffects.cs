using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>The effects that are taken off the treated cells, where those cells serve in placebos.</summary>
internal static class NullEffects
{
    /// <summary>The overall effect, in every treated cell.</summary>
    public static Matrix Constant(Estimate estimate) =>
        ByEventTime(estimate, Vec.Filled(estimate.Layout.Clock.Length, estimate.Att));

    /// <summary>
    /// Each horizon's own effect, so that growth is not taken for noise. One that rests on a single block would take
    /// all of that block's noise with it, so it keeps the effect of the horizon before.
    /// </summary>
    public static Matrix Path(Estimate estimate)
    {
        double[] path = Vec.Filled(estimate.Layout.Clock.Length, estimate.Att);
        foreach (int k in estimate.Layout.PositionsOf(EffectKind.EventTime))
        {
            EffectLayout.Entry entry = estimate.Layout.Entries[k];
            if (entry.Blocks > 1)
                path.AsSpan(entry.Index).Fill(estimate.Effects[k].Value);
        }
        return ByEventTime(estimate, path);
    }

    /// <summary>For counts: the overall ratio. A mean effect would turn the small units' counts negative.</summary>
    public static Matrix Proportional(Estimate estimate)
    {
        Grid grid = estimate.Grid;
        double observed = estimate.MeanOverTreatedCells(grid.Outcomes);
        double Effect(int unit, int period) =>
            !grid.IsWithheld(unit, period) ? 0
            : grid.Treated[unit][period] && observed > 0 ? grid.Outcomes[unit, period] * estimate.Att / observed
            : estimate.Gap(unit, period);
        return Matrix.Of(grid.UnitCount, grid.PeriodCount, Effect).ZeroFilled();
    }

    private static Matrix ByEventTime(Estimate estimate, double[] path)
    {
        Grid grid = estimate.Grid;
        EventClock clock = estimate.Layout.Clock;
        Matrix effects = Matrix.Of(grid.UnitCount, grid.PeriodCount, (i, t) =>
            grid.Treated[i][t] ? path[Math.Min(clock.Since(i, t), path.Length - 1)] : 0
        );
        foreach (int k in estimate.Layout.PositionsOf(EffectKind.Anticipation))
        {
            EffectLayout.Entry lead = estimate.Layout.Entries[k];
            foreach (int unit in lead.Units)
                effects[unit, clock.PeriodAt(unit, lead.Index)!.Value] = estimate.Effects[k].Value;
        }
        return effects;
    }
}
