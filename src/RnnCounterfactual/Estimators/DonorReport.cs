using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Estimators;

/// <summary>A fit, with the unit or cohort that it is for.</summary>
internal sealed record LabelledFit(string Label, DonorFit Fit);

/// <summary>The tables and warnings that explain some donor-based fits.</summary>
internal sealed class DonorReport(LabelledFit[] fits)
{
    public IEnumerable<Table> Tables(string[] donors)
    {
        yield return WeightTable(donors);
        if (fits.Any(own => own.Fit.Search is not null))
            yield return SearchTable();
        if (Array.FindAll(fits, own => own.Fit.Details is not null) is [_, ..] detailed)
            yield return Table.Stack([.. detailed.Select(own => own.Fit.Details!.Prepend("unit", own.Label))]);
    }

    public IEnumerable<string> Warnings() =>
        from own in fits
        where own.Fit.Warning is not null
        group own.Label by own.Fit.Warning into units
        select $"For {Wording.List(units, 10)}: {units.Key}";

    public Table WeightTable(string[] donors) => new("weights", ["unit", "donor", "weight"], WeightRows(donors));

    public Table SearchTable()
    {
        IEnumerable<object?[]> rows =
            from own in fits
            from point in own.Fit.Search?.Curve() ?? []
            select (object?[])[own.Label, .. point];
        return new Table("cross-validation", ["unit", "penalty", "mse", "chosen"], rows);
    }

    /// <summary>The weights that are not zero, the largest first, and then the intercept.</summary>
    private IEnumerable<object?[]> WeightRows(string[] donors)
    {
        foreach (var (label, fit) in fits)
        {
            double[] weights = fit.Weights.Slopes;
            int[] used = Vec.Where(weights.Length, j => weights[j] != 0);
            foreach (int j in used.OrderByDescending(j => Math.Abs(weights[j])))
                yield return [label, donors[j], weights[j]];
            if (fit.Weights.Intercept != 0)
                yield return [label, "(intercept)", fit.Weights.Intercept];
        }
    }
}
