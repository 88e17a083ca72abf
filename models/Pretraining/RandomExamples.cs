using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Pretraining;

/// <summary>Training examples from simulated panels of many sizes.</summary>
internal static class RandomExamples
{
    // The controls' errors cost as much as some thirty episodes, so a panel gives many.
    private const int EpisodesPerPanel = 14;

    // Most panels have a usual size, and some have as few as one donor or one period of history.
    private const double TinyShare = 0.12;
    private const int FewestUsualDonors = 6;
    private const int ShortestUsualHistory = 10;
    private const int Largest = 160;

    // The network is told of no more than 300 donors, and few panels need to be that wide.
    private const double WideShare = 0.02;
    private const int MostDonors = 600;

    public static Example[] Draw(int seed, int panels, int window)
    {
        Example[][] byPanel = Work.None.Map(panels, panel => OfOnePanel(new Rng(seed, panel), window));
        return [.. byPanel.SelectMany(examples => examples)];
    }

    private static Example[] OfOnePanel(Rng rng, int window)
    {
        int Size(int leastUsual) =>
            (int)(rng.Chance(TinyShare) ? rng.LogUniform(1, leastUsual) : rng.LogUniform(leastUsual, Largest));
        int donors = rng.Chance(WideShare) ? (int)rng.LogUniform(Largest, MostDonors) : Size(FewestUsualDonors);
        int history = Size(ShortestUsualHistory);

        // Forecasts reach from an eighth of the history to a little more than all of it.
        int horizons = Math.Max(1, (int)(Math.Max(history, 6) * rng.LogUniform(0.12, 1.1)));
        Matrix y = new RandomPanel(rng, donors + EpisodesPerPanel, Math.Max(4, history + horizons)).Draw();
        var bank = new PathBank(Repertoire.Current, y.TopRows(donors), donors, history, history + horizons);
        Example ExampleOf(int unit) =>
            new(Episode.OfOutsider(bank, y[unit], horizons), window, y[unit][history..].ToArray(), rng);
        Example[] examples = Vec.Of(EpisodesPerPanel, k => ExampleOf(donors + k));

        // Every panel counts by the root of its mean squared error, and a very hard one for no more than a hard one.
        TrainingSet.SetKnees(examples);
        double difficulty = Math.Sqrt(TrainingSet.LeastLoss + examples.Average(example => example.PlainLoss));
        foreach (Example example in examples)
            example.Weight = 1 / (difficulty * Math.Max(1, difficulty / 2));
        return examples;
    }
}
