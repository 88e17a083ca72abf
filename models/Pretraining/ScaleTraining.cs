using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Neural.Layers;

namespace RnnCounterfactual.Pretraining;

/// <summary>
/// Teaches a pre-trained network the size of its own errors, on simulated panels that it has not seen.
/// </summary>
internal static class ScaleTraining
{
    // Some 100,000 bands, for a layer of about 145 weights. The ridge only keeps collinear inputs apart.
    private const int Panels = 1200;
    private const int Seed = -2;
    private const double Ridge = 1e-4;

    /// <summary>Adds the scale layer to each of some model files.</summary>
    public static void Run(string[] paths)
    {
        Example[] examples = RandomExamples.Draw(Seed, Panels, new EncoderDecoder().Window);
        foreach (string path in paths)
        {
            RecurrentModel model = RecurrentModel.Load(path);
            MixingNetwork network = model.Settings.Network();
            Reading[] Read(Example[] batch) => network.Read(model.Members[0], batch, ComputeDevice.Cpu);
            double[] layer = ScaleLayer.Fit(Read, examples, new double[ScaleLayer.Size(model.Settings)], Ridge);
            (model with { ScaleWeights = [layer], Adjusts = true }).Save(path);
        }
    }
}
