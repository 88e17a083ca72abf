using RnnCounterfactual.Neural.Layers;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Benchmarks;

/// <summary>What each part of the encoder-decoder adds.</summary>
internal static class Ablation
{
    public static void Run(ReferenceData data, string[] sets)
    {
        var fixedMix = new FixedMix { Pretrained = false, LearningRate = 0.03 };
        (string, Method)[] steps =
        [
            ("plain mean of the paths", new EncoderDecoder { Pretrained = false, Epochs = 0 }),
            ("fixed learned weights", fixedMix),
            ("network, pre-trained only", new EncoderDecoder { Epochs = 0 }),
        ];
        foreach (string set in sets.DefaultIfEmpty("suite"))
            Accuracy.Print(set, new Accuracy(data).Set(set), steps);
    }

    /// <summary>
    /// What the overlap weights and the adjustment for traits each do to the bias from a confounding trait.
    /// </summary>
    public static void Overlap()
    {
        Console.WriteLine("\n| confounded simulation | RMSE | bias |\n| --- | --- | --- |");
        Grid[] panels = Vec.Of(20, k =>
            new Panel(AppliedPanels.Confounded(new Rng(9, k), "linear", "linear")).Usable().Grid
        );
        Variant[] variants =
        [
            new("without the covariate", new EncoderDecoder(), HasCovariate: false),
            new("adjusted, with overlap weights", new EncoderDecoder(), HasCovariate: true),
            new("adjusted, without them", new EncoderDecoder { OverlapWeights = false }, HasCovariate: true),
        ];
        foreach (var (label, method, hasCovariate) in variants)
        {
            Grid Seen(int k) => hasCovariate ? panels[k] : panels[k] with { Covariates = [] };
            Trial[] trials = Work.None.Map(panels.Length, k => Trial.Of(new Panel(Seen(k)), method, Work.None.Inner));
            string Summary(Func<Trial, double> part) =>
                $"{trials.Average(part):F3} ± {Stats.StandardError(trials.Select(part)):F3}";
            Console.WriteLine($"| {label} | {Summary(t => t.Rmse)} | {Summary(t => t.Bias)} |");
        }
    }

    private sealed record Variant(string Label, Method Method, bool HasCovariate);

    /// <summary>The same training, but one set of shares and gains for every unit and horizon.</summary>
    private sealed record FixedMix : RecurrentEstimator
    {
        public override string Name => "fixed-mix";

        internal override MixingNetwork Network() =>
            new(Repertoire, encoderDecoder: false, units: 1, Activation, blind: true);
    }
}
