using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Estimators;

/// <summary>The tables and warnings that explain slopes and factors.</summary>
internal static class FactorReport
{
    public static string Absorbed(string covariate) =>
        $"The covariate '{covariate}' has no effect on the fit: "
        + "the unit and period effects or earlier covariates absorb it.";

    public static IEnumerable<string> AbsorbedWarnings(UntreatedPanel panel, double[] slopes) =>
        panel
            .Covariates.Where((_, k) => slopes[k] == 0)
            .Select(name => $"{Absorbed(name)} The networks, sdid and mc-nnm do adjust for a fixed trait.");

    public static Table[] SlopeTables(UntreatedPanel panel, double[] slopes)
    {
        object?[] Row(int k) => [panel.Covariates[k], slopes[k]];
        return slopes.Length == 0 ? [] : [Table.Of("slopes", "covariate,slope", Vec.Range(slopes.Length), Row)];
    }

    /// <summary>Factors with a mean square of one, and the loadings that go with them.</summary>
    public static Table[] FactorTables(UntreatedPanel panel, Matrix factors, Matrix loadings)
    {
        double scale = Math.Sqrt(factors.Columns);
        IEnumerable<object?[]> factorRows =
            from k in Vec.Range(factors.Rows)
            from t in Vec.Range(factors.Columns)
            select (object?[])[k + 1, panel.Grid.Periods[t].Label, factors[k, t] * scale];
        IEnumerable<object?[]> loadingRows =
            from unit in panel.InLabelOrder(Vec.Range(panel.UnitCount))
            from k in Vec.Range(factors.Rows)
            select (object?[])[panel.Grid.Units[unit], k + 1, loadings[unit, k] / scale];
        return
        [
            new Table("factors", ["factor", "time", "value"], factorRows),
            new Table("loadings", ["unit", "factor", "loading"], loadingRows),
        ];
    }
}
