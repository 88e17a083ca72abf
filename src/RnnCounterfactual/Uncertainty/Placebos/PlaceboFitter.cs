using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>Fits the designs of a plan, for every series at once.</summary>
/// <param name="estimates">The real estimates.</param>
/// <param name="plan">The placebos.</param>
/// <param name="predict">Predicts every series of one design.</param>
internal sealed class PlaceboFitter(
    IReadOnlyList<Estimate> estimates,
    PlaceboPlan plan,
    Func<Grid[], Work, Matrix[]> predict
)
{
    private readonly IPlaceboKeeper? keeper = plan.Test.Keeper;
    private readonly string identity = plan.Test.Keeper?.Identity(estimates) ?? "";

    /// <summary>The gaps of every stand-in, by series, or why the method refused the design.</summary>
    public (double[][][]? Gaps, string? Refusal) Fit(Grid[] series, Assignment assignment, int number, Work work)
    {
        var designs = Array.ConvertAll(series, own => plan.Design(own, assignment));
        Grid[] grids = Array.ConvertAll(designs, own => own.Design);
        // A refusal leaves no numbers. A keeper's own failure to write is no refusal, and ends the run.
        string? refusal = null;
        double[]? Compute()
        {
            try
            {
                Matrix[] fits = predict(grids, work);
                return Flattened(
                    Vec.Of(fits.Length, s =>
                        Array.ConvertAll(designs[s].Rows, row => Vec.Minus(grids[s].Outcomes[row], fits[s][row]))
                    )
                );
            }
            catch (InputException refused)
            {
                refusal = refused.Message;
                return null;
            }
        }

        double[]? numbers = keeper is null ? Compute() : keeper.Kept(identity, grids, number, Compute);
        return numbers is null
            ? (null, refusal ?? "It is another shard's.")
            : (Restored(numbers, grids[0].PeriodCount, assignment.StandIns.Length), null);
    }

    /// <summary>The stored format has one spare number after each stand-in's gaps.</summary>
    private static double[] Flattened(double[][][] fits) =>
        [.. fits.SelectMany(standIns => standIns).SelectMany(gaps => gaps.Append(double.NaN))];

    private static double[][][] Restored(double[] numbers, int periods, int standIns) =>
        [.. numbers.Chunk(periods + 1).Select(own => own[..^1]).Chunk(standIns)];
}

/// <summary>Keeps placebo fits beyond one run, so that a run can resume and machines can share the work.</summary>
internal interface IPlaceboKeeper
{
    /// <summary>Whether only a share of the fits is run, so that the intervals mean nothing.</summary>
    bool IsPartial { get; }

    /// <summary>A key for all that placebos take from the real fits, such as their tuning or training.</summary>
    string Identity(IReadOnlyList<Estimate> estimates);

    /// <summary>The numbers of one fit, as kept or computed now; null if it has none, or is another run's.</summary>
    double[]? Kept(string identity, Grid[] designs, int number, Func<double[]?> compute);
}
