using static TorchSharp.torch;

namespace RnnCounterfactual.Neural.Layers;

/// <summary>A GRU layer with input and recurrent dropout. The reset gate acts after the recurrent product.</summary>
internal sealed class GruLayer(Layout layout, int inputs, int units, Activation activation)
{
    /// <summary>The gates are reset, update and candidate.</summary>
    public Dense Input { get; } = Dense.Glorot(layout, inputs, 3 * units);

    public int Recurrent { get; } = layout.Orthogonal(units, 3 * units);

    public Activation Activation => activation;

    /// <summary>The hidden state after each step, from steps by sequences by features. A null state is zero.</summary>
    public Tensor[] Run(Tensor[] weights, Tensor x, Tensor? state, Dropout dropout)
    {
        Tensor[] parts = Input.Apply(weights, dropout.Apply(x)).split([2 * units, units], 2);
        Tensor[] gateInputs = parts[0].unbind(0);
        Tensor[] candidateInputs = parts[1].unbind(0);
        Tensor? mask = dropout.Mask(x.size(1), units, x.device);
        var states = new Tensor[gateInputs.Length];
        for (int t = 0; t < states.Length; t++)
        {
            Tensor? remembered = state is null || mask is null ? state : state * mask;
            Tensor[]? carried = remembered?.mm(weights[Recurrent]).split([2 * units, units], 1);
            Tensor gateSums = carried is null ? gateInputs[t] : gateInputs[t].Plus(carried[0]);
            Tensor[] gates = gateSums.sigmoid().chunk(2, 1);
            Tensor reset = gates[0];
            Tensor update = gates[1];
            Tensor sum = carried is null ? candidateInputs[t] : candidateInputs[t].Plus(reset * carried[1]);
            Tensor candidate = activation == Activation.Tanh ? sum.tanh() : sum.sigmoid();
            state = state is null ? update * candidate : state.lerp(candidate, update);
            states[t] = state;
        }
        return states;
    }
}
