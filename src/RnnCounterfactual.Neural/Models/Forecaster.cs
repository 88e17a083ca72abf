using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Weighting;

namespace RnnCounterfactual.Neural.Models;

/// <summary>Applies a trained model to a panel's treated units.</summary>
internal sealed class Forecaster(RecurrentModel model, UntreatedPanel panel)
{
    // Episodes hold every path and every donor weight, so only this many are alive at once for each thread.
    private const int Chunk = 128;

    // Beyond this many donors, later adopters add cost and no accuracy.
    private const int EnoughDonors = 150;

    private readonly Repertoire repertoire = model.Settings.Repertoire;

    private readonly Ensemble ensemble = new(model);
    private readonly DonorPools pools = model.Settings.Repertoire.Pools(panel.Controls, panel.TreatedUnits.Length);
    private readonly Matrix predictions = Matrix.Filled(panel.UnitCount, panel.PeriodCount, double.NaN);

    /// <summary>By unit: how large its forecast errors should be, up to a factor.</summary>
    private readonly double[] uncertainty = new double[panel.UnitCount];

    /// <summary>The forecast, and those of the controls if placebos can reuse them.</summary>
    public (Counterfactual Forecast, HeldOutControls? Reusable) Run(Work work)
    {
        int[][] chunks = [.. panel.Cohorts.Reverse().SelectMany(cohort => cohort.Units).Chunk(Chunk)];
        ILookup<PooledCohort, int> cohorts = chunks
            .SelectMany((units, chunk) => units.Select(unit => (Unit: unit, Cohort: CohortOf(chunk, unit))))
            .ToLookup(own => own.Cohort, own => own.Unit);
        bool corrects = repertoire.ReadsControlErrors && panel.Controls.Length >= ControlErrors.FewestControls;
        HeldOutControls? controls = corrects
            ? model.Controls?.ForPart(panel, cohorts) ?? HeldOutControls.Of(model, panel, pools, cohorts, work)
            : null;

        Explanation[][] explanations = work.Map(chunks.Length, c => Predict(c, chunks[c], controls, work), "forecasts");
        var forecast = new Counterfactual(predictions)
        {
            DonorLeverage = pools.Leverage(Array.ConvertAll(chunks, chunk => chunk.Length)),

            Tables = Explanation.Tables(repertoire, panel, [.. explanations.SelectMany(own => own)]),
        };
        return controls is null
            ? (forecast, null)
            : (Corrected(forecast, cohorts, controls), controls.AreReusable ? controls : null);
    }

    private PooledCohort CohortOf(int chunk, int unit) => new(chunk % pools.Count, panel.Adoptions[unit]);

    private Counterfactual Corrected(
        Counterfactual forecast,
        ILookup<PooledCohort, int> cohorts,
        HeldOutControls controls
    )
    {
        var correction = new ErrorCorrection(
            panel,
            [.. cohorts.Select(own => new Comparison(own.Key.Adoption, [.. own], controls[own.Key].Units))],
            [.. cohorts.Select(own => new HeldOutErrors(controls[own.Key].Errors, controls[own.Key].Uncertainty))],
            uncertainty,
            model.Settings.OverlapWeights
        );
        AppliedCorrection applied = correction.Apply(Horizons.BandOf);
        return forecast with
        {
            Predictions = predictions.Add(applied.Shifts),
            Correction = applied,
            Tables = [.. forecast.Tables, .. correction.Tables()],
        };
    }

    private Explanation[] Predict(int chunk, int[] units, HeldOutControls? heldOut, Work work)
    {
        List<Target> targets = Targets(chunk, units, heldOut, work);
        // A placebo unit must be out of sample, so it gets the one member that never trained on it.
        int?[] members = [.. targets.Select(target => ensemble.MemberWithout(panel.Grid.Units[target.Unit]))];
        Ensemble.Output[] outputs = ensemble.Run(targets.ConvertAll(target => target.Episode), members);
        bool isPlacebo = model.HeldOutBy is not null;
        var explanations = new Explanation[targets.Count];
        foreach (var (k, (unit, episode, donors)) in targets.Index())
        {
            var (mix, _) = outputs[k];
            Write(unit, episode, mix);
            uncertainty[unit] = outputs[k].Uncertainty(episode);
            explanations[k] = isPlacebo ? new Explanation(unit, mix, []) : Explanation.Of(unit, episode, mix, donors);
        }
        return explanations;
    }

    /// <summary>
    /// Episodes for units in order of falling adoption date. A later adopter is a donor to the earlier ones: as
    /// observed while it is untreated, and by the plain mean of its own paths after that.
    /// </summary>
    private List<Target> Targets(int chunk, int[] units, HeldOutControls? heldOut, Work work)
    {
        int[] controls = pools.For(chunk);
        List<int> donors = [.. controls];
        List<double[]> series = [.. controls.Select(panel.Y.Row)];
        int earliest = panel.Adoptions[units[^1]];
        double[] plainMix = repertoire.PlainMix();
        List<Target> targets = [];
        foreach (IGrouping<int, int> cohort in units.GroupBy(unit => panel.Adoptions[unit]))
        {
            int adoption = cohort.Key;
            var bank = new PathBank(repertoire, Matrix.OfRows(series), controls.Length, adoption, panel.PeriodCount);
            ControlErrors? errors = heldOut?[CohortOf(chunk, cohort.First())].Inputs;
            int[] inBank = [.. donors];
            foreach (int unit in cohort)
            {
                work.Cancellation.ThrowIfCancellationRequested();
                var episode = new Episode(bank, bank.PathsOf(panel.Y[unit]), panel.PeriodCount - adoption, errors);
                targets.Add(new Target(unit, episode, inBank));
                if (adoption > earliest && donors.Count < EnoughDonors)
                {
                    donors.Add(unit);
                    series.Add(
                        Vec.Of(panel.PeriodCount, t =>
                            t < adoption ? panel.Y[unit, t] : episode.Forecast(t - adoption, plainMix)
                        )
                    );
                }
            }
        }
        return targets;
    }

    private void Write(int unit, Episode episode, Matrix mix)
    {
        int adoption = panel.Adoptions[unit];
        for (int band = 0; band < mix.Rows; band++)
        {
            var (from, to) = Horizons.Of(band, episode.HorizonCount);

            // Before adoption, the fit is the first band's mix of paths, carried backwards.
            for (int horizon = band == 0 ? -episode.Paths.History.Length : from; horizon < to; horizon++)
                predictions[unit, adoption + horizon] = episode.Forecast(horizon, mix[band]);
        }
    }

    private sealed record Target(int Unit, Episode Episode, int[] Donors);
}
