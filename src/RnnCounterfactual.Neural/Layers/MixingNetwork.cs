using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Numerics;
using static TorchSharp.torch;

namespace RnnCounterfactual.Neural.Layers;

/// <summary>
/// The network that turns an <see cref="Episode"/> into shares of its paths and gains on its corrections, for each band
/// of horizons. The output layer starts at zero, so the untrained network gives the plain mean of the paths.
/// </summary>
internal sealed class MixingNetwork
{
    // Gains move a quarter as fast as the shares' logits, since a gain of one is already a large change.
    private const double GainScale = 0.25;

    private readonly Repertoire repertoire;
    private readonly Layout layout = new();
    private readonly LstmLayer first;
    private readonly LstmLayer? second;
    private readonly GruLayer? decoder;
    private readonly Dense output;
    private readonly bool blind;

    /// <param name="repertoire">The paths that it mixes.</param>
    /// <param name="encoderDecoder">Two LSTM layers and a GRU, and not one LSTM layer.</param>
    /// <param name="units">The size of each layer.</param>
    /// <param name="activation">The activation of the hidden state.</param>
    /// <param name="blind">Cuts the output off from the inputs, to measure what reading them adds.</param>
    public MixingNetwork(
        Repertoire repertoire,
        bool encoderDecoder,
        int units,
        Activation activation,
        bool blind = false
    )
    {
        this.repertoire = repertoire;
        this.blind = blind;
        Units = units;
        first = new LstmLayer(
            layout,
            repertoire.StepSize + (encoderDecoder ? 0 : repertoire.SummarySize + repertoire.BandSize),
            units,
            activation
        );
        if (encoderDecoder)
        {
            second = new LstmLayer(layout, units, units, activation);
            decoder = new GruLayer(layout, units + repertoire.SummarySize + repertoire.BandSize, units, activation);
        }
        int outputs = repertoire.MixSize + repertoire.ScoreCount;
        output = new Dense(layout.Constant(units, outputs), layout.Constant(1, outputs));
    }

    public int Size => layout.Size;

    public int Units { get; }

    public float[] Initial(Rng rng) => layout.Initial(rng);

    /// <summary>For each example, its bands by shares and gains.</summary>
    public Matrix[] Mix(float[] weights, IReadOnlyList<Example> examples, ComputeDevice device) =>
        Array.ConvertAll(Read(weights, examples, device), reading => reading.Mix);

    /// <summary>The same, with the states that the mix came from.</summary>
    public Reading[] Read(float[] weights, IReadOnlyList<Example> examples, ComputeDevice device)
    {
        float[] Flattened(Tensor flat)
        {
            var (shares, gains, states) = Forward(layout.Split(flat), examples, Dropout.None);
            return cat([shares, gains, states], 2).cpu().data<float>().ToArray();
        }

        // Bands by examples by outputs.
        float[] values = new Autograd(device).Evaluate(weights, Flattened);
        int width = repertoire.MixSize + Units;
        Reading ReadingOf(int e)
        {
            Matrix all = Matrix.Of(examples[e].BandCount, width, (band, k) =>
                values[(band * examples.Count + e) * width + k]
            );
            return new Reading(all.Slice(0, repertoire.MixSize), all.Slice(repertoire.MixSize, width));
        }
        return Vec.Of(examples.Count, ReadingOf);
    }

