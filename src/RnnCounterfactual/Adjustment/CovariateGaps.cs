using RnnCounterfactual.Gaps;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Adjustment;

/// <summary>Fills the gaps of covariates, so that every cell has a counterfactual. Treated units and controls never lend each other a value.</summary>
internal static class CovariateGaps
{
    /// <summary>The covariates without gaps, and a warning for each that lacked a value beside an outcome.</summary>
    public static (Variable[] Covariates, string[] Warnings) Fill(Grid grid, Variable[] covariates)
    {
        List<string> warnings = [];
        Variable Filled(Variable covariate)
        {
            Matrix values = covariate.Values;
            if (!values.Data.AsSpan().Contains(double.NaN))
                return covariate;

            string name = covariate.Column;
            InputException.Unless(
                values.Data.Any(double.IsFinite),
                $"The covariate '{name}' has no value for any unit and period."
            );
            Matrix filled = OwnValues(values) ?? values.Copy();
            bool IsNeeded(Cell cell) => grid.IsObserved(cell.Unit, cell.Period) || grid.Treated[cell.Unit][cell.Period];
            int gaps = grid.Cells().Count(cell => IsNeeded(cell) && double.IsNaN(filled[cell.Unit, cell.Period]));
            if (gaps > 0)
                warnings.Add(
                    $"Filled {Wording.Count(gaps, "missing value")} of the covariate '{name}' from its unit "
                        + "and period means, among the treated units and the controls apart."
                );
            foreach (
                var (side, units) in new[]
                {
                    ("treated unit", grid.TreatedUnits()),
                    ("control", grid.Controls()),
                }.Where(own => own.Item2.Length > 0)
            )
            {
                Matrix own = filled.PickRows(units);
                InputException.Unless(
                    own.Data.Any(double.IsFinite),
                    $"The covariate '{name}' has no value for any {side}. Fill it in, or leave it out."
                );
                own = Complete(own, grid.Periods);
                foreach (var (k, unit) in units.Index())
                    own[k].CopyTo(filled[unit]);
            }
            return covariate with { Values = filled };
        }
        Variable[] filled = Array.ConvertAll(covariates, Filled);
        return (filled, [.. warnings.Distinct()]);
    }

    /// <summary>A covariate that changes within no unit, with each unit's value in all its cells; null for any other.</summary>
    private static Matrix? OwnValues(Matrix values)
    {
        double[][] seen = Vec.Of(values.Rows, unit => Stats.Observed(values.Row(unit)));
        bool isFixed = seen.All(own => own.Length == 0 || own.Min() == own.Max());
        return isFixed ? Matrix.Of(values.Rows, values.Columns, (i, _) => seen[i].FirstOrDefault(double.NaN)) : null;
    }

    /// <summary>A unit without any value takes the other units' means.</summary>
    private static Matrix Complete(Matrix values, Period[] periods)
    {
        Matrix filled = OwnValues(values) ?? Imputer.FillTwoWay(values, periods);
        double[] means = Vec.Of(filled.Columns, t => Stats.Mean(filled.Column(t)));
        return Matrix.Of(filled.Rows, filled.Columns, (i, t) => double.IsNaN(filled[i, t]) ? means[t] : filled[i, t]);
    }
}
