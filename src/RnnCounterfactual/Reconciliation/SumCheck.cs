using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Reconciliation;

/// <summary>Checks that observed series satisfy their hierarchy, up to the rounding of published figures.</summary>
internal static class SumCheck
{
    // Each term may be off by half of its last printed digit, and a hair more.
    private const double RoundingInDigits = 0.5001;

    // Parts may be sums of rounded figures themselves.
    private const double RelativeRounding = 1e-4;

    // The last printed digit is looked for in so many values of each series, up to so many decimals.
    private const int SampleSize = 2000;
    private const int MostDecimals = 6;

    public static void Run(Hierarchy hierarchy, Grid[] series)
    {
        double digit = LastDigit(series);
        double[] rounding =
        [
            .. hierarchy.Constraints.Select(terms =>
                RoundingInDigits * digit * terms.Sum(term => Math.Abs(term.Coefficient))
            ),
        ];
        for (int cell = 0; cell < series[0].Outcomes.Data.Length; cell++)
        {
            double[] values = Array.ConvertAll(series, grid => grid.Outcomes.Data[cell]);
            for (int constraint = 0; constraint < rounding.Length; constraint++)
            {
                var (gap, size) = hierarchy.Check(constraint, values);
                if (Math.Abs(gap) > rounding[constraint] + RelativeRounding * size)
                {
                    string message =
                        $"The data do not satisfy {hierarchy.Describe(constraint)} for "
                        + $"{series[0].Describe(cell)}: the two sides differ by {Wording.Short(gap)} in "
                        + $"{Wording.Short(size)}, which is more than rounding. "
                        + "Add the missing part, or have the totals recomputed.";
                    throw new InputException(message) { Setting = "recompute-totals" };
                }
            }
        }
    }

    /// <summary>The largest power of ten that divides every value; 0 if they are not rounded.</summary>
    private static double LastDigit(Grid[] series)
    {
        double[] sample = [.. series.SelectMany(grid => Stats.Observed(grid.Outcomes.Data).Take(SampleSize))];
        bool DividesAll(double digit) =>
            sample.All(value => Math.Abs(value / digit - Math.Round(value / digit)) < RelativeRounding);
        return Vec.Of(MostDecimals + 1, decimals => Math.Pow(10, -decimals)).FirstOrDefault(DividesAll);
    }
}
