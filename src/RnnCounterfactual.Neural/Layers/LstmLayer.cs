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

    /// <summary>The hidden state after each step.</summary>
    public T[] Run<T>(Pass<T> pass, T[] steps, Dropout dropout)
    {
        IAlgebra<T> math = pass.Algebra;
        T[] projected = Input.Apply(pass, [.. steps.Select(pass.Masking(dropout, inputs))]);
        Func<T, T> remembered = pass.Masking(dropout, units);
        var states = new T[steps.Length];
        var cells = new T[steps.Length];
        for (int t = 0; t < steps.Length; t++)
        {
            T sums =
                t == 0
                    ? projected[t]
                    : math.PlusProduct(projected[t], remembered(states[t - 1]), pass.Weights[Recurrent]);
            T[] parts = math.SplitColumns(sums, 3 * units, units);
            T[] gates = math.SplitColumns(math.Squash(Activation.Sigmoid, parts[0]), units, units, units);
            var (input, forget, output) = (gates[0], gates[1], gates[2]);
            T admitted = math.Times(input, math.Squash(activation, parts[1]));
            cells[t] = t == 0 ? admitted : math.Plus(admitted, math.Times(forget, cells[t - 1]));
            states[t] = math.Times(output, math.Squash(activation, cells[t]));
        }
        return states;
    }
}
