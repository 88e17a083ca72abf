using static TorchSharp.torch;

namespace RnnCounterfactual;

/// <summary>The published network: all control series as features, unscaled, over a window that predicts the next period.</summary>
internal sealed class WindowNetwork
{
    private readonly PaperNetwork settings;
    private readonly Matrix controls;
    private readonly Matrix lossWeights;
    private readonly Layout layout = new();
    private readonly LstmLayer first;
    private readonly LstmLayer? second;
    private readonly GruLayer? decoder;
    private readonly Dense output;

    public WindowNetwork(PaperNetwork settings, Matrix controls, Matrix lossWeights)
    {
        (this.settings, this.controls, this.lossWeights) = (settings, controls, lossWeights);
        int units = settings.HiddenUnits;
        first = new LstmLayer(layout, controls.Rows, units, settings.Activation);
        if (settings is PaperEncoderDecoder)
            (second, decoder) = (new LstmLayer(layout, units, units, settings.Activation), new GruLayer(layout, units, units, settings.Activation));
        output = Dense.Glorot(layout, units, controls.Rows);
    }

    /// <summary>Trains with the last fifth of the windows held out, then predicts the controls and, in their place, the treated series.</summary>
    public Counterfactual Fit(Matrix treated, Work work)
    {
        int[] targets = Vec.Of(controls.Columns - settings.Window, k => k + settings.Window);
        int split = targets.Length * 4 / 5;
        var rng = new Rng(settings.Seed, 300);
        var dropout = new Dropout(settings.Dropout, rng);
        Training training = Training.Run(settings, layout.Initial(rng), split, (flat, batch) => Loss(flat, targets.Pick(batch), dropout), flat => Loss(flat, targets[split..], Dropout.None), rng, work.Cancellation);
        float[][] outputs = Array.ConvertAll([controls, treated], series =>
            Training.Evaluate(training.Weights, Training.DeviceOf(settings), flat => Forward(layout.Split(flat), series, targets, Dropout.None).cpu().data<float>().ToArray()));
        int count = controls.Rows;
        return new Counterfactual(Matrix.Of(2 * count, controls.Columns, (i, t) => t < settings.Window ? double.NaN : outputs[i / count][(t - settings.Window) * count + i % count]))
        {
            Tables = [Training.HistoryTable([training])],
        };
    }

    /// <summary>Steps by windows by series, for the <paramref name="steps"/> periods that end <paramref name="back"/> before each target.</summary>
    private static Tensor Windows(Matrix series, int[] targets, int steps, int back, Device device)
    {
        float[] values = new float[steps * targets.Length * series.Rows];
        for (int step = 0, k = 0; step < steps; step++)
        {
            foreach (int target in targets)
            {
                for (int j = 0; j < series.Rows; j++)
                    values[k++] = (float)series[j, target - back - (steps - 1 - step)];
            }
        }
        return tensor(values, [steps, targets.Length, series.Rows], device: device);
    }

    private Tensor Loss(Tensor flat, int[] targets, Dropout dropout)
    {
        Tensor[] weights = layout.Split(flat);
        Tensor errors = Forward(weights, controls, targets, dropout).Minus(Windows(controls, targets, 1, 0, flat.device));
        return (errors.Squared() * Windows(lossWeights, targets, 1, 0, flat.device)).mean().Plus(output.Ridge(weights).Times(settings.Penalty));
    }

    private Tensor Forward(Tensor[] weights, Matrix series, int[] targets, Dropout dropout)
    {
        Tensor[] states = first.Run(weights, Windows(series, targets, settings.Window, 1, weights[0].device), dropout);
        if (decoder is not null)
            states = decoder.Run(weights, second!.Run(weights, stack(states), Dropout.None)[^1].unsqueeze(0), null, Dropout.None);
        return output.Apply(weights, states[^1]);
    }
}
