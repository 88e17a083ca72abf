using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Neural.Kernels;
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

    /// <summary>For each example, its bands by shares and gains, and the states that those came from.</summary>
    public Reading[] Read(float[] weights, IReadOnlyList<Example> examples, ComputeDevice device) =>
        device == ComputeDevice.Cpu
            ? Read(new Pass<Block>(new ManagedAlgebra(), layout.Split(weights), examples.Count), examples)
            : ReadInTorch(weights, examples, device);

    public Reading[] ReadInTorch(float[] weights, IReadOnlyList<Example> examples, ComputeDevice device) =>
        new Autograd(device).Evaluate(weights, flat => Read(TorchPass(flat, examples), examples));

    /// <summary>
    /// The weighted mean over examples of the squared error, bent at each one's knee as Huber's is, plus a ridge on
    /// the output layer.
    /// </summary>
    public Tensor Loss(Tensor flat, IReadOnlyList<Example> examples, Dropout dropout, double penalty)
    {
        Pass<Tensor> pass = TorchPass(flat, examples);
        Outputs<Tensor> outputs = Forward(pass, examples, dropout);
        Tensor shares = outputs.Shares.view(-1, examples.Count, repertoire.PathCount);
        Tensor gains = outputs.Gains.view(shares.size(0), examples.Count, -1);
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
        return penalty > 0 ? loss.Plus(output.Ridge(pass.Weights).Times(penalty)) : loss;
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

    /// <summary>One step of a part of every example, with zeros where the example has no such step.</summary>
    private static T Step<T>(
        Pass<T> pass,
        IReadOnlyList<Example> examples,
        Func<Example, float[]> part,
        int step,
        int width
    )
    {
        float[] values = new float[examples.Count * width];
        for (int e = 0; e < examples.Count; e++)
        {
            if (step >= 0 && step * width < part(examples[e]).Length)
                Array.Copy(part(examples[e]), step * width, values, e * width, width);
        }
        return pass.Algebra.Of(values, examples.Count);
    }

    private Pass<Tensor> TorchPass(Tensor flat, IReadOnlyList<Example> examples) =>
        new(new TorchAlgebra(flat.device), layout.Split(flat), examples.Count);

    private Reading[] Read<T>(Pass<T> pass, IReadOnlyList<Example> examples)
    {
        var (shares, gains, states) = Forward(pass, examples, Dropout.None);
        float[] values = pass.Algebra.Values(pass.Algebra.SideBySide(shares, gains, states));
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

    private Outputs<T> Forward<T>(Pass<T> pass, IReadOnlyList<Example> examples, Dropout dropout)
    {
        IAlgebra<T> math = pass.Algebra;
        T[] states = States(pass, examples, dropout);
        T hidden = blind ? math.Times(math.Stacked(states), 0) : math.Stacked(states);
        float[] plainGains = Array.ConvertAll(repertoire.PlainGains(), gain => (float)gain);
        int[] widths = [repertoire.PathCount, plainGains.Length, .. Enumerable.Repeat(1, repertoire.ScoreCount)];
        T[] outputs = math.SplitColumns(output.Apply(pass, hidden), widths);

        // The controls' errors move every path's share through gains that all paths have in common.
        T logits = outputs[0];
        for (int score = 0; score < repertoire.ScoreCount; score++)
        {
            T scores = math.Of(PathScores(examples, states.Length, score), states.Length * examples.Count);
            logits = math.Plus(logits, math.Times(scores, outputs[2 + score]));
        }
        T gains = math.Plus(math.Times(outputs[1], GainScale), math.Of(plainGains, 1));
        return new Outputs<T>(math.Softmax(logits), gains, hidden);
    }

    /// <summary>The last layer's state in each band.</summary>
    private T[] States<T>(Pass<T> pass, IReadOnlyList<Example> examples, Dropout dropout)
    {
        IAlgebra<T> math = pass.Algebra;
        int window = examples[0].Steps.Length / repertoire.StepSize;
        int bandCount = examples.Max(e => e.BandCount);
        T Period(int step) => Step(pass, examples, e => e.Steps, step, repertoire.StepSize);
        T Band(int band) => Step(pass, examples, e => e.Bands, band, repertoire.BandSize);
        T summary = Step(pass, examples, e => e.Summary, 0, repertoire.SummarySize);
        if (decoder is null)
        {
            // One layer reads the history and then the horizons, with zeros in place of what the other part has.
            T[] inputs = Vec.Of(window + bandCount, step =>
                math.SideBySide(Period(step), summary, Band(step - window))
            );
            return first.Run(pass, inputs, dropout)[window..];
        }

        T[] encoded = first.Run(pass, Vec.Of(window, Period), dropout);
        T context = second!.Run(pass, encoded, Dropout.None)[^1];
        return decoder.Run(
            pass,
            Vec.Of(bandCount, band => math.SideBySide(context, summary, Band(band))),
            context,
            dropout
        );
    }

    /// <summary>One of the scores of every path, with a row for each band and example.</summary>
    private float[] PathScores(IReadOnlyList<Example> examples, int bandCount, int score)
    {
        int paths = repertoire.PathCount;
        float[] values = new float[bandCount * examples.Count * paths];
        foreach (var (e, example) in examples.Index())
        {
            for (int k = 0; k < example.PathScores.Length / repertoire.ScoreCount; k++)
            {
                var (band, path) = Math.DivRem(k, paths);
                values[(band * examples.Count + e) * paths + path] = example.PathScores[
                    k * repertoire.ScoreCount + score
                ];
            }
        }
        return values;
    }

    /// <summary>Each has a row for every band and example, band after band.</summary>
    private sealed record Outputs<T>(T Shares, T Gains, T States);
}
