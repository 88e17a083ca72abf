using RnnCounterfactual.Adjustment;

namespace RnnCounterfactual.Contract;

/// <summary>What an estimator is fitted on, and what was done to get it.</summary>
internal sealed record FitInput(UntreatedPanel Panel, CovariateAdjustment? Adjustment, IReadOnlyList<string> Warnings);
