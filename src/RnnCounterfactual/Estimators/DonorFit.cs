namespace RnnCounterfactual;

/// <summary>One treated unit's counterfactual as an intercept plus a weighted sum of the donors.</summary>
internal sealed record DonorFit(LinearFit Weights, PenaltySearch? Search = null, string? Warning = null, Table? Details = null)
{
    /// <summary>
    /// Fits every treated unit. <paramref name="cohort"/> gets the donors' outcomes before an adoption date, does the work
    /// that the units of that date share, and returns the fit of one unit from its index and its own history.
    /// </summary>
    public static Counterfactual ForEachUnit(UntreatedPanel panel, Work work, Func<Matrix, Func<int, double[], DonorFit>> cohort)
    {
        Matrix donors = panel.Y.PickRows(panel.Controls), predictions = Matrix.Filled(panel.UnitCount, panel.PeriodCount, double.NaN);
        var cohorts = panel.Cohorts;
        (int Unit, DonorFit Fit)[] fits = [.. work.Map(cohorts.Length, c =>
        {
            var (adoption, units) = cohorts[c];
            var fit = cohort(donors.Slice(0, adoption));
            return (cohorts.Length > 3 ? work.Inner : work).Map(units.Length, k => (units[k], fit(units[k], panel.Y[units[k]][..adoption].ToArray())));
        }, "cohorts").SelectMany(f => f).InLabelOrder(f => panel.Grid.Units[f.Item1])];
        foreach (var (unit, fit) in fits)
            fit.Weights.Predict(donors).CopyTo(predictions[unit]);

        string[] labels = panel.Grid.Units;
        List<Table> tables = [WeightTable(fits.Select(f => (labels[f.Unit], f.Fit.Weights)), labels.Pick(panel.Controls))];
        if (fits.Any(f => f.Fit.Search is not null))
            tables.Add(SearchTable(fits.Select(f => (labels[f.Unit], f.Fit.Search))));
        if (fits[0].Fit.Details is { } first)
            tables.Add(new Table(first.Name, ["unit", .. first.Columns], fits.SelectMany(f => f.Fit.Details!.Rows.Select(r => (object?[])[labels[f.Unit], .. r]))));
        return new Counterfactual(predictions)
        {
            Tables = tables,
            Warnings = [.. fits.Where(f => f.Fit.Warning is not null).GroupBy(f => f.Fit.Warning).Select(g => $"For {Text.List(g.Select(f => labels[f.Unit]), 10)}: {g.Key}")],
        };
    }

    public static Table WeightTable(IEnumerable<(string Unit, LinearFit Fit)> fits, string[] donors) => Table.Of("weights", "unit,donor,weight",
        fits.SelectMany(f => donors.Zip(f.Fit.Slopes).OrderByDescending(d => Math.Abs(d.Second)).Append((First: "(intercept)", Second: f.Fit.Intercept))
            .Where(d => d.Second != 0).Select(d => (f.Unit, d.First, d.Second))),
        w => [w.Unit, w.First, w.Second]);

    public static Table SearchTable(IEnumerable<(string Unit, PenaltySearch? Search)> searches) => Table.Of("cross-validation", "unit,penalty,mse,chosen",
        searches.SelectMany(s => s.Search?.Curve().Select(point => (s.Unit, point)) ?? []), r => [r.Unit, r.point.Value, r.point.Error, r.point.Chosen]);
}
