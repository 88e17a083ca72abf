using System.Collections.Concurrent;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual.Files.Keeping;

/// <summary>Keeps each placebo fit in a file of its own.</summary>
/// <param name="files">The folder.</param>
/// <param name="isOwn">Whether a fit is this run's to compute, by its number.</param>
/// <param name="isPartial">Whether some are not.</param>
internal sealed class PlaceboKeeper(FitFolder files, Func<int, bool> isOwn, bool isPartial) : IPlaceboKeeper
{
    private readonly ConcurrentDictionary<string, (int Number, bool WasKept)> seen = [];

    public bool IsPartial => isPartial;

    /// <summary>This run's fits so far, each with its number and whether it was already there.</summary>
    public IEnumerable<(int Number, bool WasKept)> Seen => seen.Values;

    /// <summary>
    /// Equal predictions stand for equal tuning and training, also of a model that was read from a file.
    /// </summary>
    public string Identity(IReadOnlyList<Estimate> estimates)
    {
        static string Of(Estimate estimate) =>
            $"{estimate.Method.Identity} "
            + $"{FitKeys.Of(estimate.Grid with { Outcomes = estimate.Fit.Predictions }, estimate.Method)}";
        return string.Join(' ', estimates.Select(Of));
    }

    public double[]? Kept(string identity, Grid[] designs, int number, Func<double[]?> compute)
    {
        if (!isOwn(number))
            return null;

        string key =
            $"{FitKeys.Version} placebo {number} {identity} "
            + $"{string.Join(' ', designs.Select(design => FitKeys.Of(design, null)))}";
        FitOutcome? outcome = files.Load(key);
        bool wasKept = outcome is not null;
        if (outcome is null)
        {
            if (compute() is not { } numbers)
                return null;
            outcome = new FitOutcome(numbers, []);
            files.Save(key, outcome);
        }
        seen.TryAdd(key, (number, wasKept));
        return outcome.Numbers;
    }
}
