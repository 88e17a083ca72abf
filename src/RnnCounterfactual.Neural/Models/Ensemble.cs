using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Neural.Layers;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>Runs a model's networks on episodes, and averages their outputs.</summary>
internal sealed class Ensemble(RecurrentModel model)
{
    private readonly MixingNetwork network = model.Settings.Network();

    /// <param name="episodes">The episodes.</param>
    /// <param name="onlyMembers">For each, the one member that may serve it; null where all do.</param>
    public Output[] Run(IReadOnlyList<Episode> episodes, int?[] onlyMembers)
    {
        Example[] examples = [.. episodes.Select(episode => new Example(episode, model.Settings.Window))];
        Output Empty(Example example) =>
            new(new Matrix(example.BandCount, example.Repertoire.MixSize), new double[example.BandCount]);
        Output[] outputs = Array.ConvertAll(examples, Empty);
        foreach (var (member, weights) in model.Members.Index())
        {
            int[] served = Vec.Where(examples.Length, k => (onlyMembers[k] ?? member) == member);
            Reading[] readings =
                served.Length == 0 ? [] : network.Read(weights, examples.Pick(served), model.Settings.Device);
            foreach (var (k, reading) in served.Zip(readings))
            {
                double share = onlyMembers[k] is null ? 1.0 / model.Members.Length : 1;
                outputs[k].Mix.Add(reading.Mix, share);
                if (model.ScaleWeights is { } layers)
                    Vec.AddScaled(outputs[k].Scales, share, ScaleLayer.Scales(layers[member], examples[k], reading));
            }
        }
        return outputs;
    }

    /// <summary>The member that never trained on a unit; null if none did.</summary>
    public int? MemberWithout(string unit) =>
        model.HeldOutBy?.TryGetValue(unit, out int member) == true ? member : null;

    /// <param name="Mix">Bands by shares and gains.</param>
    /// <param name="Scales">The expected size of the error in each band, in the episode's units.</param>
    public sealed record Output(Matrix Mix, double[] Scales)
    {
        /// <summary>The forecast at every horizon.</summary>
        public double[] Forecasts(Episode episode) =>
            Vec.Of(episode.HorizonCount, horizon => episode.Forecast(horizon, Mix[Horizons.BandOf(horizon)]));

        /// <summary>How large the forecast's errors should be, up to a factor. Without a scale layer, the unit's noise.</summary>
        public double Uncertainty(Episode episode) =>
            episode.Paths.Size * (Scales[0] > 0 ? Vec.Dot(Widths(episode), Scales) : 1);

        /// <summary>The weight of each donor, on average over the horizons.</summary>
        public double[] DonorWeights(Episode episode) => episode.Paths.DonorWeights(Mix.Combine(Widths(episode)));

        /// <summary>Each band's share of the horizons.</summary>
        private double[] Widths(Episode episode) =>
            Vec.Of(Mix.Rows, band => (double)Horizons.Width(band, episode.HorizonCount) / episode.HorizonCount);
    }
}
