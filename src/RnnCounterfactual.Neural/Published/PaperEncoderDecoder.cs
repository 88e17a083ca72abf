namespace RnnCounterfactual;

/// <summary>
/// The published encoder-decoder: two LSTM layers, a GRU over their context, and a linear output. It reads treated
/// outcomes.
/// </summary>
public sealed record PaperEncoderDecoder : PaperNetwork
{
    /// <inheritdoc/>
    public override string Name => "paper-encoder-decoder";
}
