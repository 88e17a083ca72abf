namespace RnnCounterfactual;

/// <summary>
/// The one-step-ahead protocol of Poulos and Zeng's code, for reproducing their paper. A model of the control series is fed the
/// treated series in their place, matched in the order of their labels. It therefore reads treated outcomes, after adoption too,
/// and cannot recover a known effect. It needs as many treated units as controls.
/// </summary>
public abstract record PublishedProtocol : Method
{
    private protected PublishedProtocol()
    {
    }

    /// <summary>As published, a unit with no observation before treatment stays in, and its history is filled from later periods.</summary>
    internal override Panel Prepare(Panel panel)
    {
        Panel usable = panel.Usable();
        return panel.Grid.Units.Where((_, i) => panel.Grid.Outcomes.Row(i).All(double.IsNaN)).Any() ? usable : panel.With(panel.Grid.PickUnits(panel.Grid.CanonicalOrder()));
    }

    internal override void CheckDesign(UntreatedPanel panel)
    {
        panel.RequireDonorDesign(Name, 4);
        InputException.Unless(panel.Controls.Length == panel.TreatedUnits.Length, $"{Name} feeds each treated series in the place of one control, so it needs as many of each; " +
            $"there are {panel.TreatedUnits.Length} treated and {Text.Count(panel.Controls.Length, "control")}.");
    }

    internal sealed override Counterfactual Predict(Grid grid, Work work)
    {
        var panel = new UntreatedPanel(grid);
        CheckDesign(panel);
        int[] controls = [.. panel.Controls.InLabelOrder(i => grid.Units[i])], treated = [.. panel.TreatedUnits.InLabelOrder(i => grid.Units[i])];
        Imputation how = Impute ?? Imputation.CarryForward;
        Matrix Filled(int[] units) => grid.Outcomes.PickRows(units) is var y && y.Data.Any(double.IsNaN)
            ? Imputer.Fill(y, Vec.Of(y.Rows, _ => true), grid.Periods, how, Seed, work) : grid.Outcomes.PickRows(units);
        Counterfactual fit = Fit(panel, controls, Filled(controls), Filled(treated), work);
        int[] rows = [.. controls, .. treated];
        int gaps = grid.Outcomes.Data.Count(double.IsNaN);
        return (fit with { Predictions = fit.Predictions.PickRows(Vec.Of(rows.Length, i => Array.IndexOf(rows, i))) })
            .Noting(gaps == 0 ? null : $"Filled {Text.Count(gaps, "missing cell")} by {Text.Kebab(how.ToString())} imputation, from treated outcomes too.")
            .Noting($"{Name} reads treated outcomes, as the published code does, so it cannot recover a known effect. Use it only to reproduce the paper.");
    }

    /// <summary>Predictions for the controls, then for the treated units.</summary>
    private protected abstract Counterfactual Fit(UntreatedPanel panel, int[] controlRows, Matrix controls, Matrix treated, Work work);
}
