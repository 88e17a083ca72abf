using System.Globalization;
using RnnCounterfactual;
using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Neural.Layers;
using RnnCounterfactual.Neural.Native;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Pretraining;

// Learns the starting weights of both networks from simulated panels alone.
// Usage: dotnet run -c Release --project models/Pretraining -- OUTPUT_FOLDER [ROUNDS]
// With 0 rounds, the forecasts in that folder stay as they are, and only their scale layers are learned.
string folder = args[0];
int rounds = args.Length > 1 ? int.Parse(args[1], CultureInfo.InvariantCulture) : 38;

// Simulating costs more than a step of training, so each round's examples serve for several rounds.
const int PanelsPerRound = 1700;
const int KeptRounds = 15;
const int StepsPerRound = 400;
const int BatchSize = 256;

// The rate rises over the first hundredth of the steps, and then falls to nearly nothing.
const double PeakRate = 3e-3;
const double WarmUpSpeed = 100;
const double FinalShare = 1.005;

TorchRuntime.Ensure();
RecurrentEstimator[] settings = [new EncoderDecoder(), new Lstm()];
MixingNetwork[] networks = Array.ConvertAll(settings, own => own.Network());
Adam[] optimisers = Vec.Of(networks.Length, k => new Adam(networks[k].Initial(new Rng(1, k))));
GradientClip[] clips = Vec.Of(networks.Length, _ => new GradientClip());
var torch = new Autograd(ComputeDevice.Cpu);
Example[] validation = RandomExamples.Draw(seed: -1, panels: 300, settings[0].Window);
Queue<Example[]> recent = [];

for (int round = 0; round < rounds; round++)
{
    recent.Enqueue(RandomExamples.Draw(seed: round, PanelsPerRound, settings[0].Window));
    if (recent.Count > KeptRounds)
        recent.Dequeue();
    Example[] pool = [.. recent.SelectMany(examples => examples)];
    double[] losses = Work.None.Map(networks.Length, k => Train(k, round, pool));
    Console.WriteLine($"round {round + 1}: validation loss {losses[0]:F4} (encoder-decoder), {losses[1]:F4} (lstm)");
}
ScaleTraining.Run(Array.ConvertAll(settings, PathOf));

string PathOf(RecurrentEstimator method) => Path.Combine(folder, method.Name + ".rnncf");

// Trains one network for a round, saves it, and returns its validation loss.
double Train(int k, int round, Example[] pool)
{
    // A batch holds episodes of one length, which spares the padding.
    var byLength = pool.GroupBy(example => example.BandCount)
        .ToDictionary(alike => alike.Key, alike => alike.ToArray());
    var rng = new Rng(2, 2 * round + k);
    var dropout = new Dropout(settings[k].Dropout / 2, rng);
    for (int step = 0; step < StepsPerRound; step++)
    {
        Example[] alike = byLength[pool[rng.Below(pool.Length)].BandCount];
        Example[] batch = Vec.Of(BatchSize, _ => alike[rng.Below(alike.Length)]);
        Objective loss = torch.Of(flat => networks[k].Loss(flat, batch, dropout, settings[k].Penalty));
        double done = (round + (step + 1.0) / StepsPerRound) / rounds;
        optimisers[k].Step(clips[k].Of(loss), PeakRate * Math.Min(WarmUpSpeed * done, FinalShare - done));
    }

    float[] weights = optimisers[k].Parameters;
    new RecurrentModel(settings[k], [weights]).Save(PathOf(settings[k]));
    return torch.Of(flat => networks[k].Loss(flat, validation, Dropout.None, penalty: 0))(weights, null);
}
