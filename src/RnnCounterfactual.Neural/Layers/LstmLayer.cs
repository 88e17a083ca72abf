using static TorchSharp.torch;

namespace RnnCounterfactual;

/// <summary>An LSTM layer with input and recurrent dropout and a choice of activation, which <c>nn.LSTM</c> lacks.</summary>
internal sealed class LstmLayer(Layout layout, int inputs, int units, Activation activation)
{
    /// <summary>The gates are input, forget, output and candidate. The forget gate starts open.</summary>
    public Dense Input { get; } = Dense.Glorot(layout, inputs, 4 * units, j => j / units == 1 ? 1 : 0);

    public int Recurrent { get; } = layout.Orthogonal(units, 4 * units);

    public Activation Activation => activation;

    /// <summary>The hidden state after each step, from steps by sequences by features.</summary>
    public Tensor[] Run(Tensor[] weights, Tensor x, Dropout dropout)
    {
        Tensor[] projected = Input.Apply(weights, dropout.Apply(x)).unbind(0), states = new Tensor[projected.Length];
        Tensor? mask = dropout.Mask(x.size(1), units, x.device), cell = null;
        for (int t = 0; t < projected.Length; t++)
        {
            Tensor sums = t == 0 ? projected[0] : projected[t].addmm(mask is null ? states[t - 1] : states[t - 1] * mask, weights[Recurrent]);
            Tensor[] gates = sums.sigmoid().chunk(4, 1);
            Tensor candidate = activation == Activation.Tanh ? sums.narrow(1, 3 * units, units).tanh() : gates[3];
            cell = cell is null ? gates[0] * candidate : (gates[0] * candidate).Plus(gates[1] * cell);
            states[t] = gates[2] * (activation == Activation.Tanh ? cell.tanh() : cell.sigmoid());
        }
        return states;
    }
}
