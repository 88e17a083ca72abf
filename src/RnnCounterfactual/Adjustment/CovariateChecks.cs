using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Adjustment;

/// <summary>What makes an adjustment for a covariate wrong, whatever the method.</summary>
internal static class CovariateChecks
{
    // A jump this many standard errors from zero is no chance, also among dozens of covariates.
    private const double ClearJump = 4;

    // One below half of the covariate's usual change from period to period does little harm.
    private const double SmallJump = 0.5;

    public static IEnumerable<string> Warnings(Grid grid) => [.. WithoutOverlap(grid), .. Jumps(grid)];

    /// <summary>Names each level of a category, or of a dummy, that treated units have and no control does.</summary>
    public static IEnumerable<string> WithoutOverlap(Grid grid)
    {
        int[] treated = grid.TreatedUnits();
        int[] controls = grid.Controls();
        foreach (var (name, has) in controls.Length > 0 ? Levels(grid) : [])
        {
            bool IsIn(int unit) => Enumerable.Range(0, grid.PeriodCount).Any(t => has(unit, t));
            if (!controls.Any(IsIn) && treated.Count(IsIn) is > 0 and var count)
                yield return $"No control has {name}, which {count} of the {Wording.Count(treated.Length, "treated unit")} have. "
                    + "Their effect is not identified given that covariate: merge levels, or exclude those units.";
        }
    }

    private static IEnumerable<(string Name, Func<int, int, bool> Has)> Levels(Grid grid)
    {
        foreach (IGrouping<string, Variable> column in grid.Covariates.GroupBy(covariate => covariate.Column))
        {
            Variable[] indicators = [.. column];
            if (!indicators[0].Values.Data.All(value => value is 0 or 1 or double.NaN))
                continue;
            Category? category = indicators[0].Category;
            foreach (var (name, values) in indicators)
                yield return (category is null ? $"'{name}=1'" : $"'{name}'", (i, t) => values[i, t] == 1);
            yield return ($"'{column.Key}={category?.Base ?? "0"}'", (i, t) =>
                indicators.All(own => own.Values[i, t] == 0)
            );
        }
    }

    /// <summary>
    /// Names the covariates whose change into adoption differs from the untreated units' in that period, and from the
    /// treated units' own before then.
    /// </summary>
    private static IEnumerable<string> Jumps(Grid grid)
    {
        int[] starts = Vec.Of(grid.UnitCount, grid.FirstWithheld);
        int[] adopters = Array.FindAll(grid.TreatedUnits(), unit => starts[unit] > 0);
        foreach (
            Variable covariate in grid.Covariates.Where(covariate => covariate.Category is null && covariate.Moves())
        )
        {
            // Column t is the change into period t + 1.
            Matrix changes = covariate.Values.Differences();
            for (int t = 0; t < changes.Columns; t++)
            {
                double usual = Stats.Mean(
                    Vec.Where(grid.UnitCount, unit => starts[unit] > t + 1).Select(unit => changes[unit, t])
                );
                for (int unit = 0; unit < grid.UnitCount; unit++)
                    changes[unit, t] -= usual;
            }
            IEnumerable<double> Untreated(int unit) => changes.Row(unit).Take(starts[unit] - 1);
            double noise = Stats.Rms(Vec.Range(grid.UnitCount).SelectMany(Untreated));
            double drift = Stats.Observed(adopters.SelectMany(Untreated)).DefaultIfEmpty().Average();
            double[] jumps = Stats.Observed(adopters.Select(unit => changes[unit, starts[unit] - 1] - drift));
            double jump = Stats.Mean(jumps);
            double error = Math.Max(noise / Math.Sqrt(jumps.Length), jumps.Length > 1 ? Stats.StandardError(jumps) : 0);
            double least = Math.Max(SmallJump * noise, 1e-9 * Stats.Rms(covariate.Values.Data));
            if (Math.Abs(jump) > Math.Max(ClearJump * error, least))
                yield return $"The covariate '{covariate.Name}' jumps by {Wording.Short(jump)} at adoption. If the treatment moves it, "
                    + "adjusting for it takes that part out of the effect: leave it out.";
        }
    }
}
