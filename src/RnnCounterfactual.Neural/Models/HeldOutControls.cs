using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Neural.Models;

/// <summary>Treated units that adopt together and have the same pool of donors.</summary>
internal readonly record struct PooledCohort(int Pool, int Adoption);

/// <summary>The network's forecasts of a panel's controls, from each date at which a unit really adopts.</summary>
internal sealed class HeldOutControls
{
    // Up to here every control is forecast. These are the panels whose placebos are refitted, and reuse the forecasts.
    private const int FewControls = 200;

    // Beyond that, a sample is: as many as this number of pairs of a control and a donor allow, and at least two for
    // each treated unit, so that the sample's noise stays below the treated units' own.
    private const int AffordablePairs = 500_000;
    private const int ControlsPerTreated = 2;

    // The network reads about this many episodes at a time.
    private const int Batch = 128;

    private readonly Grid grid;
    private readonly Dictionary<PooledCohort, ControlForecasts> forecasts;

    private HeldOutControls(Grid grid, Dictionary<PooledCohort, ControlForecasts> forecasts) =>
        (this.grid, this.forecasts) = (grid, forecasts);

    /// <summary>Whether placebos can reuse these forecasts.</summary>
    public bool AreReusable => forecasts.Values.All(own => own.Links is not null);

    public ControlForecasts this[PooledCohort cohort] => forecasts[cohort];

    /// <param name="model">The networks.</param>
    /// <param name="panel">The panel.</param>
    /// <param name="pools">Its donors.</param>
    /// <param name="cohorts">The treated units.</param>
    /// <param name="work">Progress and cancellation.</param>
    public static HeldOutControls Of(
        RecurrentModel model,
        UntreatedPanel panel,
        DonorPools pools,
        ILookup<PooledCohort, int> cohorts,
        Work work
    )
    {
        var ensemble = new Ensemble(model);
        int poolSize = pools.For(0).Length;
        int affordable = Math.Max(ControlErrors.MostControls, AffordablePairs / cohorts.Count / poolSize);
        int Wanted(PooledCohort cohort) =>
            poolSize <= FewControls ? poolSize : Math.Max(affordable, ControlsPerTreated * cohorts[cohort].Count());

        Pending Start(PooledCohort cohort)
        {
            work.Cancellation.ThrowIfCancellationRequested();
            int[] donors = pools.For(cohort.Pool);
            var bank = new PathBank(
                model.Settings.Repertoire,
                panel.Y.PickRows(donors),
                donors.Length,
                cohort.Adoption,
                panel.PeriodCount
            );
            int[] sample = Vec.EvenlySpaced(donors.Length, Wanted(cohort));
            Episode[] episodes = Array.ConvertAll(sample, donor =>
                Episode.OfDonor(bank, donor, panel.PeriodCount - cohort.Adoption)
            );
            return new Pending(bank, donors.Pick(sample), episodes);
        }
        ControlForecasts[] Forecast(PooledCohort[] some)
        {
            Pending[] pending = Array.ConvertAll(some, Start);
            int?[] members =
            [
                .. pending.SelectMany(own => own.Units).Select(unit => ensemble.MemberWithout(panel.Grid.Units[unit])),
            ];
            Queue<Ensemble.Output> outputs = new(ensemble.Run([.. pending.SelectMany(own => own.Episodes)], members));
            return Array.ConvertAll(pending, own =>
                Finish(panel, own, Array.ConvertAll(own.Units, _ => outputs.Dequeue()))
            );
        }

        PooledCohort[] all = [.. cohorts.Select(cohort => cohort.Key)];
        PooledCohort[][] batches = [.. all.Chunk(Math.Max(1, Batch / poolSize))];
        var made = work.Map(batches.Length, k => Forecast(batches[k]), "controls' forecasts").SelectMany(own => own);
        return new HeldOutControls(panel.Grid, all.Zip(made).ToDictionary());
    }

    /// <summary>
    /// The forecasts for a panel with some of these controls and real dates: a placebo, in which others of them pretend
    /// to adopt, or the real panel without some units. Null for any other.
    /// </summary>
    public HeldOutControls? ForPart(UntreatedPanel part, ILookup<PooledCohort, int> cohorts)
    {
        string[] controls = grid.Units.Pick(grid.Controls());
        Dictionary<string, int> rowOf = grid.Controls().ToDictionary(unit => grid.Units[unit]);
        bool IsUnchanged(int unit) =>
            rowOf.TryGetValue(part.Grid.Units[unit], out int row) && grid.Outcomes[row].SequenceEqual(part.Y[unit]);

        // A placebo learns the covariates' slopes and fills the gaps anew, so its outcomes may differ a little.
        bool isPart =
            part.Grid.Periods.SequenceEqual(grid.Periods)
            && cohorts.All(cohort => forecasts.ContainsKey(cohort.Key))
            && part.Grid.Units.Distinct().Count() == part.UnitCount
            && (part.Grid.Units.All(rowOf.ContainsKey) || part.Controls.All(IsUnchanged));
        if (!isPart)
            return null;

        Dictionary<string, int> stillControls = part.Controls.ToDictionary(unit => part.Grid.Units[unit]);
        int[] rows = Array.ConvertAll(controls, label => stillControls.GetValueOrDefault(label, -1));
        return new HeldOutControls(
            part.Grid,
            cohorts.ToDictionary(cohort => cohort.Key, cohort => forecasts[cohort.Key].Among(rows))
        );
    }

    private static ControlForecasts Finish(UntreatedPanel panel, Pending pending, Ensemble.Output[] outputs)
    {
        var (bank, units, episodes) = pending;
        double[] ErrorsOf(int k) => Vec.Minus(panel.Y[units[k]][bank.Adoption..], outputs[k].Forecasts(episodes[k]));
        var made = new ControlForecasts(
            units,
            Matrix.OfRows(Vec.Of(units.Length, ErrorsOf)),
            Vec.Of(units.Length, k => outputs[k].Uncertainty(episodes[k])),
            bank.ControlErrors
        );
        if (units.Length < panel.Controls.Length)
            return made;

        UnitPaths[] paths = Array.ConvertAll(episodes, episode => episode.Paths);
        Matrix weights = Matrix.OfRows(Vec.Of(units.Length, k => outputs[k].DonorWeights(episodes[k])));
        return made with { Links = new(weights, bank.PlainErrors(paths), ControlSample.PlainWeights(paths)) };
    }

    private sealed record Pending(PathBank Bank, int[] Units, Episode[] Episodes);
}
