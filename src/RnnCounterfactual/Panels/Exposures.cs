using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>Checks what counts are in proportion to, and puts it on a grid.</summary>
internal static class Exposures
{
    // The exponential of this is 1e13. A column with larger values is no log, whatever its name.
    private const double LargestLog = 30;

    public static (Grid Grid, string[] Warnings) Apply(Grid grid, string name, Matrix given)
    {
        InputException.Unless(
            name != grid.OutcomeName,
            $"The outcome '{name}' cannot also be the exposure: its treated values would leak into the fit."
        );
        List<string> warnings = [];
        Matrix exposure = given;
        if (LogNames.Base(name) is { } logBase && !given.Data.Any(value => value > LargestLog))
        {
            exposure = given.Map(value => Math.Pow(logBase, value));
            warnings.Add(
                $"The exposure '{name}' is named like a log, as an offset is, so its log is undone. If it is a level, give the column another name."
            );
        }

        int[] observed = Vec.Where(exposure.Data.Length, cell => !double.IsNaN(grid.Outcomes.Data[cell]));
        foreach (int cell in observed.Where(cell => !(exposure.Data[cell] >= 0)))
        {
            string value = double.IsNaN(exposure.Data[cell]) ? "missing" : Wording.Short(exposure.Data[cell]);
            throw new InputException(
                $"The exposure '{name}' is {value} for {grid.Describe(cell)}. Every observed outcome needs one of zero or more."
            );
        }

        int[] unexposed = Array.FindAll(observed, cell => exposure.Data[cell] == 0);
        InputException.Unless(
            unexposed.Length < observed.Length || observed.Length == 0,
            $"The exposure '{name}' is zero in every observation."
        );
        Matrix outcomes = grid.Outcomes.Copy();
        Array.ForEach(unexposed, cell => outcomes.Data[cell] = double.NaN);
        if (unexposed is [var first, ..])
            warnings.Add(
                $"Left out {Wording.Count(unexposed.Length, "observation")} in which the exposure '{name}' is zero, first for {grid.Describe(first)}."
            );
        return (grid with { Outcomes = outcomes, Exposure = new Variable(name, exposure) }, [.. warnings]);
    }
}
