using RnnCounterfactual.Adjustment;
using RnnCounterfactual.Gaps;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.StateSpace;
using RnnCounterfactual.Weighting;

namespace RnnCounterfactual;

/// <summary>What an estimator returns: predicted untreated outcomes, and the tables that explain them.</summary>
public sealed record Counterfactual
{
    /// <summary>
    /// Wraps predictions of units by periods, in the order of the <see cref="UntreatedPanel"/>. Rows of controls are
    /// ignored.
    /// </summary>
    public Counterfactual(double[,] predictions)
        : this(Matrix.Of(predictions)) { }

    internal Counterfactual(Matrix predictions) => Predictions = predictions;

    /// <summary>What was filled in, approximated or left unconverged.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Weights, factors, a cross-validation curve or a training history.</summary>
    public IReadOnlyList<Table> Tables { get; init; } = [];

    internal Matrix Predictions { get; init; }

    /// <summary>
    /// What placebo fits use in the method's place: the method with its costly panel-wide tuning or training kept.
    /// </summary>
    internal Method? Refit { get; init; }

    /// <summary>
    /// Units by periods: forecasts of the cells before adoption that did not see them, with NaN elsewhere. They are
    /// what users are shown there. Placebos are compared by <see cref="Predictions"/>, and never ask for these.
    /// </summary>
    internal Lazy<Matrix>? Rolling { get; init; }

    /// <summary>What the controls' errors added to the predictions; null if the method makes no such correction.</summary>
    internal AppliedCorrection? Correction { get; init; }

    /// <summary>Why a network was not trained on this panel; null if it was, and for other methods.</summary>
    internal string? WhyNotTrained { get; init; }

    /// <summary>The models behind a structural forecast of one unit, which spare its inference a second fit.</summary>
    internal ModelAverage? Forecast { get; init; }

    /// <summary>By unit, the sign with which its gaps count; null if all count as they are.</summary>
    internal double[]? Signs { get; init; }

    /// <summary>Each cell's weight in an average of effects; null if that is its weight in the panel.</summary>
    internal Matrix? Shares { get; init; }

    /// <summary>
    /// Given some units, their shares and a period: each unit's part in the error of that sum of predictions. It is null
    /// unless the fit can tell at no further cost.
    /// </summary>
    internal Func<int[], double[], int, double[]>? Influence { get; init; }

    /// <summary>By first withheld period and period, each cluster's part in the error of the mean gap, where the fit has that.</summary>
    internal Dictionary<(int Adoption, int Period), double[]>? Influences { get; init; }

    /// <summary>The gaps that were filled for the fit; null if there were none.</summary>
    internal FilledCells? Filled { get; init; }

    /// <summary>The same fit with its units in another order.</summary>
    internal Counterfactual PickUnits(int[] units) =>
        this with
        {
            Predictions = Predictions.PickRows(units),

            Signs = Signs?.Pick(units),
            Shares = Shares?.PickRows(units),
            Influence = null,
            Influences = null,
            Correction = Correction is null ? null : Correction with { Shifts = Correction.Shifts.PickRows(units) },
            Rolling = Rolling is null ? null : new(() => Rolling.Value.PickRows(units)),
        };

    /// <inheritdoc cref="CovariateAdjustment.DonorLeverage"/>
    internal double DonorLeverage { get; init; } = 1;

    /// <summary>A fit of adjusted outcomes, with what the covariates explain put back.</summary>
    internal Counterfactual Restored(CovariateAdjustment adjustment)
    {
        // Predictions of the wrong shape are refused by name when the estimate is built.
        bool hasShape =
            (Predictions.Rows, Predictions.Columns) == (adjustment.Offsets.Rows, adjustment.Offsets.Columns);
        return this with
        {
            Predictions = hasShape ? Predictions.Copy().Add(adjustment.Offsets) : Predictions,
            Rolling = Rolling is null ? null : new(() => Rolling.Value.Copy().Add(adjustment.Offsets)),
            DonorLeverage = DonorLeverage * adjustment.DonorLeverage,
            Warnings = [.. adjustment.Warnings(), .. Warnings],
            Tables = [.. Tables, .. adjustment.Tables()],
        };
    }

    internal Counterfactual Noting(string? warning) =>
        warning is null ? this : this with { Warnings = [warning, .. Warnings] };
}
