#:project ../src/RnnCounterfactual.Files
#:project ../src/RnnCounterfactual.Neural
#:property PublishAot=false
#:property JsonSerializerIsReflectionEnabledByDefault=true

// Trains the example model on the Cigar sample, with the settings in a JSON file. Copy both to train on your own panel.
// From the repository's root: dotnet run -c Release models/train.cs -- models/example.json models/example.rnncf
using System.Text.Json;
using RnnCounterfactual;

EncoderDecoder settings = JsonSerializer.Deserialize<EncoderDecoder>(File.ReadAllText(args[0]))!;
Panel panel = PanelFile.Read("data/cigar.csv", unit: "state", time: "year", outcome: "sales", treated: "treated");
settings.Train(panel).Save(args[1]);

Estimate estimate = RecurrentModel.Load(args[1]).Estimate(panel);
Console.WriteLine($"Saved {args[1]}. Reloaded, it puts the effect at {estimate.Att:F2} packs a head.");
