using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Adjustment;

/// <summary>
/// Takes what the covariates explain out of the untreated outcomes, for a method that has no model of its own for them.
/// The method predicts the rest, and the offsets are then put back.
/// </summary>
internal sealed class CovariateAdjustment
{
    private readonly Variable[] covariates;
    private readonly double[] slopes;
    private readonly string[] gapWarnings;
    private readonly TraitAdjustment? traits;

    public CovariateAdjustment(UntreatedPanel panel, Variable[] covariates)
    {
        (this.covariates, gapWarnings) = CovariateGaps.Fill(panel.Grid, covariates);
        slopes = CovariateSlopes.Of(panel, covariates);
        Offsets = new Matrix(panel.UnitCount, panel.PeriodCount);
        foreach (var (covariate, slope) in this.covariates.Zip(slopes))
            Offsets.Add(covariate.Values, slope);

        UntreatedPanel NetOfOffsets() => new(panel.Grid with { Outcomes = panel.Y.Minus(Offsets) });
        Net = NetOfOffsets();
        if (panel.Controls.Length < TraitAdjustment.FewestControls)
            return;
        traits = new TraitAdjustment(Net, this.covariates);
        if (traits.Entered.Length == 0)
            return;
        Offsets.Add(traits.Offsets);
        Net = NetOfOffsets();
    }

    /// <summary>Units by periods: what the covariates explain.</summary>
    public Matrix Offsets { get; }

    /// <summary>The panel without that.</summary>
    public UntreatedPanel Net { get; }

    /// <inheritdoc cref="TraitAdjustment.DonorLeverage"/>
    public double DonorLeverage => traits?.DonorLeverage ?? 1;

    public IEnumerable<string> Warnings() => [.. gapWarnings, .. IdleWarnings(), .. traits?.OverlapWarnings() ?? []];

    public Table[] Tables()
    {
        object?[] Row(int k) => [covariates[k].Name, slopes[k]];
        return [Table.Of("slopes", "covariate,slope", Vec.Range(slopes.Length), Row), .. traits?.Tables() ?? []];
    }

    private IEnumerable<string> IdleWarnings()
    {
        string[] names = Array.ConvertAll(covariates, covariate => covariate.Column);
        IEnumerable<string> used = [.. names.Where((_, k) => slopes[k] != 0), .. traits?.Entered ?? []];
        string[] idle = [.. names.Except(used).Select(name => $"'{name}'")];
        if (idle.Length == 0)
            yield break;
        string reason = traits is null
            ? $"adjusting for a fixed trait needs {TraitAdjustment.FewestControls} never-treated units"
            : "these data show no clear link from it to adoption or to the controls' outcomes";
        yield return $"No adjustment was made for {Wording.List(idle, 10)}: "
            + $"such a covariate does not move on its own within units, and {reason}.";
    }
}
