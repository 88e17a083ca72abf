using static System.Numerics.Tensors.TensorPrimitives;

namespace RnnCounterfactual;

/// <summary>The layers on a <see cref="Tape"/>, with their derivatives. Rows are sequences, one step after another.</summary>
internal static class TapedLayers
{
    public static Tape.Node Linear(this Tape tape, Dense layer, Tape.Node x)
    {
        var (weights, bias) = (tape[layer.Weights], tape[layer.Bias]);
        Block y = tape.Scratch(x.Value.Rows, bias.Value.Columns);
        for (int i = 0; i < y.Rows; i++)
            bias.Value.All.CopyTo(y[i]);
        BlockProduct.Add(y, x.Value, weights.Value);
        return tape.Record(y, slope =>
        {
            Span<float> byBias = bias.Gradient!.Value.All;
            for (int i = 0; i < slope.Rows; i++)
                Add(byBias, slope[i], byBias);
            BlockProduct.Add(weights.Gradient!.Value, x.Value, slope, transposed: true);
            if (x.Gradient is { } byInput)
                BlockProduct.Add(byInput, slope, tape.Transposed(weights.Value));
        });
    }

    /// <summary>The hidden states of <paramref name="count"/> sequences. The mask is the recurrent dropout, of sequences by units.</summary>
    public static Tape.Node Lstm(this Tape tape, LstmLayer layer, Tape.Node x, int count, float[]? mask)
    {
        Tape.Node sums = tape.Linear(layer.Input, x), recurrent = tape[layer.Recurrent];
        int rows = x.Value.Rows, n = recurrent.Value.Rows;
        // The gates take the place of their sums.
        Block gates = sums.Value, cells = tape.Scratch(rows, n), squashed = tape.Scratch(rows, n), states = tape.Scratch(rows, n), carried = mask is null ? states : tape.Scratch(rows, n);
        for (int first = 0; first < rows; first += count)
        {
            if (first > 0)
                BlockProduct.Add(gates.Slice(first, count), carried.Slice(first - count, count), recurrent.Value);
            for (int r = first; r < first + count; r++)
            {
                Span<float> g = gates[r];
                Squash.Apply(Activation.Sigmoid, g[..(3 * n)], g);
                Squash.Apply(layer.Activation, g[(3 * n)..], g[(3 * n)..]);
                Multiply(g[..n], g[(3 * n)..], cells[r]);
                if (first > 0)
                    MultiplyAdd(g[n..(2 * n)], cells[r - count], cells[r], cells[r]);
                Squash.Apply(layer.Activation, cells[r], squashed[r]);
                Multiply(g[(2 * n)..(3 * n)], squashed[r], states[r]);
            }
            if (mask is not null)
                Multiply(states.Slice(first, count).All, mask, carried.Slice(first, count).All);
        }
        return tape.Record(states, byState =>
        {
            Block bySums = sums.Gradient!.Value, back = tape.Transposed(recurrent.Value), byCell = tape.Zeros(count, n), byCarried = tape.Scratch(count, n);
            for (int first = rows - count; first >= 0; first -= count)
            {
                for (int s = 0, r = first; s < count; s++, r++)
                {
                    Span<float> g = gates[r], d = bySums[r], cell = byCell[s], through = byCarried[s];
                    Multiply(byState[r], g[(2 * n)..(3 * n)], through);
                    Squash.Chain(layer.Activation, squashed[r], through);
                    Add(cell, through, cell);
                    Multiply(cell, g[(3 * n)..], d[..n]);
                    if (first > 0)
                        Multiply(cell, cells[r - count], d[n..(2 * n)]);
                    Multiply(byState[r], squashed[r], d[(2 * n)..(3 * n)]);
                    Multiply(cell, g[..n], d[(3 * n)..]);
                    Squash.Chain(Activation.Sigmoid, g[..(3 * n)], d);
                    Squash.Chain(layer.Activation, g[(3 * n)..], d[(3 * n)..]);
                    Multiply(cell, g[n..(2 * n)], cell);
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
            BlockProduct.Add(recurrent.Gradient!.Value, carried.Slice(0, rows - count), bySums.Slice(count, rows - count), transposed: true);
        });
    }

    /// <summary>A GRU's first step. From a zero state it is the update gate times the candidate.</summary>
    public static Tape.Node GruStep(this Tape tape, GruLayer layer, Tape.Node x)
    {
        Tape.Node sums = tape.Linear(layer.Input, x);
        int n = sums.Value.Columns / 3;
        Block states = tape.Scratch(x.Value.Rows, n);
        for (int r = 0; r < states.Rows; r++)
        {
            Span<float> update = sums.Value[r][n..(2 * n)], candidate = sums.Value[r][(2 * n)..];
            Squash.Apply(Activation.Sigmoid, update, update);
            Squash.Apply(layer.Activation, candidate, candidate);
            Multiply(update, candidate, states[r]);
        }
        return tape.Record(states, byState =>
        {
            for (int r = 0; r < states.Rows; r++)
            {
                Span<float> update = sums.Value[r][n..(2 * n)], candidate = sums.Value[r][(2 * n)..], d = sums.Gradient!.Value[r];
                Multiply(byState[r], candidate, d[n..(2 * n)]);
                Squash.Chain(Activation.Sigmoid, update, d[n..]);
                Multiply(byState[r], update, d[(2 * n)..]);
                Squash.Chain(layer.Activation, candidate, d[(2 * n)..]);
            }
        });
    }
}
