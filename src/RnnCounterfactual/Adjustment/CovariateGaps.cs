using RnnCounterfactual.Gaps;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Adjustment;

/// <summary>Fills the gaps of covariates, so that every cell has a counterfactual.</summary>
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

            string name = covariate.Category ?? covariate.Name;
            InputException.Unless(
                values.Data.Any(double.IsFinite),
                $"The covariate '{name}' has no value in any cell."
            );
            bool IsNeeded(Cell cell) => grid.IsObserved(cell.Unit, cell.Period) || grid.Treated[cell.Unit][cell.Period];
            int gaps = grid.Cells().Count(cell => IsNeeded(cell) && double.IsNaN(values[cell.Unit, cell.Period]));
            if (gaps > 0)
                warnings.Add(
                    $"Filled {Wording.Count(gaps, "missing cell")} of the covariate '{name}' from its unit "
                        + "and period means."
                );
            return covariate with { Values = Complete(values, grid.Periods) };
        }
        Variable[] filled = Array.ConvertAll(covariates, Filled);
        return (filled, [.. warnings.Distinct()]);
    }

    /// <summary>A unit without any value takes the other units' means.</summary>
    private static Matrix Complete(Matrix values, Period[] periods)
    {
        Matrix filled = Imputer.FillTwoWay(values, periods);
        double[] means = Vec.Of(filled.Columns, t => Stats.Mean(filled.Column(t)));
        return Matrix.Of(filled.Rows, filled.Columns, (i, t) => double.IsNaN(filled[i, t]) ? means[t] : filled[i, t]);
    }
}
