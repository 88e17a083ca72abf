using RnnCounterfactual.Adjustment;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Estimators;

/// <summary>
/// The fit behind <see cref="Did"/>: unit and period effects, and any covariates, on the untreated cells. Its
/// predictions are linear in the outcomes.
/// </summary>
internal sealed class ImputationModel
{
    private readonly UntreatedPanel panel;
    private readonly bool neverTreated;

    /// <summary>The weight of each cell that the period effects and slopes are fitted on, and zero elsewhere.</summary>
    private readonly Matrix weights;
    private readonly TwoWayEffects effects;
    private readonly Matrix[] covariates;

    public ImputationModel(UntreatedPanel panel, bool neverTreated)
    {
        this.panel = panel;
        this.neverTreated = neverTreated;
        covariates = Array.ConvertAll(panel.Grid.Covariates, covariate => covariate.Values);
        Usable = panel.Mask();
        foreach (var (name, values) in panel.Grid.Covariates)
        {
            int[] lost = Vec.Where(Usable.Data.Length, cell =>
                Usable.Data[cell] > 0 && double.IsNaN(values.Data[cell])
            );
            foreach (int cell in lost)
                Usable.Data[cell] = 0;
            if (lost.Length > 0)
                Warnings.Add(
                    $"Left out {Wording.Count(lost.Length, "untreated observation")} in which the covariate "
                        + $"'{name}' is missing."
                );
        }

        weights = neverTreated
            ? Usable.ScaleRows(Vec.Of(panel.UnitCount, unit => panel.IsNeverTreated(unit) ? 1.0 : 0))
            : Usable;
        effects = new TwoWayEffects(weights);
        Slopes = covariates.Length > 0 ? CovariateSlopes.LeastSquares(panel.Y, covariates, weights).Slopes : [];
    }

    /// <summary>The weight of each untreated cell that has every variable, and zero elsewhere.</summary>
    public Matrix Usable { get; }

    public double[] Slopes { get; }

    public List<string> Warnings { get; } = [];

    public Matrix Predictions()
    {
        if (covariates.Length == 0)
            return Effects(panel.Y);
        var explained = new Matrix(panel.UnitCount, panel.PeriodCount);
        foreach (int k in Vec.Where(Slopes.Length, k => Slopes[k] != 0))
            explained.Add(covariates[k], Slopes[k]);
        return Effects(panel.Y.Minus(explained)).Add(explained);
    }

    /// <summary>Gives how a weighted sum of the predictions moves with the outcome of each untreated cell.</summary>
    public Func<Matrix, Matrix> Response()
    {
        Matrix[] kept = covariates.Pick(Vec.Where(Slopes.Length, k => Slopes[k] != 0));
        if (kept.Length == 0)
            return ResponseOfEffects;

        // By Frisch and Waugh, the slopes act through what the effects leave of the covariates.
        Matrix rest = Matrix.OfRows(Array.ConvertAll(kept, values => values.Minus(Effects(values)).ZeroFilled().Data));
        Matrix weighted = rest.ScaleColumns(weights.Data);
        var normal = new Cholesky(weighted.TimesTransposed(rest));
        Matrix ResponseOfSlopes(Matrix sum) =>
            new(sum.Rows, sum.Columns, weighted.Combine(normal.Solve(rest.Times(sum.Data))));
        return sum => ResponseOfEffects(sum).Add(ResponseOfSlopes(sum));
    }

    /// <summary>The unit and period effects of some values.</summary>
    private Matrix Effects(Matrix values)
    {
        Matrix fitted = effects.Fit(values);
        if (!neverTreated)
            return fitted;

        // Each treated unit gets the controls' period effects, at the level of its own untreated periods.
        double[] path = fitted.Row(MostCompleteControl(fitted));
        foreach (int unit in panel.TreatedUnits)
        {
            double[] gaps = Array.ConvertAll(Vec.Minus(values[unit], path), gap => double.IsNaN(gap) ? 0 : gap);
            path.CopyTo(fitted[unit]);
            Vec.Shift(fitted[unit], Vec.Dot(LevelShares(unit, path), gaps));
        }
        return fitted;
    }

    private Matrix ResponseOfEffects(Matrix sum)
    {
        if (!neverTreated)
            return effects.Response(sum);

        Matrix fitted = effects.Fit(panel.Y);
        int control = MostCompleteControl(fitted);
        var ofLevels = new Matrix(sum.Rows, sum.Columns);
        var ofPath = new Matrix(sum.Rows, sum.Columns);
        foreach (int unit in panel.TreatedUnits.Where(unit => sum[unit].ContainsAnyExcept(0)))
        {
            Vec.AddScaled(ofLevels[unit], sum.Row(unit).Sum(), LevelShares(unit, fitted.Row(control)));
            Vec.AddScaled(ofPath[control], 1, Vec.Minus(sum[unit], ofLevels[unit]));
        }
        return effects.Response(ofPath).Add(ofLevels);
    }

    private int MostCompleteControl(Matrix fitted) => panel.Controls.MinBy(unit => fitted[unit].Count(double.NaN));

    /// <summary>Each period's share in a treated unit's level.</summary>
    private double[] LevelShares(int unit, double[] path)
    {
        double[] shares = Vec.Of(path.Length, t => double.IsNaN(path[t]) ? 0 : Usable[unit, t]);
        Vec.Scale(shares, 1 / shares.Sum());
        return shares;
    }
}