    /// <summary>
    /// The weighted mean over examples of the squared error, bent at each one's knee as Huber's is, plus a ridge on
    /// the output layer.
    /// </summary>
    public Tensor Loss(Tensor flat, IReadOnlyList<Example> examples, Dropout dropout, double penalty)
    {
        Tensor[] weights = layout.Split(flat);
        var (shares, gains, _) = Forward(weights, examples, dropout);
        long bands = shares.size(0);
        Tensor Stack(Func<Example, float[]> part, params long[] shape) => Batch(examples, part, flat.device, shape);
        Tensor ByBand(Func<Example, float[]> part, params long[] shape) =>
            Stack(part, [bands, .. shape]).transpose(0, 1);
        Tensor[] parts = gains.split([UnitPaths.OffsetCount, repertoire.CorrectionCount], 2);
        Tensor offsetGains = parts[0];
        Tensor correctionGains = parts[1];

        // The forecast of Episode.Forecast, as bands by examples by sampled horizons.
        Tensor offsets = Stack(example => example.Offsets, repertoire.PathCount, UnitPaths.OffsetCount);
        Tensor offsetOfPaths = offsets.bmm(offsetGains.permute(1, 2, 0)).permute(2, 0, 1);
        Tensor offset = (offsetOfPaths * shares).sum(2, keepdim: true);
        Tensor terms = ByBand(example => example.Terms, Example.Samples, repertoire.TermCount);
        Tensor forecasts = (terms * cat([shares, correctionGains], 2).unsqueeze(2)).sum(3).Plus(offset);

        Tensor errors = forecasts.Minus(ByBand(example => example.Targets, Example.Samples));
        Tensor squared = (errors.Squared() * ByBand(example => example.TargetWeights, Example.Samples)).sum([0, 2]);

        // 2 s / (1 + root(1 + s / knee)) is s while that is small, and 2 root(s knee) far beyond the knee.
        Tensor bend = (squared * Stack(example => [(float)(1 / example.Knee)])).Plus(1).sqrt().Plus(1);
        Tensor byExample = squared.Times(2) / bend;
        Tensor loss = (byExample * Stack(example => [(float)example.Weight])).mean();
        return penalty > 0 ? loss.Plus(output.Ridge(weights).Times(penalty)) : loss;
    }

    /// <summary>One part of every example, padded with zeros to a common shape.</summary>
    private static Tensor Batch(
        IReadOnlyList<Example> examples,
        Func<Example, float[]> part,
        Device device,
        params long[] shape
    )
    {
        int size = (int)shape.Aggregate(1L, (a, b) => a * b);
        float[] values = new float[examples.Count * size];
        for (int e = 0; e < examples.Count; e++)
            part(examples[e]).CopyTo(values, e * size);
        return tensor(values, [examples.Count, .. shape], device: device);
    }

    private Outputs Forward(Tensor[] weights, IReadOnlyList<Example> examples, Dropout dropout)
    {
        Device device = weights[0].device;
        int window = examples[0].Steps.Length / repertoire.StepSize;
        int bandCount = examples.Max(e => e.BandCount);
        Tensor steps = Batch(examples, e => e.Steps, device, window, repertoire.StepSize).transpose(0, 1);
        Tensor bands = Batch(examples, e => e.Bands, device, bandCount, repertoire.BandSize).transpose(0, 1);
        Tensor summary = Batch(examples, e => e.Summary, device, repertoire.SummarySize);
        Tensor[] states;
        if (decoder is null)
        {
            // One layer reads the history and then the horizons, with zeros in place of what the other part has.
            Tensor past = nn.functional.pad(steps, [0, 0, 0, 0, 0, bandCount]);
            Tensor future = nn.functional.pad(bands, [0, 0, 0, 0, window, 0]);
            Tensor inputs = cat([past, summary.expand(window + bandCount, -1, -1), future], 2);
            states = first.Run(weights, inputs, dropout)[window..];
        }
        else
        {
            Tensor encoded = stack(first.Run(weights, steps, dropout));
            Tensor context = second!.Run(weights, encoded, Dropout.None)[^1];
            Tensor ofTheHistory = cat([context, summary], 1).expand(bandCount, -1, -1);
            states = decoder.Run(weights, cat([ofTheHistory, bands], 2), context, dropout);
        }

        Tensor hidden = blind ? zeros_like(stack(states)) : stack(states);
        double[] plain = repertoire.PlainGains();
        Tensor[] outputs = output
            .Apply(weights, hidden)
            .split([repertoire.PathCount, plain.Length, repertoire.ScoreCount], 2);
        Tensor logits = outputs[0];
        if (repertoire.ScoreCount > 0)
        {
            // The controls' errors move every path's share through gains that all paths have in common.
            Tensor scores = Batch(
                examples,
                e => e.PathScores,
                device,
                bandCount,
                repertoire.PathCount,
                repertoire.ScoreCount
            );
            logits = logits.Plus((scores.transpose(0, 1) * outputs[2].unsqueeze(2)).sum(3));
        }
        Tensor plainGains = tensor(Array.ConvertAll(plain, gain => (float)gain), device: device);
        return new Outputs(logits.softmax(2), outputs[1].Times(GainScale).Plus(plainGains), hidden);
    }

    /// <summary>Each is bands by examples by values.</summary>
    private sealed record Outputs(Tensor Shares, Tensor Gains, Tensor States);
}
