using RnnCounterfactual.Adjustment;
using RnnCounterfactual.Gaps;

namespace RnnCounterfactual.Contract;

/// <summary>What an estimator is fitted on, and what was done to get it.</summary>
internal sealed record FitInput(UntreatedPanel Panel, CovariateAdjustment? Adjustment, IReadOnlyList<string> Warnings)
{
    /// <summary>The gaps that were filled; null if there were none.</summary>
    public FilledCells? Filled { get; init; }
}
