using System.Numerics.Tensors;
using RnnCounterfactual.Neural.Kernels;
using RnnCounterfactual.Neural.Layers;
using RnnCounterfactual.Neural.Published.Kernels;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Published;

/// <summary>
/// The published network: all control series as features, unscaled, over a window that predicts the next period.
/// </summary>
internal sealed class WindowNetwork
{
    private readonly PaperNetwork settings;
    private readonly Matrix controls;
    private readonly Matrix lossWeights;
    private readonly Tape tape;

    public WindowNetwork(PaperNetwork settings, Matrix controls, Matrix lossWeights)
    {
        this.settings = settings;
        this.controls = controls;
        this.lossWeights = lossWeights;
        tape = new Tape(Layout);
        int units = settings.HiddenUnits;
        First = new LstmLayer(Layout, controls.Rows, units, settings.Activation);
        if (settings is PaperEncoderDecoder)
            Rest = (
                new LstmLayer(Layout, units, units, settings.Activation),
                new GruLayer(Layout, units, units, settings.Activation)
            );
        Output = Dense.Glorot(Layout, units, controls.Rows);
    }

    public Layout Layout { get; } = new();

    public LstmLayer First { get; }

    /// <summary>The encoder's second layer and the decoder, which the baseline lacks.</summary>
    public (LstmLayer Second, GruLayer Decoder)? Rest { get; }

    public Dense Output { get; }

    /// <summary>
    /// Trains with the last fifth of the windows held out, then predicts the controls and, in their place, the treated
    /// series.
    /// </summary>
    public Counterfactual Fit(Matrix treated, Work work)
    {
        int[] targets = Vec.Of(controls.Columns - settings.Window, k => k + settings.Window);
        int split = targets.Length * 4 / 5;
        int count = controls.Rows;
        var rng = new Rng(settings.Seed, Streams.PublishedTraining);
        var dropout = new Dropout(settings.Dropout, rng);
        Training training = Training.Run(
            settings,
            Layout.Initial(rng),
            split,
            batch => Loss(targets.Pick(batch), dropout),
            Loss(targets[split..], Dropout.None),
            rng,
            work.Cancellation
        );

        // Periods by series, for the periods that have a window before them.
        float[] Predict(Matrix series)
        {
            tape.Start(training.Weights, null);
            return Forward(series, targets, Dropout.None).Value.All.ToArray();
        }
        float[][] outputs = [Predict(controls), Predict(treated)];
        double Prediction(int i, int t) =>
            t < settings.Window ? double.NaN : outputs[i / count][(t - settings.Window) * count + i % count];
        return new Counterfactual(Matrix.Of(2 * count, controls.Columns, Prediction))
        {
            Tables = [Training.HistoryTable([training])],
        };
    }

    /// <summary>The weighted mean squared error in some periods, plus the ridge on the output layer.</summary>
    public Objective Loss(int[] targets, Dropout dropout) =>
        (weights, gradient) =>
        {
            tape.Start(weights, gradient);
            Tape.Node predicted = Forward(controls, targets, dropout);
            Tape.Node ridged = tape[Output.Weights];
            // TensorPrimitives would add these in an order that depends on the array's address, and so from run to run.
            double loss = 0;
            foreach (double weight in ridged.Value.All)
                loss += settings.Penalty * weight * weight;
            for (int w = 0; w < targets.Length; w++)
            {
                for (int j = 0; j < controls.Rows; j++)
                {
                    double error = predicted.Value[w][j] - controls[j, targets[w]];
                    double weight = lossWeights[j, targets[w]] / (targets.Length * controls.Rows);
                    loss += weight * error * error;
                    if (predicted.Gradient is { } slope)
                        slope[w][j] = (float)(2 * weight * error);
                }
            }
            if (ridged.Gradient is { } byWeights)
                TensorPrimitives.Multiply(ridged.Value.All, (float)(2 * settings.Penalty), byWeights.All);
            tape.Backward();
            return loss;
        };

    private Tape.Node Forward(Matrix series, int[] targets, Dropout dropout)
    {
        int count = targets.Length;
        float[]? kept = dropout.Draw(count * series.Rows);
        Block windows = tape.Scratch(settings.Window * count, series.Rows);
        for (int r = 0; r < windows.Rows; r++)
        {
            int period = targets[r % count] - settings.Window + r / count;
            int first = r % count * series.Rows;
            Span<float> row = windows[r];
            for (int j = 0; j < row.Length; j++)
                row[j] = (float)series[j, period] * (kept?[first + j] ?? 1);
        }
        Tape.Node states = tape.Lstm(
            First,
            new Tape.Node(windows, null),
            count,
            dropout.Draw(count * settings.HiddenUnits)
        );
        if (Rest is not var (second, decoder))
            return tape.Linear(Output, states.LastRows(count));
        Tape.Node context = tape.Lstm(second, states, count, mask: null).LastRows(count);
        return tape.Linear(Output, tape.GruStep(decoder, context));
    }
}
