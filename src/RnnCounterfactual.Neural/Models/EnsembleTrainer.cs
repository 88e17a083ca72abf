namespace RnnCounterfactual;

/// <summary>Trains one network for each fold of the units, and predicts with them all.</summary>
internal sealed class EnsembleTrainer(RecurrentEstimator settings, UntreatedPanel panel, Work work)
{
    private const int FewestControls = 4;
    private const int FewestEpisodes = 24;

    public Counterfactual Fit()
    {
        MixingNetwork network = settings.Network();
        float[]? pretrained = settings.Pretrained ? ModelFile.Pretrained(settings) : null;
        List<string> warnings = [];
        if (settings.Pretrained && pretrained is null)
            warnings.Add("Pre-trained weights exist only for the default size and activation, so this network started from random weights.");
        float[] Start(int member) => pretrained ?? network.Initial(new Rng(settings.Seed, 100 + member));

        Overlap? overlap = settings.OverlapWeights ? new Overlap(panel, settings.Seed) : null;
        Example[] examples = settings.Epochs == 0 || panel.Controls.Length < FewestControls ? []
            : TrainingSet.Draw(panel, overlap?.CellWeights(), settings.Episodes, settings.Window, settings.Seed, work);
        // Controls are dealt first, so that every fold has some.
        int[] units = [.. new Rng(settings.Seed, 13).Permutation(panel.UnitCount).Intersect(examples.Select(e => e.Unit)).OrderByDescending(i => panel.Adoptions[i])];
        int members = Math.Min(settings.Members, units.Length);
        Dictionary<string, int> folds = [];
        Training[] trained = [];
        if (examples.Length >= FewestEpisodes && members >= 2)
        {
            folds = units.Select((unit, k) => (panel.Grid.Units[unit], k % members)).ToDictionary();
            trained = work.Map(members, m => TrainMember(network, Start(m), examples.ToLookup(e => folds[panel.Grid.Units[e.Unit]] == m), m), "training");
            if (panel.Covariates.Count > 0 && Array.TrueForAll(trained, t => t.BestEpoch == 0))
                warnings.Add("Training on this panel did not lower the held-out error, so the network kept its starting weights. The covariates, which only weight that training, did not change the estimate.");
        }
        else if (settings.Epochs > 0)
        {
            warnings.Add($"Training needs {FewestControls} controls and {FewestEpisodes} episodes, and this panel has {Text.Count(panel.Controls.Length, "control")} over " +
                $"{Text.Count(panel.PeriodCount, "period")}. The forecast is {(pretrained is null ? "the plain mean of the linear paths" : "that of the network as pre-trained on simulated panels")}.");
        }

        var model = new RecurrentModel(settings, trained.Length > 0 ? Trusted(trained, pretrained) : [Start(0)]) { Seed = settings.Seed, Impute = settings.Impute };
        Counterfactual forecast = new Forecaster(model, panel).Run(work);
        return forecast with
        {
            Refit = model with { HeldOutBy = folds },
            Warnings = [.. warnings, .. overlap?.Warnings ?? []],
            Tables = [.. trained.Length > 0 ? [Training.HistoryTable(trained)] : (Table[])[], .. forecast.Tables, .. overlap?.Tables() ?? []],
        };
    }

    /// <summary>
    /// Early stopping on a few units finds a small gain even where there is none. So the members move from the pre-trained weights
    /// only as far as their pooled gain warrants: half of the way at 2%, and nine tenths at 6%.
    /// </summary>
    private static float[][] Trusted(Training[] members, float[]? pretrained)
    {
        double gain = 1 - members.Sum(t => t.History[t.BestEpoch].Validation) / members.Sum(t => t.History[0].Validation);
        float share = gain > 0 ? (float)(1 / (1 + Math.Pow(0.02 / gain, 2))) : 0;
        return Array.ConvertAll(members, t => pretrained is null ? t.Weights : [.. t.Weights.Zip(pretrained, (tuned, start) => start + share * (tuned - start))]);
    }

    private Training TrainMember(MixingNetwork network, float[] start, ILookup<bool, Example> heldOut, int member)
    {
        Example[] train = [.. heldOut[false]], validation = [.. heldOut[true]];
        var rng = new Rng(settings.Seed, 200 + member);
        var dropout = new Dropout(settings.Dropout, rng);
        var torch = new Autograd(settings.Device);
        return Training.Run(settings, start, train.Length,
            batch => torch.Of(flat => network.Loss(flat, train.Pick(batch), dropout, settings.RobustLoss, settings.Penalty)),
            torch.Of(flat => network.Loss(flat, validation, Dropout.None, settings.RobustLoss, 0)), rng, work.Cancellation);
    }
}
