namespace RnnCounterfactual.Neural.Layers;

/// <summary>A GRU layer with input and recurrent dropout. The reset gate acts after the recurrent product.</summary>
internal sealed class GruLayer(Layout layout, int inputs, int units, Activation activation)
{
    /// <summary>The gates are reset, update and candidate.</summary>
    public Dense Input { get; } = Dense.Glorot(layout, inputs, 3 * units);

    public int Recurrent { get; } = layout.Orthogonal(units, 3 * units);

    public Activation Activation => activation;

    /// <summary>The hidden state after each step, from a first state.</summary>
    public T[] Run<T>(Pass<T> pass, T[] steps, T state, Dropout dropout)
    {
        IAlgebra<T> math = pass.Algebra;
        T[] projected = Input.Apply(pass, [.. steps.Select(pass.Masking(dropout, inputs))]);
        Func<T, T> remembered = pass.Masking(dropout, units);
        var states = new T[steps.Length];
        for (int t = 0; t < steps.Length; t++)
        {
            T[] given = math.SplitColumns(projected[t], 2 * units, units);
            T[] carried = math.SplitColumns(math.Product(remembered(state), pass.Weights[Recurrent]), 2 * units, units);
            T[] gates = math.SplitColumns(
                math.Squash(Activation.Sigmoid, math.Plus(given[0], carried[0])),
                units,
                units
            );
            var (reset, update) = (gates[0], gates[1]);
            T candidate = math.Squash(activation, math.Plus(given[1], math.Times(reset, carried[1])));
            state = math.Between(state, candidate, update);
            states[t] = state;
        }
        return states;
    }
}
