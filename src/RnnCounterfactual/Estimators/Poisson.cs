using RnnCounterfactual.Estimators;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>
/// For counts and other outcomes with zeros: a Poisson model of the untreated cells, with unit and period effects, any
/// exposure, and covariates whose slopes vary by period. It assumes parallel trends in the ratio of means. Wooldridge
/// (2023) has cohort effects in place of the units', which give the same average only while a cohort's make-up is fixed.
/// </summary>
public sealed record Poisson : Estimator
{
    /// <inheritdoc/>
    public override string Name => "poisson";

    internal override int Revision => 1;

    internal override bool UsesCovariates => true;

    internal override bool NeedsCompleteCovariates => true;

    internal override bool FitsWithWeights => true;

    internal override bool PoolsAllUnits => true;

    internal override bool ScalesLinearly => true;

    internal override bool HasRatioEffects => true;

    internal override bool TakesExposure => true;

    /// <inheritdoc/>
    protected override bool TakesGaps => true;

    /// <summary>Why a model of counts cannot take some outcomes, treated or not; null if it can.</summary>
    internal static string? NoCounts(Panel panel, string model)
    {
        Grid grid = panel.Grid;
        if (panel.IsLog)
            return $"{model} takes the outcome in levels, and gives percent itself. Drop the setting 'transform'.";
        if (grid.People?.HasAny(outcome => outcome < 0) == true)
            return $"{model} needs outcomes of zero or more, and '{grid.OutcomeName}' is negative for some people.";
        return Array.FindIndex(grid.Outcomes.Data, y => y < 0) is >= 0 and var cell
            ? $"{model} needs outcomes of zero or more, and '{grid.OutcomeName}' is {Wording.Short(grid.Outcomes.Data[cell])} for {grid.Describe(cell)}."
            : null;
    }

    internal override string? Unfit(Panel panel) => NoCounts(panel, Name);

    internal override void CheckDesign(UntreatedPanel panel)
    {
        panel.RequireLasting(Name);
        bool HasOnlyZeros(int[] units) => units.All(unit => !panel.Y.Row(unit).Any(outcome => outcome > 0));
        string NoRatio(string whose) =>
            $"{Name} finds only zeros among the untreated outcomes of {whose}, so no ratio can be taken. Use the method did"
            + (panel.Grid.Exposure is null ? "." : ", without the exposure.");
        InputException.Unless(
            panel.Controls.Length == 0 || !HasOnlyZeros(panel.Controls),
            NoRatio("the never-treated units")
        );
        foreach (Cohort cohort in panel.Cohorts.Where(cohort => HasOnlyZeros(cohort.Units)))
            throw new InputException(NoRatio($"the cohort of {panel.AdoptionOf(cohort)}"));
    }

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        var model = new PoissonModel(panel, work);
        return new Counterfactual(model.Means) { Warnings = [.. model.Warnings()], Influence = model.Influence };
    }
}
