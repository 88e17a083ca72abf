namespace RnnCounterfactual;

/// <summary>The published baseline: one LSTM layer and a linear output. It reads treated outcomes.</summary>
public sealed record PaperLstm : PaperNetwork
{
    /// <inheritdoc/>
    public override string Name => "paper-lstm";
}
