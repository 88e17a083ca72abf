using RnnCounterfactual.Neural.Kernels;
using RnnCounterfactual.Neural.Layers;

namespace RnnCounterfactual.Neural.Published.Kernels;

/// <summary>
/// One pass through a network: its weights, its scratch memory, and the steps that carry the gradient back. The
/// published networks are refitted hundreds of times in a study, and at their size libtorch spends most of a step
/// outside the arithmetic.
/// </summary>
internal sealed class Tape(Layout layout)
{
    private readonly List<float[]> buffers = [];
    private readonly Stack<Action> steps = [];
    private Node[] parameters = [];
    private int used;

    public Node this[int parameter] => parameters[parameter];

    /// <summary>
    /// Begins a pass, which reuses the last one's memory. Without a place for the gradient, it only goes forward.
    /// </summary>
    public void Start(float[] weights, float[]? gradient)
    {
        gradient?.AsSpan().Clear();
        Node NodeAt(Layout.Place place)
        {
            var values = new Block(weights, place.Offset, place.Rows, place.Columns);
            return new Node(values, gradient is null ? null : values with { Data = gradient });
        }
        parameters = [.. layout.Places.Select(NodeAt)];
        steps.Clear();
        used = 0;
    }

    /// <summary>Memory that holds whatever the last pass left there.</summary>
    public Block Scratch(int rows, int columns)
    {
        if (used == buffers.Count)
            buffers.Add([]);
        if (buffers[used].Length < rows * columns)
            buffers[used] = new float[rows * columns];
        return new Block(buffers[used++], 0, rows, columns);
    }

    public Block Zeros(int rows, int columns)
    {
        Block block = Scratch(rows, columns);
        block.All.Clear();
        return block;
    }

    public Block Transposed(Block block) => BlockProduct.Transpose(block, Scratch(block.Columns, block.Rows));

    /// <summary>A layer's output. <paramref name="back"/> is later given the gradient by that output.</summary>
    public Node Record(Block output, Action<Block> back)
    {
        if (parameters[0].Gradient is null)
            return new Node(output, null);
        Block gradient = Zeros(output.Rows, output.Columns);
        steps.Push(() => back(gradient));
        return new Node(output, gradient);
    }

    public void Backward()
    {
        while (steps.TryPop(out Action? step))
            step();
    }

    /// <summary>Values, and where the gradient by them is added up, if it is wanted.</summary>
    public readonly record struct Node(Block Value, Block? Gradient)
    {
        public Node LastRows(int rows) =>
            new(Value.Slice(Value.Rows - rows, rows), Gradient?.Slice(Value.Rows - rows, rows));
    }
}
