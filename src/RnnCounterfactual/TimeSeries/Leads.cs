using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>For each row of a time series, the outcome at each horizon.</summary>
public sealed class Leads
{
    /// <summary>Wraps outcomes that are already aligned with the rows. NaN marks a gap.</summary>
    /// <param name="horizons">The horizon of each column, rising.</param>
    /// <param name="outcomes">One array for each horizon, with one value for each row.</param>
    public Leads(IReadOnlyList<int> horizons, IReadOnlyList<IReadOnlyList<double>> outcomes)
    {
        InputException.Unless(
            horizons.Count > 0 && horizons.Count == outcomes.Count && outcomes.All(o => o.Count == outcomes[0].Count),
            "Give one array of outcomes for each horizon, all of one length."
        );
        InputException.Unless(
            outcomes.All(o => !o.Any(double.IsInfinity)),
            "An outcome is infinite. Correct it, or mark it as missing."
        );
        Horizons = [.. horizons];
        Values = Matrix.OfRows([.. outcomes.Select(o => o.ToArray())]);
    }

    /// <summary>The horizons.</summary>
    public IReadOnlyList<int> Horizons { get; }

    /// <summary>Horizons by rows.</summary>
    internal Matrix Values { get; }

    /// <summary>Takes a series forward by 0 to <paramref name="horizon"/> periods.</summary>
    /// <param name="outcome">Consecutive periods, with NaN for a gap. In a pooled panel, unit after unit.</param>
    /// <param name="horizon">The last horizon.</param>
    /// <param name="units">Each row's unit, so that no lead crosses from one to the next.</param>
    /// <param name="change">Whether to take the change since the period before the policy, and not the level.</param>
    public static Leads Of(
        IReadOnlyList<double> outcome,
        int horizon,
        IReadOnlyList<string>? units = null,
        bool change = false
    )
    {
        InputException.Unless(units is null || units.Count == outcome.Count, "Give one unit for each row.");
        int longest = units?.CountBy(u => u).Max(u => u.Value) ?? outcome.Count;
        InputException.Unless(
            horizon >= 0 && horizon < longest,
            $"The horizon must be at least 0 and shorter than the series; it is {horizon}, and the series has "
                + $"{Wording.Count(longest, "period")}."
        );
        double At(int row, int lead)
        {
            int other = row + lead;
            bool isInSeries = other >= 0 && other < outcome.Count && units?[other] == units?[row];
            return isInSeries ? outcome[other] : double.NaN;
        }
        double[] Lead(int lead) => Vec.Of(outcome.Count, row => At(row, lead) - (change ? At(row, -1) : 0));
        return new Leads(Vec.Range(horizon + 1), Vec.Of(horizon + 1, Lead));
    }
}
