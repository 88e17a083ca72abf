using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Neural.Episodes;

/// <summary>
/// Draws training episodes: an untreated unit pretends to adopt, and its later untreated outcomes are the targets.
/// </summary>
internal static class TrainingSet
{
    // Episodes of one date are much alike, so even a panel with many controls gets this many dates.
    private const int FewestDates = 12;
    private const int ShortestHistory = 3;

    // A loss that grows as the root of the squared error aims at the median. So it does so only for an episode whose
    // error is twice the panel's root mean square, which no single outlier can then dominate.
    private const double KneeInMeanSquares = 4;

    /// <summary>A squared loss below this is as good as none.</summary>
    public const double LeastLoss = 0.05;

    /// <summary>
    /// Controls pretend with the other controls as donors; treated units do so within their own pre-treatment periods.
    /// </summary>
    public static Example[] Draw(UntreatedPanel panel, Matrix? overlap, RecurrentEstimator settings, Work work)
    {
        int wanted = settings.Episodes;
        DonorPools pools = settings.Repertoire.Pools(panel.Controls, wanted);
        int periods = panel.PeriodCount;
        int reach = periods - panel.Adoptions.Min();
        int[] dates = Dates(panel, Math.Max(FewestDates, wanted / panel.Controls.Length));

        int Horizons(int unit, int date) => Math.Clamp(panel.Adoptions[unit] - date, 0, reach);
        bool CanPretend(int unit, int date)
        {
            bool hasTarget = panel.Unfilled[unit].Slice(date, Horizons(unit, date)).ContainsAnyExcept(double.NaN);
            return hasTarget && !double.IsNaN(panel.Unfilled[unit, date - 1]);
        }
        int[] Eligible(int date) => Vec.Where(panel.UnitCount, unit => CanPretend(unit, date));
        int[][] eligible = Array.ConvertAll(dates, Eligible);
        double share = Math.Min(1, (double)wanted / Math.Max(1, eligible.Sum(units => units.Length)));

        List<Example> ExamplesAt(int d)
        {
            var rng = new Rng(settings.Seed, Streams.Episodes + d);
            int date = dates[d];
            int[] donors = pools.For(d);
            var bank = new PathBank(
                settings.Repertoire,
                panel.Y.PickRows(donors),
                donors.Length,
                date,
                Math.Min(periods, date + reach)
            );
            List<Example> examples = [];
            foreach (int unit in rng.Shuffle(eligible[d]).Take((int)Math.Ceiling(share * eligible[d].Length)))
            {
                int self = Array.IndexOf(donors, unit);
                Episode episode =
                    self < 0
                        ? Episode.OfOutsider(bank, panel.Y[unit], Horizons(unit, date))
                        : Episode.OfDonor(bank, self, Horizons(unit, date));
                // An episode that is cut short tells less about the long horizons that the real task has.
                double weight = Math.Sqrt((double)episode.HorizonCount / reach) * (overlap?[unit, periods - 1] ?? 1);
                examples.Add(
                    new Example(episode, settings.Window, panel.Unfilled[unit][date..].ToArray(), rng)
                    {
                        Unit = unit,
                        Weight = weight,
                    }
                );
            }
            return examples;
        }
        Example[] all = [.. work.Map(dates.Length, ExamplesAt, "episodes").SelectMany(examples => examples)];

        double meanWeight = all.Length == 0 ? 1 : all.Average(example => example.Weight);
        foreach (Example example in all)
            example.Weight /= meanWeight;
        if (settings.RobustLoss)
            SetKnees(all);
        return all;
    }

    /// <summary>Makes the loss of one panel's examples robust: squared up to several times their usual error.</summary>
    public static void SetKnees(Example[] examples)
    {
        double usual = Stats.Mean(examples.Select(example => example.PlainLoss));
        foreach (Example example in examples)
            example.Knee = KneeInMeanSquares * (usual + LeastLoss);
    }

    /// <summary>
    /// Dates that resemble the real task: from halfway to the first real adoption, until a quarter of the real horizon
    /// is left.
    /// </summary>
    private static int[] Dates(UntreatedPanel panel, int most)
    {
        int first = panel.Adoptions.Min();
        int reach = panel.PeriodCount - first;
        int earliest = Math.Max(first / 2, Math.Min(first, ShortestHistory));
        int span = Math.Max(1, panel.PeriodCount - earliest - reach / 4);
        int count = Math.Min(span, most);
        return Vec.Of(count, k => earliest + (int)((k + 0.5) * span / count));
    }
}
