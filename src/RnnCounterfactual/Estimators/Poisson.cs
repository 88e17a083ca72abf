using RnnCounterfactual.Estimators;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>
/// Wooldridge (2023), for counts and other outcomes with zeros: a Poisson model of the untreated cells, with cohort and
/// period effects, any covariates, and any exposure. It assumes parallel trends in the ratio of means.
/// </summary>
public sealed record Poisson : Estimator
{
    /// <inheritdoc/>
    public override string Name => "poisson";

    internal override bool UsesCovariates => true;

    internal override bool NeedsCompleteCovariates => true;

    internal override bool FitsWithWeights => true;

    internal override bool PoolsAllUnits => true;

    internal override bool ScalesLinearly => true;

    internal override bool TakesExposure => true;

    /// <inheritdoc/>
    protected override bool TakesGaps => true;

    /// <summary>Why a model of counts cannot take some outcomes, treated or not; null if it can.</summary>
    internal static string? NoCounts(Panel panel, string model)
    {
        Grid grid = panel.Grid;
        if (panel.IsLog)
            return $"{model} takes the outcome in levels, and gives percent itself. Drop the setting 'transform'.";
        return Array.FindIndex(grid.Outcomes.Data, y => y < 0) is >= 0 and var cell
            ? $"{model} needs outcomes of zero or more, and '{grid.OutcomeName}' is {Wording.Short(grid.Outcomes.Data[cell])} for {grid.Describe(cell)}."
            : null;
    }

    internal override string? Unfit(Panel panel) => NoCounts(panel, Name);

    internal override void CheckDesign(UntreatedPanel panel) => panel.RequireLasting(Name);

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        var model = new PoissonModel(panel, work);
        return new Counterfactual(model.Means) { Warnings = [.. model.Warnings()] };
    }
}
