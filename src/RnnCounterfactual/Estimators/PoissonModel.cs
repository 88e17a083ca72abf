using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Estimators;

/// <summary>
/// The mean of an untreated cell as exposure × exp(unit effect + <see cref="PoissonTerms"/>). Given the terms, a unit's
/// effect is the one that reproduces its untreated total, so Newton's method needs to search the terms alone.
/// </summary>
/// <remarks>
/// A unit with only zeros is predicted to stay at zero. It is kept: predictions are in proportion to a unit's earlier
/// total, so their sum is right on average, and dropping the unlucky units would make it too high.
/// </remarks>
internal sealed class PoissonModel
{
    private const int MostSteps = 200;

    // The gain that a step promises, as a share of the counts' total. It leaves the means about nine digits.
    private const double Converged = 1e-19;

    // A longer step in the log of a mean could overshoot into overflow.
    private const double LongestStep = 2;

    // Where the terms separate zeros from the other counts, the fit drives means towards zero or infinity until rounding
    // stops it. A mean so many times below or above its unit's usual one has gone that way.
    private const double Runaway = 1e6;

    private readonly UntreatedPanel panel;
    private readonly PoissonTerms terms;

    /// <summary>The weight of each untreated cell, and zero in units and periods that have only zeros.</summary>
    private readonly Matrix weights;

    /// <summary>Each unit's weighted total of those cells.</summary>
    private readonly double[] totals;

    /// <summary>Terms by units: the mean of each unit's terms, under its weights times its means.</summary>
    private readonly Matrix centres;
    private readonly Cholesky information;

    public PoissonModel(UntreatedPanel panel, Work work)
    {
        this.panel = panel;
        terms = new PoissonTerms(panel);
        Matrix outcomes = panel.Y.ZeroFilled();
        Matrix mask = panel.Mask();
        totals = Vec.Of(panel.UnitCount, unit => Vec.Dot(mask[unit], outcomes[unit]));
        bool[] hasCounts = Vec.Of(panel.PeriodCount, t => panel.InPeriod(t).Any(outcome => outcome > 0));
        weights = Matrix.Of(panel.UnitCount, panel.PeriodCount, (i, t) =>
            totals[i] > 0 && hasCounts[t] ? mask[i, t] : 0
        );

        Means = new Matrix(panel.UnitCount, panel.PeriodCount);
        centres = new Matrix(terms.Count, panel.UnitCount);
        double[] coefficients = new double[terms.Count];
        for (int iteration = 0; ; iteration++)
        {
            work.Cancellation.ThrowIfCancellationRequested();
            SetMeans(coefficients);
            (information, double[] score) = Derivatives();
            double[] step = information.Solve(score);
            if (Vec.Dot(score, step) <= Converged * totals.Sum())
                break;
            InputException.Unless(
                iteration < MostSteps,
                "poisson does not converge on these counts. Use fewer covariates if there are any, or the method did."
            );
            // Shorter steps damp the oscillation that Newton's method can fall into far from the top.
            double longest = LongestStep * (MostSteps - iteration) / MostSteps;
            Vec.AddScaled(coefficients, Math.Min(1, longest / Length(step)), step);
        }
        SeparatedCount = SettleExtremes(hasCounts);
    }

    /// <summary>By unit and period; NaN where the untreated cells do not tell.</summary>
    public Matrix Means { get; }

    /// <summary>The untreated zeros that a period or a covariate fits exactly, and that so say nothing of any ratio.</summary>
    private int SeparatedCount { get; }

    public IEnumerable<string> Warnings()
    {
        foreach (var (k, name) in panel.Covariates.Index())
        {
            if (!terms.Of(k).Any(information.Keeps))
                yield return FactorReport.Absorbed(name);
        }

        int[] thin = Vec.Where(panel.PeriodCount, t => !terms.HasOwnSlopes(t));
        if (panel.Covariates.Count > 0 && thin.Length > 0)
            yield return $"In {Wording.Count(thin.Length, "period")} with few positive counts, the covariates keep their common slopes. "
                + $"So trends that depend on {Wording.List(panel.Covariates.Select(name => $"'{name}'"), 10)} are not removed there.";
        if (SeparatedCount > 0)
            yield return $"Left {Wording.Count(SeparatedCount, "untreated zero")} out of the fit, since a period or a covariate "
                + "separates them from all positive counts. The prediction for such cells is zero.";

        int[] empty = Array.FindAll(panel.TreatedUnits, unit => totals[unit] == 0);
        if (empty.Length > 0)
            yield return $"The prediction stays at zero for {Wording.Count(empty.Length, "treated unit")} with only zeros before treatment: "
                + $"{Wording.List(panel.Grid.Units.Pick(panel.InLabelOrder(empty)), 10)}. That evens out in the average, but not in their own effects.";
    }

