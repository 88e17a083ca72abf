namespace RnnCounterfactual;

/// <summary>Applies a trained model to a panel's treated units, and explains the result.</summary>
internal sealed class Forecaster(RecurrentModel model, UntreatedPanel panel)
{
    // Episodes hold every path and every donor weight, so only this many are alive at once for each thread.
    private const int Chunk = 128;
    private const int EnoughDonors = 150;

    private readonly MixingNetwork network = model.Settings.Network();
    private readonly Matrix predictions = Matrix.Filled(panel.UnitCount, panel.PeriodCount, double.NaN);

    public Counterfactual Run(Work work)
    {
        int[][] chunks = [.. panel.Cohorts.Reverse().SelectMany(c => c.Units).Chunk(Chunk)];
        Explanation[] explanations = [.. work.Map(chunks.Length, c => Predict(chunks[c], work)).SelectMany(e => e)];
        return new Counterfactual(predictions) { Tables = Tables(explanations) };
    }

    /// <summary>
    /// Episodes for units in order of falling adoption date. A later adopter is a donor to the earlier ones: as observed while it
    /// is untreated, and by the plain mean of its own paths after that.
    /// </summary>
    private (Episode Episode, int[] Donors)[] Episodes(int[] units, Work work)
    {
        List<int> donors = [.. panel.Controls];
        Matrix series = panel.Y.PickRows(panel.Controls);
        double[] plain = [.. Enumerable.Repeat(1.0 / Episode.PathCount, Episode.PathCount), .. Episode.PlainGains];
        PathBank? bank = null;
        int[] inBank = [];
        return Array.ConvertAll(units, i =>
        {
            work.Cancellation.ThrowIfCancellationRequested();
            int adoption = panel.Adoptions[i];
            if (bank?.Adoption != adoption)
                (bank, inBank) = (new PathBank(series, panel.Controls.Length, adoption, panel.PeriodCount), [.. donors]);
            var episode = new Episode(bank, panel.Y[i], -1, panel.PeriodCount - adoption);
            if (adoption > panel.Adoptions[units[^1]] && donors.Count < EnoughDonors)
            {
                donors.Add(i);
                series = new Matrix(donors.Count, series.Columns, [.. series.Data, .. Vec.Of(series.Columns, t => t < adoption ? panel.Y[i, t] : episode.Forecast(t - adoption, plain))]);
            }
            return (episode, inBank);
        });
    }

    private Explanation[] Predict(int[] units, Work work)
    {
        var built = Episodes(units, work);
        Episode[] episodes = Array.ConvertAll(built, b => b.Episode);
        Example[] examples = Array.ConvertAll(episodes, e => new Example(e, model.Settings.Window));
        List<Matrix>[] mixes = Vec.Of(units.Length, _ => new List<Matrix>());
        for (int m = 0; m < model.Members.Length; m++)
        {
            // A placebo unit must be out of sample, so it gets the one member that never trained on it.
            int[] served = Vec.Where(units.Length, k => model.HeldOutBy?.GetValueOrDefault(panel.Grid.Units[units[k]], m) is not { } fold || fold == m);
            Matrix[] outputs = served.Length == 0 ? [] : network.Mix(model.Members[m], examples.Pick(served), model.Settings.Device);
            for (int k = 0; k < served.Length; k++)
                mixes[served[k]].Add(outputs[k]);
        }
        return Vec.Of(units.Length, k =>
        {
            Matrix mix = mixes[k].Aggregate(new Matrix(examples[k].BandCount, MixingNetwork.OutputSize), (sum, one) => sum.Add(one, 1.0 / mixes[k].Count));
            Write(units[k], episodes[k], mix);
            Matrix byPath = Matrix.OfRows(Vec.Of(Episode.PathCount, episodes[k].DonorWeights));
            return new Explanation(units[k], mix, model.HeldOutBy is null ? TopDonors(mix.Slice(0, Episode.PathCount).Times(byPath), built[k].Donors) : []);
        });
    }

    private void Write(int unit, Episode episode, Matrix mix)
    {
        int adoption = panel.Adoptions[unit];
        for (int band = 0; band < mix.Rows; band++)
        {
            var (from, to) = Horizons.Of(band, episode.HorizonCount);
            // Before adoption, the fit is the first band's mix of paths, carried backwards.
            for (int h = band == 0 ? -episode.HistoryLength : from; h < to; h++)
                predictions[unit, adoption + h] = episode.Forecast(h, mix[band]);
        }
    }

    private static (int Band, int Donor, double Weight)[] TopDonors(Matrix weights, int[] donors) =>
        [.. Enumerable.Range(0, weights.Rows).SelectMany(band => weights.Row(band).Select((w, j) => (band, donors[j], w)).OrderByDescending(d => Math.Abs(d.w)).Take(20))];

    private Table[] Tables(Explanation[] explanations)
    {
        string[] labels = panel.Grid.Units, names = [.. PathRecipe.All.Select(r => r.Name), .. Episode.GainNames];
        int longest = panel.PeriodCount - panel.Adoptions.Min();
        return
        [
            Table.Of("path-weights", "first_horizon,last_horizon,kind,term,weight", Enumerable.Range(0, Horizons.Bands(longest) * names.Length), cell =>
            {
                var (band, k) = Math.DivRem(cell, names.Length);
                var (from, to) = Horizons.Of(band, longest);
                return [from, to - 1, k < Episode.PathCount ? "path" : "correction", names[k], explanations.Where(e => band < e.Mix.Rows).Average(e => e.Mix[band, k])];
            }),
            Table.Of("donor-weights", "unit,first_horizon,last_horizon,donor,weight", explanations.InLabelOrder(e => labels[e.Unit]).SelectMany(e => e.Donors.Select(d => (e.Unit, d))), x =>
            {
                var (from, to) = Horizons.Of(x.d.Band, panel.PeriodCount - panel.Adoptions[x.Unit]);
                return [labels[x.Unit], from, to - 1, labels[x.d.Donor], x.d.Weight];
            }),
        ];
    }

    private sealed record Explanation(int Unit, Matrix Mix, (int Band, int Donor, double Weight)[] Donors);
}
