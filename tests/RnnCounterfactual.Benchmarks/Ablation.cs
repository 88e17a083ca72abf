using RnnCounterfactual.Neural.Layers;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Benchmarks;

/// <summary>What each part of the encoder-decoder adds.</summary>
internal static class Ablation
{
    public static void Run(ReferenceData data)
    {
        (string, Method)[] steps =
        [
            ("plain mean of the paths", new EncoderDecoder { Pretrained = false, Epochs = 0 }),
            ("fixed learned weights", new FixedMix { Pretrained = false, LearningRate = 0.03 }),
            ("network, pre-trained only", new EncoderDecoder { Epochs = 0 }),
            ("full network", new EncoderDecoder()),
        ];
        Accuracy.Print("suite", new Accuracy(data).Suite(), steps);
        Accuracy.Print("outside", Accuracy.Fresh(data.Outside()), steps);

        Console.WriteLine("\n| confounded simulation | RMSE | bias |\n| --- | --- | --- |");
        Grid[] panels = Vec.Of(30, k => new Panel(Scenarios.Confounded(new Rng(9, k))).Usable().Grid);
        foreach (
            var (label, method) in new (string, Method)[]
            {
                ("with overlap weights", new EncoderDecoder()),
                ("without", new EncoderDecoder { OverlapWeights = false }),
                ("did", new Did()),
                ("sdid", new Sdid()),
            }
        )
        {
            Trial[] trials = Work.None.Map(panels.Length, k => Trial.Of(panels[k], method, Work.None.Inner));
            string Summary(Func<Trial, double> part) =>
                $"{trials.Average(part):F3} ± {Stats.StandardError(trials.Select(part)):F3}";
            Console.WriteLine($"| {label} | {Summary(t => t.Rmse)} | {Summary(t => t.Bias)} |");
        }
    }

    /// <summary>The same training, but one set of shares and gains for every unit and horizon.</summary>
    private sealed record FixedMix : RecurrentEstimator
    {
        public override string Name => "fixed-mix";

        internal override MixingNetwork Network() => new(encoderDecoder: false, units: 1, Activation, blind: true);
    }
}