    /// <summary>
    /// Each unit's part in the error of a weighted sum of some units' means in one period, as far as it passes through
    /// the shared terms.
    /// </summary>
    public double[] Influence(int[] units, double[] shares, int period)
    {
        double[] parts = Vec.Of(units.Length, k => shares[k] * Means[units[k], period]);
        var sum = new SparseSum(terms.Count);
        for (int k = 0; k < units.Length; k++)
            terms.AddTo(sum, units[k], period, parts[k]);
        double[] gradient = new double[terms.Count];
        sum.AddTo(gradient, 1);
        Vec.AddScaled(gradient, -1, centres.Times(Vec.Scatter(panel.UnitCount, units, parts)));
        double[] direction = information.Solve(gradient);

        double Part(int unit)
        {
            double part = 0;
            for (int t = 0; t < panel.PeriodCount; t++)
            {
                if (weights[unit, t] > 0)
                    part += weights[unit, t] * (panel.Y[unit, t] - Means[unit, t]) * terms.Index(direction, unit, t);
            }
            return part;
        }
        return Vec.Of(panel.UnitCount, Part);
    }

    private double Exposure(int unit, int period) => panel.Grid.Exposure?.Values[unit, period] ?? 1;

    private void SetMeans(double[] coefficients)
    {
        for (int unit = 0; unit < panel.UnitCount; unit++)
        {
            double fitted = 0;
            for (int t = 0; t < panel.PeriodCount; t++)
            {
                Means[unit, t] = Exposure(unit, t) * Math.Exp(terms.Index(coefficients, unit, t));
                fitted += weights[unit, t] > 0 ? weights[unit, t] * Means[unit, t] : 0;
            }
            Vec.Scale(Means[unit], totals[unit] > 0 ? totals[unit] / fitted : 0);
        }
    }

    /// <summary>The curvature and the slope of the log-likelihood, with the unit effects at their best.</summary>
    private (Cholesky Information, double[] Score) Derivatives()
    {
        var curvature = new Matrix(terms.Count, terms.Count);
        double[] score = new double[terms.Count];
        var cell = new SparseSum(terms.Count);
        double[] centre = new double[terms.Count];
        for (int unit = 0; unit < panel.UnitCount; unit++)
        {
            Array.Clear(centre);
            for (int t = 0; t < panel.PeriodCount; t++)
            {
                if (weights[unit, t] == 0)
                    continue;
                double size = weights[unit, t] * Means[unit, t];
                terms.AddTo(cell, unit, t, 1);
                cell.AddTo(score, weights[unit, t] * panel.Y[unit, t] - size);
                cell.AddTo(centre, size / totals[unit]);
                cell.MoveSquareTo(curvature, size);
            }
            for (int k = 0; k < terms.Count; k++)
                centres[k, unit] = centre[k];
        }

        Matrix net = curvature.Minus(centres.ScaleColumns(Array.ConvertAll(totals, Math.Sqrt)).Gram());

        // Of a term that the unit effects absorb only rounding is left, which must not pass for variation.
        foreach (int k in Vec.Where(terms.Count, k => net[k, k] < Cholesky.OfLongSums * curvature[k, k]))
            net[k, k] = 0;
        return (new Cholesky(net, Cholesky.OfLongSums), score);
    }

    /// <summary>The most that a step moves the log of a fitted mean against the others of its unit.</summary>
    private double Length(double[] step)
    {
        double[] ofUnits = centres.Combine(step);
        double longest = 0;
        foreach (var (unit, period) in panel.Grid.Cells())
        {
            if (weights[unit, period] > 0)
                longest = Math.Max(longest, Math.Abs(terms.Index(step, unit, period) - ofUnits[unit]));
        }
        return longest;
    }

    /// <summary>Makes the means that are known to be zero so, and those that nothing tells NaN. Counts the separated cells.</summary>
    private int SettleExtremes(bool[] hasCounts)
    {
        Matrix links = new TwoWayEffects(weights).Fit(new Matrix(panel.UnitCount, panel.PeriodCount));
        bool IsSeen(int unit, int period) => !double.IsNaN(panel.Y[unit, period]);
        bool[] isEmpty = Vec.Of(panel.PeriodCount, t =>
            !hasCounts[t] && Enumerable.Range(0, panel.UnitCount).Any(unit => totals[unit] > 0 && IsSeen(unit, t))
        );

        int separated = 0;
        for (int unit = 0; unit < panel.UnitCount; unit++)
        {
            int[] seen = Vec.Where(panel.PeriodCount, t => IsSeen(unit, t) && hasCounts[t]);
            double usualRate = seen.Sum(t => panel.Y[unit, t]) / seen.Sum(t => Exposure(unit, t));
            for (int t = 0; t < panel.PeriodCount; t++)
            {
                double usual = usualRate * Exposure(unit, t);
                double mean = Means[unit, t];
                bool isZero = isEmpty[t] || (hasCounts[t] && usualRate == 0);
                bool isUnknown = double.IsNaN(links[unit, t]) || mean > Runaway * usual;
                Means[unit, t] =
                    isZero ? 0
                    : isUnknown ? double.NaN
                    : mean < usual / Runaway && !(panel.Y[unit, t] > 0) ? 0
                    : mean;
                separated += IsSeen(unit, t) && usualRate > 0 && Means[unit, t] == 0 ? 1 : 0;
            }
        }
        return separated;
    }
}
