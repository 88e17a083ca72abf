using static TorchSharp.torch;

namespace RnnCounterfactual.Neural.Layers;

/// <summary>
/// An LSTM layer with input and recurrent dropout and a choice of activation, which <c>nn.LSTM</c> lacks.
/// </summary>
internal sealed class LstmLayer(Layout layout, int inputs, int units, Activation activation)
{
    /// <summary>The gates are input, forget, output and candidate. The forget gate starts open.</summary>
    public Dense Input { get; } = Dense.Glorot(layout, inputs, 4 * units, j => j / units == 1 ? 1 : 0);

    public int Recurrent { get; } = layout.Orthogonal(units, 4 * units);

    public Activation Activation => activation;

    /// <summary>The hidden state after each step, from steps by sequences by features.</summary>
    public Tensor[] Run(Tensor[] weights, Tensor x, Dropout dropout)
    {
        Tensor[] projected = Input.Apply(weights, dropout.Apply(x)).unbind(0);
        Tensor[] states = new Tensor[projected.Length];
        Tensor? mask = dropout.Mask(x.size(1), units, x.device);
        Tensor? cell = null;
        for (int t = 0; t < projected.Length; t++)
        {
            Tensor sums = projected[t];
            if (t > 0)
                sums = sums.addmm(mask is null ? states[t - 1] : states[t - 1] * mask, weights[Recurrent]);
            Tensor[] gates = sums.sigmoid().chunk(4, 1);
            Tensor input = gates[0];
            Tensor forget = gates[1];
            Tensor output = gates[2];
            Tensor candidate = activation == Activation.Tanh ? sums.narrow(1, 3 * units, units).tanh() : gates[3];
            cell = cell is null ? input * candidate : (input * candidate).Plus(forget * cell);
            states[t] = output * (activation == Activation.Tanh ? cell.tanh() : cell.sigmoid());
        }
        return states;
    }
}
