using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>Checks the weights that a user gives, and puts them on a grid.</summary>
internal static class CellWeights
{
    public static (Grid Grid, string[] Warnings) Apply(Grid grid, string name, Matrix given)
    {
        int[] observed = Vec.Where(given.Data.Length, cell => !double.IsNaN(grid.Outcomes.Data[cell]));
        Refuse(grid, name, observed.Where(cell => double.IsNaN(given.Data[cell])), "missing");
        Refuse(grid, name, Vec.Where(given.Data.Length, cell => given.Data[cell] < 0), "negative");
        double[] positive = [.. given.Data.Pick(observed).Where(weight => weight > 0)];
        InputException.Unless(
            positive.Length > 0,
            $"The weights '{name}' are all zero. At least some observations must count."
        );

        int[] weightless = [.. observed.Where(cell => given.Data[cell] == 0)];
        Matrix outcomes = grid.Outcomes.Copy();
        foreach (int cell in weightless)
            outcomes.Data[cell] = double.NaN;
        Grid weighted = grid with
        {
            Outcomes = outcomes,
            Weights =
                positive.Min() < positive.Max() ? new Variable(name, Normalised(given, Vec.Mean(positive))) : null,
        };

        bool HasEffects(Grid own) => own.TreatedCells().Any(cell => own.IsObserved(cell.Unit, cell.Period));
        InputException.Unless(
            HasEffects(weighted) || !HasEffects(grid),
            $"The weights '{name}' are zero in all treated observations, so there is no effect to average."
        );
        string dropped =
            $"The weight '{name}' is zero in {Wording.Count(weightless.Length, "observation")}. Those count as missing.";
        return (weighted, weightless.Length > 0 ? [dropped] : []);
    }

    private static void Refuse(Grid grid, string name, IEnumerable<int> faulty, string fault)
    {
        int[] cells = [.. faulty];
        if (cells.Length > 0)
        {
            throw new InputException(
                $"The weight '{name}' is {fault} in {Wording.Count(cells.Length, "observation")}, first for "
                    + $"{grid.Describe(cells[0])}. Every observed outcome needs a weight of zero or more."
            );
        }
    }

    /// <summary>Weights relative to their mean. A gap that a method fills has the mean weight of its unit.</summary>
    private static Matrix Normalised(Matrix given, double mean)
    {
        double[] ofUnit = Vec.Of(given.Rows, unit =>
            given.Row(unit).Where(weight => weight > 0).DefaultIfEmpty(mean).Average()
        );
        return Matrix.Of(given.Rows, given.Columns, (i, t) => (given[i, t] > 0 ? given[i, t] : ofUnit[i]) / mean);
    }
}
