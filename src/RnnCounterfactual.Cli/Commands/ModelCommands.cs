using RnnCounterfactual.Cli.Flags;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>Trains a network and saves it, and predicts with a saved one.</summary>
internal static class ModelCommands
{
    public static readonly Flag<string?> Model = Flag.Text("model", "FILE", "The saved model.");

    public static Verb Train =>
        new(
            "train",
            "Train a network on a panel's untreated outcomes, and save it.",
            PanelFlags.GunsExample + " --transform log --model guns.rnncf",
            "FILE",
            TrainFlags,
            RunTrain
        );

    public static Verb Predict =>
        new(
            "predict",
            "Estimate with a saved network, without training.",
            PanelFlags.GunsExample + " --transform log --model models/example.rnncf --inference none",
            "FILE",
            () =>
                [
                    .. PanelFlags.All,
                    Model,
                    Flag.Out,
                    Flag.NoReport,
                    Flag.Seed,
                    MethodFlags.Impute,
                    .. InferenceFlags.All,
                ],
            RunPredict
        );

    private static IEnumerable<Flag> TrainFlags() =>
        [
            .. PanelFlags.All,
            Model with
            {
                Help = "Where to save the model.",
            },
            MethodFlags.Names with
            {
                Placeholder = "encoder-decoder|lstm",
                Help = "Default: encoder-decoder.",
            },
            Flag.Seed,
            MethodFlags.Impute,
            .. MethodFlags.Settings([new EncoderDecoder(), new Lstm()]),
        ];

    private static void RunPredict(Call call)
    {
        const string InSample =
            "If the model was trained on these controls, their placebo errors are partly in sample, and the "
            + "interval may be narrow. 'rnncf estimate' keeps them out of sample.";
        EstimateCommand.Run(
            call,
            [RecurrentModel.Load(call.Required(Model))],
            InferenceFlags.IsNone(call) ? [] : [InSample]
        );
    }

    private static void RunTrain(Call call)
    {
        string path = call.Required(Model);
        InputException.Unless(
            path.Length > 0 && Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))),
            $"The folder for the model '{path}' does not exist."
        );
        InputException.Unless(
            !File.Exists(path) || RecurrentModel.IsModelFile(path),
            $"'{path}' exists and is not a model, so it is left alone. Choose another --model."
        );
        Method[] named = MethodFlags.Named(call, "encoder-decoder");
        InputException.Unless(named is [RecurrentEstimator], "train takes one method: encoder-decoder or lstm.");

        var flags = new MethodFlags(call, named);
        PanelSource source = flags.Open();
        Method method = flags.Methods(source)[0];
        if (method.Limitation() is not null)
            throw new InputException($"Training needs libtorch. {RecurrentModel.WhyUnavailable()}");
        Estimate estimate = method.Estimate(PanelFlags.Build(call, source), call.Progress, call.Cancellation);
        RecurrentModel.Of(estimate).Save(path);

        call.Screen.Warn(estimate.Warnings);
        if (estimate.Tables.FirstOrDefault(table => table.Name == "training") is { } history)
            call.Screen.Print(history.Where("chosen", "1").Select("member,epoch,validation_loss"), "");
        call.Screen.Print($"Saved {estimate.Method.Name} to {path}.");
    }
}
