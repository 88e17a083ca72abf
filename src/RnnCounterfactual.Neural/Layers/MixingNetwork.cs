using static TorchSharp.torch;

namespace RnnCounterfactual;

/// <summary>
/// The network that turns an <see cref="Episode"/> into shares of its paths and gains on its corrections, for each band of
/// horizons. The output layer starts at zero, so the untrained network gives the plain mean of the paths.
/// </summary>
internal sealed class MixingNetwork
{
    public static readonly int OutputSize = Episode.PathCount + Episode.PlainGains.Length;

    private readonly Layout layout = new();
    private readonly LstmLayer first;
    private readonly LstmLayer? second;
    private readonly GruLayer? decoder;
    private readonly Dense output;
    private readonly bool blind;

    /// <param name="encoderDecoder">Two LSTM layers and a GRU, and not one LSTM layer.</param>
    /// <param name="units">The size of each layer.</param>
    /// <param name="activation">The activation of the hidden state.</param>
    /// <param name="blind">Cuts the output off from the inputs, to measure what reading them adds.</param>
    public MixingNetwork(bool encoderDecoder, int units, Activation activation, bool blind = false)
    {
        this.blind = blind;
        first = new LstmLayer(layout, Episode.StepSize + (encoderDecoder ? 0 : Episode.SummarySize + Episode.BandSize), units, activation);
        if (encoderDecoder)
        {
            second = new LstmLayer(layout, units, units, activation);
            decoder = new GruLayer(layout, units + Episode.SummarySize + Episode.BandSize, units, activation);
        }
        output = new Dense(layout.Constant(units, OutputSize), layout.Constant(1, OutputSize));
    }

    public int Size => layout.Size;

    public float[] Initial(Rng rng) => layout.Initial(rng);

    /// <summary>For each example, its bands by shares and gains.</summary>
    public Matrix[] Mix(float[] weights, IReadOnlyList<Example> examples, ComputeDevice device) => new Autograd(device).Evaluate(weights, flat =>
    {
        var (shares, gains) = Forward(layout.Split(flat), examples, Dropout.None);
        float[] values = cat([shares, gains], 2).cpu().data<float>().ToArray();
        return Vec.Of(examples.Count, e => Matrix.Of(examples[e].BandCount, OutputSize, (band, k) => values[(band * examples.Count + e) * OutputSize + k]));
    });

    /// <summary>The weighted mean over examples of the squared error, or of its root if robust, plus a ridge on the output layer.</summary>
    public Tensor Loss(Tensor flat, IReadOnlyList<Example> examples, Dropout dropout, bool robust, double penalty)
    {
        Tensor[] weights = layout.Split(flat);
        var (shares, gains) = Forward(weights, examples, dropout);
        long bands = shares.size(0);
        Tensor Stack(Func<Example, float[]> part, params long[] shape) => Batch(examples, part, flat.device, shape);
        Tensor[] parts = gains.split([Episode.OffsetCount, Episode.CorrectionCount], 2);
        Tensor offsets = (Stack(e => e.Offsets, Episode.PathCount, Episode.OffsetCount).bmm(parts[0].permute(1, 2, 0)).permute(2, 0, 1) * shares).sum(2, keepdim: true);
        Tensor terms = Stack(e => e.Terms, bands, Example.Samples, Example.TermCount).transpose(0, 1);
        Tensor errors = (terms * cat([shares, parts[1]], 2).unsqueeze(2)).sum(3).Plus(offsets).Minus(Stack(e => e.Targets, bands, Example.Samples).transpose(0, 1));
        Tensor squared = (errors.Squared() * Stack(e => e.TargetWeights, bands, Example.Samples).transpose(0, 1)).sum([0, 2]);
        Tensor loss = ((robust ? squared.Plus(0.05).sqrt() : squared) * Stack(e => [(float)e.Weight])).mean();
        return penalty > 0 ? loss.Plus(output.Ridge(weights).Times(penalty)) : loss;
    }

    /// <summary>One part of every example, padded with zeros to a common shape.</summary>
    private static Tensor Batch(IReadOnlyList<Example> examples, Func<Example, float[]> part, Device device, params long[] shape)
    {
        int size = (int)shape.Aggregate(1L, (a, b) => a * b);
        float[] values = new float[examples.Count * size];
        for (int e = 0; e < examples.Count; e++)
            part(examples[e]).CopyTo(values, e * size);
        return tensor(values, [examples.Count, .. shape], device: device);
    }

    private (Tensor Shares, Tensor Gains) Forward(Tensor[] weights, IReadOnlyList<Example> examples, Dropout dropout)
    {
        Device device = weights[0].device;
        int window = examples[0].Steps.Length / Episode.StepSize, bandCount = examples.Max(e => e.BandCount);
        Tensor steps = Batch(examples, e => e.Steps, device, window, Episode.StepSize).transpose(0, 1);
        Tensor bands = Batch(examples, e => e.Bands, device, bandCount, Episode.BandSize).transpose(0, 1);
        Tensor summary = Batch(examples, e => e.Summary, device, Episode.SummarySize);
        Tensor[] states;
        if (decoder is null)
        {
            // One layer reads the history and then the horizons, with zeros in place of what the other part has.
            Tensor past = nn.functional.pad(steps, [0, 0, 0, 0, 0, bandCount]), future = nn.functional.pad(bands, [0, 0, 0, 0, window, 0]);
            states = first.Run(weights, cat([past, summary.expand(window + bandCount, -1, -1), future], 2), dropout)[window..];
        }
        else
        {
            Tensor context = second!.Run(weights, stack(first.Run(weights, steps, dropout)), Dropout.None)[^1];
            states = decoder.Run(weights, cat([cat([context, summary], 1).expand(bandCount, -1, -1), bands], 2), context, dropout);
        }
        Tensor[] outputs = output.Apply(weights, blind ? zeros_like(stack(states)) : stack(states)).split([Episode.PathCount, Episode.PlainGains.Length], 2);
        return (outputs[0].softmax(2), outputs[1].Times(0.25).Plus(tensor(Array.ConvertAll(Episode.PlainGains, g => (float)g), device: device)));
    }
}
