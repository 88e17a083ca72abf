using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Neural.Layers;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Weighting;

namespace RnnCounterfactual.Neural.Models;

/// <summary>Trains one network for each fold of the units, and predicts with them all.</summary>
internal sealed class EnsembleTrainer(RecurrentEstimator settings, UntreatedPanel panel, Work work)
{
    // With less, a held-out fold cannot tell learning from noise.
    private const int FewestControls = 4;
    private const int FewestEpisodes = 24;

    // The gain in held-out loss at which the members move half of the way from the pre-trained weights.
    private const double HalfTrustGain = 0.02;

    private readonly MixingNetwork network = settings.Network();
    private readonly float[]? pretrained = settings.Pretrained ? ModelFile.Pretrained(settings) : null;

    public Counterfactual Fit()
    {
        Overlap? overlap = settings.OverlapWeights ? new Overlap(panel, settings.Seed) : null;
        bool canTrain = settings.Epochs > 0 && panel.Controls.Length >= FewestControls;
        Example[] examples = canTrain
            ? TrainingSet.Draw(panel, LossWeights(overlap), settings.Episodes, settings.Window, settings.Seed, work)
            : [];
        Dictionary<string, int> folds = Folds(examples);
        int members = folds.Values.Distinct().Count();
        Training[] trained = work.Map(members, member => TrainMember(member, examples, folds), "training");

        var model = new RecurrentModel(settings, members > 0 ? Trusted(trained) : [Start(0)])
        {
            Seed = settings.Seed,
            Impute = settings.Impute,
        };
        Counterfactual forecast = new Forecaster(model, panel).Run(work);
        Table[] history = members > 0 ? [Training.HistoryTable(trained)] : [];
        return forecast with
        {
            Refit = model with { HeldOutBy = folds },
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

    private float[] Start(int member) =>
        pretrained ?? network.Initial(new Rng(settings.Seed, Streams.InitialWeights + member));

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
        string[] blockOf = panel.Grid.Clusters?.Labels ?? panel.Grid.Units;
        IGrouping<string, int>[] blocks = [.. deck.GroupBy(unit => blockOf[unit])];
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
            torch.Of(flat => network.Loss(flat, training.Pick(batch), dropout, settings.RobustLoss, settings.Penalty));
        Objective heldOutLoss = torch.Of(flat =>
            network.Loss(flat, validation, Dropout.None, settings.RobustLoss, penalty: 0)
        );
        return Training.Run(settings, Start(member), training.Length, BatchLoss, heldOutLoss, rng, work.Cancellation);
    }

    /// <summary>
    /// Early stopping on a few units finds a small gain even where there is none. So the members move from the
    /// pre-trained weights only as far as their pooled gain warrants: half of the way at 2%, and nine tenths at 6%.
    /// </summary>
    private float[][] Trusted(Training[] members)
    {
        if (pretrained is null)
            return Array.ConvertAll(members, member => member.Weights);

        double before = members.Sum(member => member.History[0].Validation);
        double after = members.Sum(member => member.History[member.BestEpoch].Validation);
        double gain = 1 - after / before;
        float share = gain > 0 ? (float)(1 / (1 + Math.Pow(HalfTrustGain / gain, 2))) : 0;
        float[] Moved(Training member) =>
            [.. member.Weights.Zip(pretrained, (tuned, start) => start + share * (tuned - start))];
        return Array.ConvertAll(members, Moved);
    }

    private IEnumerable<string> Warnings(Training[] trained)
    {
        if (settings.Pretrained && pretrained is null)
            yield return "Pre-trained weights exist only for the default size and activation, so this network started "
                + "from random weights.";

        if (trained.Length == 0 && settings.Epochs > 0)
        {
            string fallback = pretrained is null
                ? "the plain mean of the linear paths"
                : "that of the network as pre-trained on simulated panels";
            yield return $"Training needs {FewestControls} controls and {FewestEpisodes} episodes, and this panel has "
                + $"{Wording.Count(panel.Controls.Length, "control")} over "
                + $"{Wording.Count(panel.PeriodCount, "period")}. The forecast is {fallback}.";
        }
    }
}
