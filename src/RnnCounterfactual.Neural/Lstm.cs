namespace RnnCounterfactual;

/// <summary>The baseline network: one LSTM layer and a linear output.</summary>
public sealed record Lstm : RecurrentEstimator
{
    /// <inheritdoc/>
    public override string Name => "lstm";
}
