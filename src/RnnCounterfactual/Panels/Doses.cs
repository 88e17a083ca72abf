using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>Cleans a matrix of doses, and puts it on a grid.</summary>
internal static class Doses
{
    // Doses that agree to nine digits differ by rounding, as a mean of equal values or 0.1 + 0.2 and 0.3 do.
    private const double Rounding = 1e-9;

    // What is left of a dose that should cancel to zero is a few of the largest dose's last digits.
    private const double LastDigits = 1e-14;

    public static (Grid Grid, string[] Warnings) Apply(Grid grid, string name, Matrix given)
    {
        Matrix doses = WithoutRounding(given);
        Matrix outcomes = grid.Outcomes.Copy();
        var (between, unknown, unobserved) = (0, 0, 0);
        for (int unit = 0; unit < doses.Rows; unit++)
        {
            double[] own = doses.Row(unit);
            foreach (int t in Vec.Where(own.Length, t => double.IsNaN(own[t])))
            {
                double before = own[..t].LastOrDefault(double.IsFinite, double.NaN);
                double after = own[t..].FirstOrDefault(double.IsFinite, double.NaN);
                doses[unit, t] =
                    double.IsFinite(before) ? before
                    : double.IsFinite(after) ? after
                    : 0;
                if (!grid.IsObserved(unit, t))
                    unobserved++;
                else if (before == after)
                    between++;
                else
                {
                    unknown++;
                    outcomes[unit, t] = double.NaN;
                }
            }
        }

        void FromFirstChange(int unit, bool[] schedule)
        {
            for (int t = 0; t < schedule.Length; t++)
                schedule[t] = t > 0 && (schedule[t - 1] || doses[unit, t] != doses[unit, 0]);
        }
        Grid dosed = grid with
        {
            Outcomes = outcomes,
            Dose = new Variable(name, doses),
            Treated = Grid.Schedules(grid.UnitCount, grid.PeriodCount, FromFirstChange),
            UnseenTreated = null,
            LaterAdoptions = null,
        };
        (int Count, string Warning)[] warnings =
        [
            (
                unobserved,
                $"Where '{name}' is missing, in {Wording.Count(unobserved, "unit-period")} without an outcome, it is taken to be unchanged."
            ),
            (
                between,
                $"Filled {Wording.Count(between, "missing value")} of '{name}' from the equal doses before and after."
            ),
            (
                unknown,
                $"Left out {Wording.Count(unknown, "outcome")} whose dose '{name}' is missing, and does not lie between two equal ones."
            ),
        ];
        return (dosed, [.. warnings.Where(own => own.Count > 0).Select(own => own.Warning)]);
    }

    /// <summary>Gives all doses that differ only by rounding one value, so that they make no switch and share their controls.</summary>
    private static Matrix WithoutRounding(Matrix doses)
    {
        double[] values = [.. Stats.Observed(doses.Data).Distinct().Order()];
        double nearZero = LastDigits * values.Select(Math.Abs).DefaultIfEmpty().Max();
        Dictionary<double, double> merged = [];
        double kept = double.NaN;
        foreach (double value in values)
        {
            bool isSame = Math.Abs(value - kept) <= Rounding * Math.Abs(value);
            merged[value] = kept =
                Math.Abs(value) <= nearZero ? 0
                : isSame ? kept
                : value;
        }
        return doses.Map(dose => double.IsNaN(dose) ? dose : merged[dose]);
    }
}
