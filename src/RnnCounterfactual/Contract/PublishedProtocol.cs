using RnnCounterfactual.Gaps;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>
/// The one-step-ahead protocol of Poulos and Zeng's code, for reproducing their paper. A model of the control series is
/// fed the treated series in their place, matched in the order of their labels. It therefore reads treated outcomes,
/// after adoption too, and cannot recover a known effect. It needs as many treated units as controls.
/// </summary>
public abstract record PublishedProtocol : Method
{
    // The shortest window on which the published VAR can choose a penalty.
    private const int FewestPrePeriods = 4;

    private protected PublishedProtocol() { }

    /// <summary>
    /// As published, a unit with no observation before treatment stays in, and its history is filled from later
    /// periods.
    /// </summary>
    internal override Panel Arrange(Panel panel)
    {
        Panel usable = panel.Usable();
        Grid grid = panel.Grid;
        bool hasEmptyUnit = Vec.Range(grid.UnitCount).Any(i => !grid.Outcomes[i].ContainsAnyExcept(double.NaN));
        return hasEmptyUnit ? usable : panel.With(grid.PickUnits(grid.CanonicalOrder()));
    }

    internal override void CheckDesign(UntreatedPanel panel)
    {
        panel.RequireDonorDesign(Name, FewestPrePeriods);
        InputException.Unless(
            panel.Controls.Length == panel.TreatedUnits.Length,
            $"{Name} feeds each treated series in the place of one control, so it needs as many of each; "
                + $"there are {panel.TreatedUnits.Length} treated and "
                + $"{Wording.Count(panel.Controls.Length, "control")}."
        );
    }

    internal sealed override Counterfactual Predict(Grid grid, Work work)
    {
        var panel = new UntreatedPanel(grid);
        CheckDesign(panel);
        int[] controls = panel.InLabelOrder(panel.Controls);
        int[] treated = panel.InLabelOrder(panel.TreatedUnits);
        Imputation how = Impute ?? Imputation.CarryForward;
        Matrix Filled(int[] units)
        {
            Matrix y = grid.Outcomes.PickRows(units);
            bool[] everyUnit = Vec.Of(y.Rows, _ => true);
            return y.Data.Any(double.IsNaN) ? Imputer.Fill(y, everyUnit, grid.Periods, how, Seed, work) : y;
        }
        Counterfactual fit = Fit(panel, controls, Filled(controls), Filled(treated), work);
        Matrix inPanelOrder = fit.Predictions.PickRows(Vec.InversePermutation([.. controls, .. treated]));

        int gaps = grid.Outcomes.Data.Count(double.IsNaN);
        string filled =
            $"Filled {Wording.Count(gaps, "missing outcome")} by {Wording.Kebab(how.ToString())} imputation, "
            + "from treated outcomes too.";
        string leak =
            $"{Name} reads treated outcomes, as the published code does, so it cannot recover a known effect. "
            + "Use it only to reproduce the paper.";
        string? unadjusted =
            grid.Covariates.Length > 0 && !UsesCovariates ? $"The covariates have no effect on {Name}." : null;
        return (fit with { Predictions = inPanelOrder })
            .Noting(unadjusted)
            .Noting(gaps == 0 ? null : filled)
            .Noting(leak);
    }

    /// <summary>Predictions for the controls, then for the treated units.</summary>
    private protected abstract Counterfactual Fit(
        UntreatedPanel panel,
        int[] controlRows,
        Matrix controls,
        Matrix treated,
        Work work
    );
}
