using RnnCounterfactual.Common;
using RnnCounterfactual.Neural;
using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Neural.Layers;
using RnnCounterfactual.Neural.Models;
using RnnCounterfactual.Neural.Native;

namespace RnnCounterfactual;

/// <summary>
/// A recurrent network that mixes linear counterfactual paths and corrects them, horizon by horizon. Its weights are
/// shared across units. It trains on untreated cells, in episodes in which a unit pretends to adopt, and never sees a
/// treated outcome. Training sets libtorch to one thread for each operation, for the whole process. Where libtorch does
/// not load, the network forecasts as it was pre-trained, and a warning says so.
/// </summary>
public abstract record RecurrentEstimator : Estimator, INetworkSettings
{
    private protected RecurrentEstimator() { }

    /// <summary>The size of each recurrent layer.</summary>
    [Setting("The size of each recurrent layer.", 1, 2048)]
    public int HiddenUnits { get; init; } = 48;

    /// <summary>The activation of the hidden state.</summary>
    [Setting("The activation of the hidden state.")]
    public Activation Activation { get; init; }

    /// <summary>The rate of input and recurrent dropout.</summary>
    [Setting("The rate of input and recurrent dropout.", 0, 0.95)]
    public double Dropout { get; init; } = 0.05;

    /// <summary>How many periods before adoption the encoder reads. The paths use up to 160.</summary>
    [Setting("How many periods the network reads.", 1, 128)]
    public int Window { get; init; } = 8;

    /// <summary>Episodes in each step of Adam.</summary>
    [Setting("Examples in each step of Adam.", 1, 1e6)]
    public int BatchSize { get; init; } = 128;

    /// <summary>The most passes over the episodes. With 0 the network is not trained on the panel.</summary>
    [Setting("The most passes over the training examples.", 0, 1e6)]
    public int Epochs { get; init; } = 30;

    /// <summary>
    /// How many epochs without a lower validation loss end the training. The best weights are then restored.
    /// </summary>
    [Setting("Epochs without a lower validation loss before training stops.", 1, 1e6)]
    public int Patience { get; init; } = 2;

    /// <summary>The ridge penalty on the output layer.</summary>
    [Setting("The ridge penalty on the output layer.", 0, 1e6)]
    public double Penalty { get; init; } = 1e-5;

    /// <summary>Adam's learning rate.</summary>
    [Setting("Adam's learning rate.", 1e-9, 1)]
    public double LearningRate { get; init; } = 2e-3;

    /// <summary>About how many training episodes to draw, where the panel has that many.</summary>
    [Setting("About how many training episodes to draw.", 30, 1e6)]
    public int Episodes { get; init; } = 750;

    /// <summary>
    /// The number of networks. Each holds out one fold of the units for early stopping, and their forecasts are
    /// averaged.
    /// </summary>
    [Setting("The number of networks in the ensemble, and of folds of units.", 2, 100)]
    public int Members { get; init; } = 3;

    /// <summary>Whether controls count by their propensity to be treated, in the loss and in the bias correction.</summary>
    [Setting("Weight the loss and the bias correction by propensity overlap.")]
    public bool OverlapWeights { get; init; } = true;

    /// <summary>
    /// Whether an episode whose error is far above the panel's usual one counts by the root of its squared error,
    /// which tames outliers.
    /// </summary>
    [Setting("Count an outlying episode by the root of its squared error; false for the plain squared loss.")]
    public bool RobustLoss { get; init; } = true;

    /// <summary>
    /// Whether training starts from weights learned on simulated panels. They exist for the default size and
    /// activation.
    /// </summary>
    [Setting("Start from weights learned on simulated panels.")]
    public bool Pretrained { get; init; } = true;

    /// <summary>Where the network runs.</summary>
    [Setting("Where the network runs; cuda is untested.")]
    public ComputeDevice Device { get; init; }

    /// <summary>The paths that the network mixes. Only a saved model has other ones than the current.</summary>
    internal Repertoire Repertoire { get; init; } = Repertoire.Current;

    internal override int Revision => Repertoire.Current.Format;

    /// <inheritdoc/>
    public override string? Limitation() =>
        Epochs > 0 && TorchRuntime.Trouble is { } trouble
            ? $"The network did not train on this panel, and forecasts as pre-trained, with its bias correction. {trouble}"
            : null;

    internal override bool FitsWithWeights => true;

    internal override bool ScalesLinearly => true;

    /// <inheritdoc/>
    protected override bool WantsAdjustedOutcomes => true;

    /// <summary>Trains on a panel's untreated cells, for a model to save or to apply to other panels.</summary>
    public RecurrentModel Train(
        Panel panel,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    )
    {
        if (Epochs > 0)
            TorchRuntime.Ensure();
        return RecurrentModel.Of(Estimate(panel, progress, cancellation));
    }

    /// <summary>Forecasts need libtorch only on a GPU.</summary>
    internal void EnsureDevice()
    {
        if (Device != ComputeDevice.Cpu)
            TorchRuntime.Ensure();
    }

    internal virtual MixingNetwork Network() => new(Repertoire, this is EncoderDecoder, HiddenUnits, Activation);

    internal override void CheckDesign(UntreatedPanel panel) => panel.RequireDonorDesign(Name);

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        EnsureDevice();

        // The settings of an older saved model train a network of today.
        return new EnsembleTrainer(this with { Repertoire = Repertoire.Current }, panel, work).Fit();
    }
}
