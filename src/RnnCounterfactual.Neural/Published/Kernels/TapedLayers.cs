using RnnCounterfactual.Neural.Kernels;
using RnnCounterfactual.Neural.Layers;
using static System.Numerics.Tensors.TensorPrimitives;

namespace RnnCounterfactual.Neural.Published.Kernels;

/// <summary>
/// The layers on a <see cref="Tape"/>, with their derivatives. Rows are sequences, one step after another.
/// </summary>
internal static class TapedLayers
{
    public static Tape.Node Linear(this Tape tape, Dense layer, Tape.Node x)
    {
        var weights = tape[layer.Weights];
        var bias = tape[layer.Bias];
        Block y = tape.Scratch(x.Value.Rows, bias.Value.Columns);
        for (int i = 0; i < y.Rows; i++)
            bias.Value.All.CopyTo(y[i]);
        BlockProduct.Add(y, x.Value, weights.Value);
        void Backward(Block slope)
        {
            Span<float> byBias = bias.Gradient!.Value.All;
            for (int i = 0; i < slope.Rows; i++)
                Add(byBias, slope[i], byBias);
            BlockProduct.Add(weights.Gradient!.Value, x.Value, slope, transposed: true);
            if (x.Gradient is { } byInput)
                BlockProduct.Add(byInput, slope, tape.Transposed(weights.Value));
        }
        return tape.Record(y, Backward);
    }

    /// <summary>
    /// The hidden states of <paramref name="count"/> sequences. The mask is the recurrent dropout, of sequences by
    /// units.
    /// </summary>
    public static Tape.Node Lstm(this Tape tape, LstmLayer layer, Tape.Node x, int count, float[]? mask)
    {
        Tape.Node sums = tape.Linear(layer.Input, x);
        Tape.Node recurrent = tape[layer.Recurrent];
        int rows = x.Value.Rows;
        int n = recurrent.Value.Rows;
        // The gates take the place of their sums.
        Block gates = sums.Value;
        Block cells = tape.Scratch(rows, n);
        Block squashed = tape.Scratch(rows, n);
        Block states = tape.Scratch(rows, n);
        Block carried = mask is null ? states : tape.Scratch(rows, n);
        for (int first = 0; first < rows; first += count)
        {
            if (first > 0)
                BlockProduct.Add(gates.Slice(first, count), carried.Slice(first - count, count), recurrent.Value);
            for (int r = first; r < first + count; r++)
            {
                var gate = new LstmGates(gates[r]);
                Squash.Apply(Activation.Sigmoid, gate.Sigmoids, gate.Sigmoids);
                Squash.Apply(layer.Activation, gate.Candidate, gate.Candidate);
                Multiply(gate.Input, gate.Candidate, cells[r]);
                if (first > 0)
                    MultiplyAdd(gate.Forget, cells[r - count], cells[r], cells[r]);
                Squash.Apply(layer.Activation, cells[r], squashed[r]);
                Multiply(gate.Output, squashed[r], states[r]);
            }
            if (mask is not null)
                Multiply(states.Slice(first, count).All, mask, carried.Slice(first, count).All);
        }
        void Backward(Block byState)
        {
            Block bySums = sums.Gradient!.Value;
            Block back = tape.Transposed(recurrent.Value);
            Block byCell = tape.Zeros(count, n);
            Block byCarried = tape.Scratch(count, n);
            for (int first = rows - count; first >= 0; first -= count)
            {
                for (int s = 0, r = first; s < count; s++, r++)
                {
                    var gate = new LstmGates(gates[r]);
                    var byGate = new LstmGates(bySums[r]);
                    Span<float> cell = byCell[s];
                    Span<float> through = byCarried[s];

                    // From the state back to the cell, from both to the gates, and from the cell to the one before.
                    Multiply(byState[r], gate.Output, through);
                    Squash.Chain(layer.Activation, squashed[r], through);
                    Add(cell, through, cell);
                    Multiply(cell, gate.Candidate, byGate.Input);
                    if (first > 0)
                        Multiply(cell, cells[r - count], byGate.Forget);
                    Multiply(byState[r], squashed[r], byGate.Output);
                    Multiply(cell, gate.Input, byGate.Candidate);
                    Squash.Chain(Activation.Sigmoid, gate.Sigmoids, byGate.Sigmoids);
                    Squash.Chain(layer.Activation, gate.Candidate, byGate.Candidate);
                    Multiply(cell, gate.Forget, cell);
                }
                if (first == 0)
                    break;
                byCarried.All.Clear();
                BlockProduct.Add(byCarried, bySums.Slice(first, count), back);
                if (mask is not null)
                    Multiply(byCarried.All, mask, byCarried.All);
                Span<float> earlier = byState.Slice(first - count, count).All;
                Add(earlier, byCarried.All, earlier);
            }
            BlockProduct.Add(
                recurrent.Gradient!.Value,
                carried.Slice(0, rows - count),
                bySums.Slice(count, rows - count),
                transposed: true
            );
        }
        return tape.Record(states, Backward);
    }

    /// <summary>A GRU's first step. From a zero state it is the update gate times the candidate.</summary>
    public static Tape.Node GruStep(this Tape tape, GruLayer layer, Tape.Node x)
    {
        Tape.Node sums = tape.Linear(layer.Input, x);
        int n = sums.Value.Columns / 3;
        Block states = tape.Scratch(x.Value.Rows, n);
        for (int r = 0; r < states.Rows; r++)
        {
            Span<float> update = sums.Value[r][n..(2 * n)];
            Span<float> candidate = sums.Value[r][(2 * n)..];
            Squash.Apply(Activation.Sigmoid, update, update);
            Squash.Apply(layer.Activation, candidate, candidate);
            Multiply(update, candidate, states[r]);
        }
        void Backward(Block byState)
        {
            for (int r = 0; r < states.Rows; r++)
            {
                Span<float> update = sums.Value[r][n..(2 * n)];
                Span<float> candidate = sums.Value[r][(2 * n)..];
                Span<float> d = sums.Gradient!.Value[r];
                Multiply(byState[r], candidate, d[n..(2 * n)]);
                Squash.Chain(Activation.Sigmoid, update, d[n..]);
                Multiply(byState[r], update, d[(2 * n)..]);
                Squash.Chain(layer.Activation, candidate, d[(2 * n)..]);
            }
        }
        return tape.Record(states, Backward);
    }

    /// <summary>The parts of one sequence's row of LSTM gates.</summary>
    private readonly ref struct LstmGates(Span<float> row)
    {
        private readonly Span<float> row = row;
        private readonly int units = row.Length / 4;

        public Span<float> Input => row[..units];

        public Span<float> Forget => row.Slice(units, units);

        public Span<float> Output => row.Slice(2 * units, units);

        public Span<float> Candidate => row[(3 * units)..];

        public Span<float> Sigmoids => row[..(3 * units)];
    }
}
