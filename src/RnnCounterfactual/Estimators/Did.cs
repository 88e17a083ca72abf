using RnnCounterfactual.Adjustment;
using RnnCounterfactual.Common;
using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>
/// Difference in differences by imputation: unit and period effects, and any covariates, fitted on untreated cells.
/// </summary>
public sealed record Did : Estimator
{
    /// <inheritdoc/>
    public override string Name => "did";

    /// <summary>Takes period effects and slopes from never-treated units alone, without the not-yet-treated.</summary>
    [Setting("Take period effects from never-treated units only.")]
    public bool NeverTreated { get; init; }

    internal override bool TreatsPeriodsAlike => true;

    internal override bool UsesCovariates => true;

    internal override bool FitsWithWeights => true;

    /// <inheritdoc/>
    protected override bool TakesGaps => true;

    internal override void CheckDesign(UntreatedPanel panel) =>
        InputException.Unless(
            !NeverTreated || panel.Controls.Length > 0,
            $"never-treated needs a unit that is never treated, and all {panel.UnitCount} units are treated "
                + "at some time."
        );

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        List<string> warnings = [];
        Matrix weights = FittedCells(panel, warnings);
        var effects = new TwoWayEffects(weights);

        Variable[] covariates = panel.Grid.Covariates;
        var explained = new Matrix(panel.UnitCount, panel.PeriodCount);
        double[] slopes = [];
        if (covariates.Length > 0)
        {
            slopes = CovariateSlopes
                .LeastSquares(panel.Y, [.. covariates.Select(covariate => covariate.Values)], weights)
                .Slopes;
            foreach (int k in Vec.Where(slopes.Length, k => slopes[k] != 0))
                explained.Add(covariates[k].Values, slopes[k]);
            warnings.AddRange(FactorReport.AbsorbedWarnings(panel, slopes));
        }

        Matrix net = covariates.Length > 0 ? panel.Y.Minus(explained) : panel.Y;
        Matrix predictions = effects.Fit(net);
        if (NeverTreated)
            FollowTheControls(panel, net, predictions);
        return new Counterfactual(predictions.Add(explained))
        {
            Warnings = warnings,
            Tables = FactorReport.SlopeTables(panel, slopes),
        };
    }

    /// <summary>
    /// Gives each treated unit the controls' period effects, at the level of its own untreated periods.
    /// </summary>
    private static void FollowTheControls(UntreatedPanel panel, Matrix net, Matrix predictions)
    {
        int mostComplete = panel.Controls.MinBy(unit => predictions[unit].Count(double.NaN));
        double[] path = predictions.Row(mostComplete);
        foreach (int unit in panel.TreatedUnits)
        {
            path.CopyTo(predictions[unit]);
            double[] gaps = Vec.Minus(net[unit], path);
            int[] seen = Vec.Where(gaps.Length, t => !double.IsNaN(gaps[t]));
            double level = seen.Sum(t => panel.Weight(unit, t) * gaps[t]) / seen.Sum(t => panel.Weight(unit, t));
            Vec.Shift(predictions[unit], level);
        }
    }

    /// <summary>The weight of each cell that the effects are fitted on, and zero elsewhere.</summary>
    private Matrix FittedCells(UntreatedPanel panel, List<string> warnings)
    {
        Matrix weights = panel.Mask();
        foreach (var (name, values) in panel.Grid.Covariates)
        {
            int[] lost = Vec.Where(weights.Data.Length, cell =>
                weights.Data[cell] > 0 && double.IsNaN(values.Data[cell])
            );
            foreach (int cell in lost)
                weights.Data[cell] = 0;
            if (lost.Length > 0)
                warnings.Add(
                    $"Left out {Wording.Count(lost.Length, "untreated cell")} in which the covariate "
                        + $"'{name}' is missing."
                );
        }
        foreach (int unit in NeverTreated ? panel.TreatedUnits : [])
            weights[unit].Clear();
        return weights;
    }
}
