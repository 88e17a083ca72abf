namespace RnnCounterfactual;

/// <summary>The default method: a two-layer LSTM encoder, a GRU decoder and a linear output.</summary>
public sealed record EncoderDecoder : RecurrentEstimator
{
    /// <inheritdoc/>
    public override string Name => "encoder-decoder";
}
