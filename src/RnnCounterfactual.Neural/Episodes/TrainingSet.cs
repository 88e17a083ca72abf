namespace RnnCounterfactual;

/// <summary>Draws training episodes: an untreated unit pretends to adopt, and its later untreated outcomes are the targets.</summary>
internal static class TrainingSet
{
    /// <summary>
    /// Controls pretend with the other controls as donors; treated units do so within their own pre-treatment periods. The dates
    /// are spread from halfway to the first real adoption until the end, since those resemble the real task.
    /// </summary>
    public static Example[] Draw(UntreatedPanel panel, Matrix? overlap, int wanted, int window, int seed, Work work)
    {
        Matrix donors = panel.Y.PickRows(panel.Controls);
        int periods = panel.PeriodCount, first = panel.Adoptions.Min(), reach = periods - first;
        int earliest = Math.Max(first / 2, Math.Min(first, 3)), span = Math.Max(1, periods - earliest - reach / 4);
        int count = Math.Min(span, Math.Max(12, wanted / panel.Controls.Length));
        int[] dates = Vec.Of(count, k => earliest + (int)((k + 0.5) * span / count));
        int[] Eligible(int date) => Vec.Where(panel.UnitCount, i => Enumerable.Range(date, Math.Clamp(panel.Adoptions[i] - date, 0, reach)).Any(t => !double.IsNaN(panel.Unfilled[i, t]))
            && !double.IsNaN(panel.Unfilled[i, date - 1]));
        int[][] eligible = Array.ConvertAll(dates, Eligible);
        double share = Math.Min(1, (double)wanted / Math.Max(1, eligible.Sum(e => e.Length)));
        Example[] examples = [.. work.Map(count, d =>
        {
            var rng = new Rng(seed, 1000 + d);
            int date = dates[d];
            var bank = new PathBank(donors, donors.Rows, date, Math.Min(periods, date + reach));
            return eligible[d].Pick(rng.Permutation(eligible[d].Length)).Take((int)Math.Ceiling(share * eligible[d].Length)).Select(i =>
            {
                var episode = new Episode(bank, panel.Y[i], Array.IndexOf(panel.Controls, i), Math.Min(reach, panel.Adoptions[i] - date));
                // An episode that is cut short tells less about the long horizons that the real task has.
                double length = Math.Sqrt((double)episode.HorizonCount / reach);
                return new Example(episode, window, panel.Unfilled[i][date..].ToArray(), rng) { Unit = i, Weight = length * (overlap?[i, periods - 1] ?? 1) };
            }).ToArray();
        }, "episodes").SelectMany(e => e)];
        double mean = examples.Length == 0 ? 1 : examples.Average(e => e.Weight);
        Array.ForEach(examples, e => e.Weight /= mean);
        return examples;
    }
}
