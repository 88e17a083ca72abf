namespace RnnCounterfactual.Cli;

/// <summary>Trains a network and saves it, and predicts with a saved one.</summary>
internal static class ModelCommands
{
    public static Verb Train => new("train", "Train a network on a panel's untreated cells, and save it.", PanelFlags.GunsExample + " --transform log --model guns.rnncf", "FILE",
        () =>
        [
            .. PanelFlags.Panel, new("model", "FILE", "Where to save the model."), new("method", "encoder-decoder|lstm", "Default: encoder-decoder."), Flag.Seed, MethodFlags.Impute,
            .. MethodFlags.Settings([new EncoderDecoder(), new Lstm()]),
        ], RunTrain);

    public static Verb Predict => new("predict", "Estimate with a saved network, without training.", PanelFlags.GunsExample + " --transform log --model models/example.rnncf --inference none", "FILE",
        () => [.. PanelFlags.Panel, new("model", "FILE", "The saved model."), Flag.Out, Flag.NoReport, Flag.Seed, MethodFlags.Impute, .. InferenceFlags.All],
        call => EstimateCommand.Run(call, [RecurrentModel.Load(call.Required("model"))],
            call["inference"] == "none" ? [] : ["If the model was trained on these controls, their placebo errors are partly in sample, and the interval may be narrow. 'rnncf estimate' keeps them out of sample."]));

    private static void RunTrain(Call call)
    {
        string path = call.Required("model");
        InputException.Unless(path.Length > 0 && Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))), $"The folder for the model '{path}' does not exist.");
        InputException.Unless(!File.Exists(path) || ModelFile.IsModel(path), $"'{path}' exists and is not a model, so it is left alone. Choose another --model.");
        Method[] named = MethodFlags.Named(call, "encoder-decoder");
        InputException.Unless(named is [RecurrentEstimator], "train takes one method: encoder-decoder or lstm.");
        var flags = new MethodFlags(call, named);
        PanelBuilder source = PanelFlags.Open(call);
        Estimate estimate = flags.Methods(source)[0].Estimate(PanelFlags.Transformed(call, source.Build()), call.Progress, call.Cancellation);
        RecurrentModel.Of(estimate).Save(path);
        call.Warn(estimate.Warnings);
        if (estimate.Tables.FirstOrDefault(t => t.Name == "training") is { } history)
            call.Print(history.Where("chosen", "1").Select("member,epoch,validation_loss").ToText());
        call.Print($"Saved {estimate.Method.Name} to {Text.Plain(path)}.");
    }
}
