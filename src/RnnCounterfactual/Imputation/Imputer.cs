namespace RnnCounterfactual;

/// <summary>Fills the gaps of a matrix of units by periods.</summary>
internal static class Imputer
{
    /// <summary>The panel with its untreated gaps filled, and a warning that counts them.</summary>
    public static (UntreatedPanel Panel, string? Warning) Fill(UntreatedPanel panel, Imputation how, int seed, Work work)
    {
        bool[] hasGap = new bool[panel.UnitCount];
        int gaps = 0, untreated = 0, ownGaps = 0, own = 0;
        for (int i = 0; i < panel.UnitCount; i++)
        {
            int treated = panel.Grid.Treated[i].AsSpan().Count(true), missing = panel.Y[i].Count(double.NaN) - treated;
            hasGap[i] = missing > 0;
            (gaps, untreated) = (gaps + missing, untreated + panel.PeriodCount - treated);
            if (treated > 0)
                (ownGaps, own) = (ownGaps + missing, own + panel.PeriodCount - treated);
        }
        if (gaps == 0)
            return (panel, null);
        Matrix filled = Fill(panel.Y, hasGap, panel.Grid.Periods, how, seed, work);
        return (new UntreatedPanel(panel.Grid with { Outcomes = filled }, panel.Y),
            $"Filled {Text.Count(gaps, "missing cell")} of {Text.Count(untreated, "untreated cell")} by {Text.Kebab(how.ToString())} imputation, " +
            $"including {Text.Percent((double)ownGaps / Math.Max(own, 1))} of the treated units' untreated cells. Effects use observed cells only.");
    }

    /// <summary>Fills every NaN. Rows that are not <paramref name="wanted"/> get the cheap two-way fill.</summary>
    public static Matrix Fill(Matrix y, bool[] wanted, Period[] periods, Imputation how, int seed, Work work)
    {
        if (how is Imputation.CarryForward or Imputation.Linear)
            return Interpolate(y, periods, how == Imputation.CarryForward);
        Matrix effects = new TwoWayEffects(y.Map(v => double.IsNaN(v) ? 0 : 1)).Fit(y);
        Matrix deviations = Interpolate(y.Minus(effects), periods, carry: false);
        Matrix start = Interpolate(Matrix.Of(y.Rows, y.Columns, (i, t) => double.IsNaN(y[i, t]) ? effects[i, t] + deviations[i, t] : y[i, t]), periods, carry: false);
        return how == Imputation.TwoWay ? start : new NeighbourImputer(y, wanted, start, seed, work).Fill(how);
    }

    private static Matrix Interpolate(Matrix y, Period[] periods, bool carry)
    {
        Matrix filled = y.Copy();
        for (int i = 0; i < y.Rows; i++)
        {
            for (int last = -1, next = 0; next <= y.Columns; next++)
            {
                if (next < y.Columns && double.IsNaN(y[i, next]))
                    continue;
                for (int t = last + 1; t < next && (last >= 0 || next < y.Columns); t++)
                {
                    filled[i, t] = last < 0 ? y[i, next]
                        : carry || next == y.Columns ? y[i, last]
                        : y[i, last] + (y[i, next] - y[i, last]) * (periods[t].Position - periods[last].Position) / (periods[next].Position - periods[last].Position);
                }
                last = next;
            }
        }
        return filled;
    }
}
