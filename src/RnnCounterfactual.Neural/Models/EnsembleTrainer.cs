using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Neural.Layers;
using RnnCounterfactual.Neural.Native;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Weighting;

namespace RnnCounterfactual.Neural.Models;

/// <summary>Trains one network for each fold of the units, and predicts with them all.</summary>
internal sealed class EnsembleTrainer(RecurrentEstimator settings, UntreatedPanel panel, Work work)
{
    // With less, a held-out fold cannot tell learning from noise.
    private const int FewestControls = 4;
    private const int FewestEpisodes = 24;

    // The gain in held-out loss at which the members move half of the way from the pre-trained weights. Among few
    // units luck alone gives more, so there it is what this many units hold of the loss.
    private const double HalfTrustGain = 0.06;
    private const double HalfTrustUnits = 4;

    // Smaller gains of an epoch do not add up to one that is trusted, and are not worth their time.
    private const double LeastUsefulGain = 0.01;

    // A unit's episodes overlap, so the evidence for a scale layer is counted in units. The pre-trained one is worth
    // this many.
    private const double ScalePriorUnits = 10;

    private readonly MixingNetwork network = settings.Network();
    private readonly RecurrentModel? shipped = settings.Pretrained ? ModelFile.Pretrained(settings) : null;

    private float[]? Pretrained => shipped?.Members[0];

    public Counterfactual Fit()
    {
        Overlap? overlap = settings.OverlapWeights ? new Overlap(panel, settings.Seed) : null;
        if (settings.Epochs > 0 && Pretrained is null)
            TorchRuntime.Ensure();
        bool canTrain = settings.Epochs > 0 && panel.Controls.Length >= FewestControls && TorchRuntime.Trouble is null;
        Example[] examples = canTrain ? TrainingSet.Draw(panel, LossWeights(overlap), settings, work) : [];
        Dictionary<string, int> folds = Folds(examples);
        int members = folds.Values.Distinct().Count();
        Training[] trained = work.Map(members, member => TrainMember(member, examples, folds), "training");

        float[][] weights = members > 0 ? Trusted(trained) : [Start(0)];
        var model = new RecurrentModel(settings, weights)
        {
            ScaleWeights = members > 0 ? ScaleLayers(weights, examples, folds) : shipped?.ScaleWeights,
            Seed = settings.Seed,
            Impute = settings.Impute,
        };
        var (forecast, controls) = new Forecaster(model, panel).Run(work);
        Table[] history = members > 0 ? [Training.HistoryTable(trained)] : [];
        RecurrentModel outOfSample = model with { HeldOutBy = folds, Controls = controls };
        return forecast with
        {
            Refit = outOfSample,
            WhyNotTrained = members > 0 ? null : WhyNotTrained(),
            Rolling = outOfSample.Rolling(panel),
            Warnings = [.. Warnings(trained), .. overlap?.Warnings ?? []],
            Tables = [.. history, .. forecast.Tables, .. overlap?.Tables() ?? []],
        };
    }

    /// <summary>The overlap weights times the panel's own; null if there are neither.</summary>
    private Matrix? LossWeights(Overlap? overlap)
    {
        Matrix? own = panel.Grid.Weights?.Values;
        return own is null ? overlap?.CellWeights() : overlap?.CellWeights().TimesCells(own) ?? own;
    }

    /// <summary>
    /// Each member's scale layer, from its own training units, so that it too is out of sample for the others.
    /// </summary>
    private double[][]? ScaleLayers(float[][] weights, Example[] examples, Dictionary<string, int> folds)
    {
        if (shipped?.ScaleWeights is not [var prior])
            return null;
        double[] Fit(int member)
        {
            Example[] own = [.. examples.Where(example => folds[panel.Grid.Units[example.Unit]] != member)];
            double ridge = ScalePriorUnits / own.DistinctBy(example => example.Unit).Count();
            return ScaleLayer.Fit(batch => network.Read(weights[member], batch, settings.Device), own, prior, ridge);
        }
        return work.Map(weights.Length, Fit);
    }

