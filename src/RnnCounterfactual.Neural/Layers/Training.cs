using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Layers;

/// <summary>The weights with the lowest validation loss, and the losses by epoch. Epoch 0 is the start.</summary>
internal sealed record Training(
    float[] Weights,
    int BestEpoch,
    IReadOnlyList<(double Training, double Validation)> History
)
{
    // A smaller gain is within the rounding of single precision.
    public const double Rounding = 1e-5;

    /// <summary>Mini-batch Adam with early stopping.</summary>
    /// <param name="settings">The rate, batch, epochs and patience.</param>
    /// <param name="start">The first weights.</param>
    /// <param name="examples">The number of training examples.</param>
    /// <param name="loss">The loss of some examples.</param>
    /// <param name="validation">The loss on held-out examples.</param>
    /// <param name="rng">Shuffles the examples.</param>
    /// <param name="cancellation">Checked after every batch.</param>
    /// <param name="leastGain">By what share an epoch must lower the validation loss.</param>
    public static Training Run(
        INetworkSettings settings,
        float[] start,
        int examples,
        Func<int[], Objective> loss,
        Objective validation,
        Rng rng,
        CancellationToken cancellation,
        double leastGain = Rounding
    )
    {
        var adam = new Adam(start);
        double Validate() => validation(adam.Parameters, null);
        List<(double Training, double Validation)> history = [(double.NaN, Validate())];
        var best = start;
        var bestEpoch = 0;
        for (int epoch = 1; epoch <= settings.Epochs && epoch - bestEpoch <= settings.Patience; epoch++)
        {
            double total = 0;
            foreach (int[] batch in rng.Permutation(examples).Chunk(settings.BatchSize))
            {
                total += batch.Length * adam.Step(loss(batch), settings.LearningRate);
                cancellation.ThrowIfCancellationRequested();
            }
            history.Add((total / examples, Validate()));
            if (history[epoch].Validation < history[bestEpoch].Validation * (1 - leastGain))
            {
                best = [.. adam.Parameters];
                bestEpoch = epoch;
            }
        }
        return new Training(best, bestEpoch, history);
    }

    public static Table HistoryTable(IReadOnlyList<Training> members)
    {
        IEnumerable<object?[]> rows =
            from k in Vec.Range(members.Count)
            from epoch in Vec.Range(members[k].History.Count)
            let losses = members[k].History[epoch]
            select (object?[])[k + 1, epoch, losses.Training, losses.Validation, epoch == members[k].BestEpoch ? 1 : 0];
        return new Table("training", ["member", "epoch", "training_loss", "validation_loss", "chosen"], rows);
    }
}
