using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Gaps;

/// <summary>Fills the gaps of a matrix of units by periods.</summary>
internal static class Imputer
{
    /// <summary>The panel with its untreated gaps filled, and their count if it has any.</summary>
    public static (UntreatedPanel Panel, FilledCells? Filled) Fill(
        UntreatedPanel panel,
        Imputation how,
        int seed,
        Work work
    )
    {
        int[] treatedCells = Array.ConvertAll(panel.Grid.Treated, schedule => schedule.AsSpan().Count(true));
        int[] gaps = Vec.Of(panel.UnitCount, i => panel.Y[i].Count(double.NaN) - treatedCells[i]);
        if (gaps.Sum() == 0)
            return (panel, null);

        bool[] hasGap = Array.ConvertAll(gaps, count => count > 0);
        Matrix filled = Fill(panel.Y, hasGap, panel.Grid.Periods, how, seed, work);

        int untreatedCells = panel.Y.Data.Length - treatedCells.Sum();
        int ownCells = panel.TreatedUnits.Sum(i => panel.PeriodCount - treatedCells[i]);
        double ownShare = (double)panel.TreatedUnits.Sum(i => gaps[i]) / Math.Max(ownCells, 1);
        var count = new FilledCells(gaps.Sum(), untreatedCells, ownShare, how);
        return (new UntreatedPanel(panel.Grid with { Outcomes = filled }, panel.Y), count);
    }

    /// <summary>Fills every NaN. Rows that are not <paramref name="wanted"/> get the cheap two-way fill.</summary>
    public static Matrix Fill(Matrix y, bool[] wanted, Period[] periods, Imputation how, int seed, Work work)
    {
        if (how is Imputation.CarryForward or Imputation.Linear)
            return Interpolate(y, periods, carry: how == Imputation.CarryForward);

        Matrix twoWay = FillTwoWay(y, periods);
        return how == Imputation.TwoWay ? twoWay : new NeighbourImputer(y, wanted, twoWay, seed, work).Fill(how);
    }

    /// <summary>Unit and period effects, plus each unit's own deviation, interpolated.</summary>
    public static Matrix FillTwoWay(Matrix y, Period[] periods)
    {
        Matrix effects = new TwoWayEffects(y.Observed()).Fit(y);
        Matrix deviations = Interpolate(y.Minus(effects), periods, carry: false);
        double Filled(int i, int t) => double.IsNaN(y[i, t]) ? effects[i, t] + deviations[i, t] : y[i, t];

        // A period in which no unit is observed has no effect, and is still a gap.
        return Interpolate(Matrix.Of(y.Rows, y.Columns, Filled), periods, carry: false);
    }

    private static Matrix Interpolate(Matrix y, Period[] periods, bool carry)
    {
        Matrix filled = y.Copy();
        for (int i = 0; i < y.Rows; i++)
            InterpolateSeries(filled[i], periods, carry);
        return filled;
    }

    private static void InterpolateSeries(Span<double> series, Period[] periods, bool carry)
    {
        int last = series.IndexOfAnyExcept(double.NaN);
        if (last < 0)
            return;

        series[..last].Fill(series[last]);
        for (int next = last + 1; next < series.Length; next++)
        {
            if (double.IsNaN(series[next]))
                continue;
            double rise = carry ? 0 : series[next] - series[last];
            double run = periods[next].Position - periods[last].Position;
            for (int t = last + 1; t < next; t++)
                series[t] = series[last] + rise * (periods[t].Position - periods[last].Position) / run;
            last = next;
        }
        series[last..].Fill(series[last]);
    }
}