    private float[] Start(int member) =>
        Pretrained ?? network.Initial(new Rng(settings.Seed, Streams.InitialWeights + member));

    /// <summary>The member that holds each unit out; none if there is too little to train on.</summary>
    private Dictionary<string, int> Folds(Example[] examples)
    {
        // Controls are dealt first, so that every fold has some.
        int[] shuffled = new Rng(settings.Seed, Streams.NetworkFolds).Permutation(panel.UnitCount);
        int[] deck =
        [
            .. shuffled
                .Intersect(examples.Select(example => example.Unit))
                .OrderByDescending(unit => panel.Adoptions[unit]),
        ];

        // A cluster is held out whole, since its units share their shocks.

        IGrouping<string, int>[] blocks = [.. deck.GroupBy(panel.Grid.BlockOf)];
        if (examples.Length < FewestEpisodes || blocks.Length < 2)
            return [];
        return blocks
            .SelectMany((units, k) => units.Select(unit => (panel.Grid.Units[unit], k % settings.Members)))
            .ToDictionary();
    }

    private Training TrainMember(int member, Example[] examples, Dictionary<string, int> folds)
    {
        ILookup<bool, Example> isHeldOut = examples.ToLookup(example =>
            folds[panel.Grid.Units[example.Unit]] == member
        );
        Example[] training = [.. isHeldOut[false]];
        Example[] validation = [.. isHeldOut[true]];
        var rng = new Rng(settings.Seed, Streams.Training + member);
        var dropout = new Dropout(settings.Dropout, rng);
        var torch = new Autograd(settings.Device);
        Objective BatchLoss(int[] batch) =>
            torch.Of(flat => network.Loss(flat, training.Pick(batch), dropout, settings.Penalty));
        Objective heldOutLoss = torch.Of(flat => network.Loss(flat, validation, Dropout.None, penalty: 0));
        double leastGain = Pretrained is null ? Training.Rounding : LeastUsefulGain;
        return Training.Run(
            settings,
            Start(member),
            training.Length,
            BatchLoss,
            heldOutLoss,
            rng,
            work.Cancellation,
            leastGain
        );
    }

    /// <summary>
    /// Early stopping on a few units finds a small gain even where there is none. So the members move from the
    /// pre-trained weights only as far as their pooled gain warrants: half of the way at 6% in a large panel, and nine tenths at 18%.
    /// </summary>
    private float[][] Trusted(Training[] members)
    {
        if (Pretrained is null)
            return Array.ConvertAll(members, member => member.Weights);

        double before = members.Sum(member => member.History[0].Validation);
        double after = members.Sum(member => member.History[member.BestEpoch].Validation);
        double gain = 1 - after / before;
        double halfTrust = Math.Max(HalfTrustGain, HalfTrustUnits / panel.UnitCount);
        float share = gain > 0 ? (float)(1 / (1 + Math.Pow(halfTrust / gain, 2))) : 0;
        float[] Moved(Training member) =>
            [.. member.Weights.Zip(Pretrained, (tuned, start) => start + share * (tuned - start))];
        return Array.ConvertAll(members, Moved);
    }

    private string WhyNotTrained() =>
        settings.Epochs == 0 ? "The number of epochs is zero." : TorchRuntime.Trouble ?? "The panel is too small.";

    private IEnumerable<string> Warnings(Training[] trained)
    {
        if (settings.Pretrained && Pretrained is null)
            yield return "Pre-trained weights exist only for the default size and activation, so this network started "
                + "from random weights.";

        if (settings.Limitation() is { } limitation)
        {
            yield return limitation;
        }
        else if (trained.Length == 0 && settings.Epochs > 0)
        {
            string fallback = Pretrained is null
                ? "the plain mean of the linear paths"
                : "that of the network as pre-trained on simulated panels";
            yield return $"Training needs {FewestControls} controls and {FewestEpisodes} episodes, and this panel has "
                + $"{Wording.Count(panel.Controls.Length, "control")} over "
                + $"{Wording.Count(panel.PeriodCount, "period")}. The forecast is {fallback}.";
        }
    }
}
