using RnnCounterfactual.Common;
using RnnCounterfactual.Neural;
using RnnCounterfactual.Neural.Published;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Weighting;

namespace RnnCounterfactual;

/// <summary>
/// The published networks, with the paper's settings as defaults. They read treated outcomes: see
/// <see cref="PublishedProtocol"/>.
/// </summary>
public abstract record PaperNetwork : PublishedProtocol, INetworkSettings
{
    // A fifth of the windows is held out, and that must be at least one.
    private const int FewestWindows = 5;

    private protected PaperNetwork() { }

    /// <inheritdoc cref="RecurrentEstimator.HiddenUnits"/>
    [Setting("The size of each recurrent layer.", 1, 2048)]
    public int HiddenUnits { get; init; } = 128;

    /// <inheritdoc cref="RecurrentEstimator.Activation"/>
    [Setting("The activation of the hidden state.")]
    public Activation Activation { get; init; }

    /// <summary>The rate of input and recurrent dropout in the first layer.</summary>
    [Setting("The rate of input and recurrent dropout.", 0, 0.95)]
    public double Dropout { get; init; } = 0.5;

    /// <summary>How many periods the network reads to predict the next.</summary>
    [Setting("How many periods the network reads.", 1, 128)]
    public int Window { get; init; } = 9;

    /// <summary>Windows in each step of Adam.</summary>
    [Setting("Examples in each step of Adam.", 1, 1e6)]
    public int BatchSize { get; init; } = 32;

    /// <summary>The most passes over the windows.</summary>
    [Setting("The most passes over the training examples.", 0, 1e6)]
    public int Epochs { get; init; } = 500;

    /// <inheritdoc cref="RecurrentEstimator.Patience"/>
    [Setting("Epochs without a lower validation loss before training stops.", 1, 1e6)]
    public int Patience { get; init; } = 25;

    /// <inheritdoc cref="RecurrentEstimator.Penalty"/>
    [Setting("The ridge penalty on the output layer.", 0, 1e6)]
    public double Penalty { get; init; } = 0.01;

    /// <inheritdoc cref="RecurrentEstimator.LearningRate"/>
    [Setting("Adam's learning rate.", 1e-9, 1)]
    public double LearningRate { get; init; } = 0.001;

    /// <summary>Whether each control's error is weighted by its propensity score.</summary>
    [Setting("Weight the loss by propensity overlap.")]
    public bool OverlapWeights { get; init; } = true;

    internal override bool UsesCovariates => OverlapWeights;

    internal override void CheckDesign(UntreatedPanel panel)
    {
        base.CheckDesign(panel);
        InputException.Unless(
            panel.PeriodCount >= Window + FewestWindows,
            $"{Name} needs 5 periods beyond its window of {Window}; there are {panel.PeriodCount} in all. "
                + "Lower the window.",
            "window"
        );
    }

    private protected override Counterfactual Fit(
        UntreatedPanel panel,
        int[] controlRows,
        Matrix controls,
        Matrix treated,
        Work work
    )
    {
        Matrix weights = OverlapWeights
            ? new Overlap(panel, Seed).CellScores().PickRows(controlRows)
            : Matrix.Filled(controls.Rows, controls.Columns, 1);
        return new WindowNetwork(this, controls, weights).Fit(treated, work);
    }
}
