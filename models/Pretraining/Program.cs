using System.Globalization;
using RnnCounterfactual;

// Learns the starting weights of both networks from simulated panels alone.
// Usage: dotnet run -c Release --project models/Pretraining -- OUTPUT_FOLDER [ROUNDS]
string folder = args[0];
int rounds = args.Length > 1 ? int.Parse(args[1], CultureInfo.InvariantCulture) : 45;
const int PanelsPerRound = 6000, EpisodesPerPanel = 4, KeptRounds = 15, StepsPerRound = 400, BatchSize = 256;
const double PeakRate = 3e-3;

TorchRuntime.Ensure();
RecurrentEstimator[] settings = [new EncoderDecoder(), new Lstm()];
MixingNetwork[] networks = Array.ConvertAll(settings, s => s.Network());
Adam[] optimisers = Vec.Of(2, k => new Adam(networks[k].Initial(new Rng(1, k))));
var torch = new Autograd(ComputeDevice.Cpu);
Example[] validation = Simulate(-1, 1000);
Queue<Example[]> recent = [];
for (int round = 0; round < rounds; round++)
{
    recent.Enqueue(Simulate(round, PanelsPerRound));
    if (recent.Count > KeptRounds)
        recent.Dequeue();
    // A batch holds episodes of one length, which spares the padding.
    Example[] pool = [.. recent.SelectMany(r => r)];
    var byLength = pool.GroupBy(e => e.BandCount).ToDictionary(g => g.Key, g => g.ToArray());
    double[] losses = Work.None.Map(2, k =>
    {
        var rng = new Rng(2, 2 * round + k);
        var dropout = new Dropout(settings[k].Dropout / 2, rng);
        for (int step = 0; step < StepsPerRound; step++)
        {
            double done = (round + (step + 1.0) / StepsPerRound) / rounds;
            Example[] alike = byLength[pool[rng.Below(pool.Length)].BandCount], batch = Vec.Of(BatchSize, _ => alike[rng.Below(alike.Length)]);
            optimisers[k].Step(torch.Of(flat => networks[k].Loss(flat, batch, dropout, robust: true, settings[k].Penalty)), PeakRate * Math.Min(100 * done, 1.005 - done));
        }
        new RecurrentModel(settings[k], [optimisers[k].Parameters]).Save(Path.Combine(folder, settings[k].Name + ".rnncf"));
        return torch.Evaluate(optimisers[k].Parameters, flat => networks[k].Loss(flat, validation, Dropout.None, robust: true, 0).item<float>() * 1.0);
    });
    Console.WriteLine($"round {round + 1}: validation loss {losses[0]:F4} (encoder-decoder), {losses[1]:F4} (lstm)");
}

Example[] Simulate(int round, int panels) => [.. Work.None.Map(panels, p =>
{
    var rng = new Rng(round, p);
    int donors = (int)(rng.Chance(0.1) ? rng.LogUniform(1, 6) : rng.LogUniform(6, 130));
    int history = (int)(rng.Chance(0.1) ? rng.LogUniform(1, 10) : rng.LogUniform(10, 130)), horizons = Math.Max(1, (int)(Math.Max(history, 6) * rng.LogUniform(0.12, 1.1)));
    Matrix y = new RandomPanel(rng, donors + EpisodesPerPanel, Math.Max(4, history + horizons)).Draw();
    var bank = new PathBank(y.TopRows(donors), donors, history, history + horizons);
    Example[] examples = Vec.Of(EpisodesPerPanel, k => new Example(new Episode(bank, y[donors + k], -1, horizons), settings[0].Window, y[donors + k][history..].ToArray(), rng));
    // Every panel counts alike, however hard it is.
    double difficulty = examples.Average(e => Math.Sqrt(0.05 + e.Targets.Zip(e.TargetWeights, (target, weight) => target * target * weight).Sum()));
    Array.ForEach(examples, e => e.Weight = 1 / Math.Max(1, difficulty / 2));
    return examples;
}).SelectMany(e => e)];
