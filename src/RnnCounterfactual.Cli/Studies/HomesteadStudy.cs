namespace RnnCounterfactual.Cli;

/// <summary>Poulos and Zeng's study of homestead policy and school spending: first as published, then without reading treated outcomes.</summary>
internal static class HomesteadStudy
{
    private const int ThinHistory = 10;

    private static readonly Method[] LeakFree = [new EncoderDecoder(), new Lstm(), new Did(), new McNnm(), new Scm(), new ScmL1Horizontal { CommonHistory = true }, new Gsc(), new Sdid()];
    private static readonly Method[] Checked = [new PaperEncoderDecoder(), new PaperLstm(), new PaperVar(), new EncoderDecoder(), new Did(), new Sdid()];

    public static Action Plan(Study study)
    {
        var (carried, observed) = HomesteadData.Load(study, "locf");
        var published = new HomesteadAsPublished(study, carried);

        Panel all = observed.Between(0, HomesteadAsPublished.LastYear);
        int History(int i) => Enumerable.Range(0, all.Periods.Count).Count(t => all.Grid.IsUntreatedObservation(i, t));
        int[] treated = Vec.Where(all.Units.Count, i => all.Grid.Adoption(i) < all.Periods.Count);
        string Named(Func<int, bool> which) => Text.List(treated.Where(i => which(History(i))).Select(i => all.Units[i]));
        Panel solid = all.Without(treated.Where(i => History(i) < ThinHistory).Select(i => all.Units[i]));
        var test = new RandomizationTest { Draws = study.IsFull ? 999 : 99 };
        Func<KeptEstimate>[][] samples = Array.ConvertAll([all, solid], panel => Array.ConvertAll(LeakFree, m => study.Estimate(HomesteadAsPublished.For(m, panel), m, test)));

        // The first panel is the original, the second has a known effect added, and the others have the treated states relabelled.
        Panel[] variants = [carried, carried.With(carried.Grid.Shifted(1)), .. Vec.Of(study.Repeats(3, 10), k => Relabelled(carried, treated, new Rng(study.Call.Seed, k)))];
        Func<KeptEstimate>[][] checks = Array.ConvertAll(Checked, m => Array.ConvertAll(variants, panel => study.Estimate(HomesteadAsPublished.For(m, panel), m, null)));

        return () =>
        {
            KeptEstimate[][] fits = Array.ConvertAll(samples, sample => Array.ConvertAll(sample, f => f()));
            Table estimates = Table.Stack([.. fits.Select((sample, k) => KeptEstimate.TableOf("without-the-leak", sample).Prepend("states", k == 0 ? "any history" : $"{ThinHistory}+ years"))]);
            Table differences = Table.Of("two-checks", "method,estimate,move_after_adding_1,lowest_reordered,highest_reordered", checks, runs =>
            {
                double[] averages = Array.ConvertAll(runs, r => r().Estimate.Att);
                return [runs[0]().Estimate.Method.Name, averages[0], averages[1] - averages[0], averages[2..].Min(), averages[2..].Max()];
            });
            Report report = study.Begin("Did homestead policy raise school spending?", Finding(published.MainTable, [.. fits.SelectMany(f => f)]), published.MainTable);
            published.WriteUp(report, observed);
            report.Heading("Part 2: without the leak")
                .Paragraph($"These methods never see a treated outcome, fill gaps from untreated cells only, and take effects on observed cells from 1869 to {HomesteadAsPublished.LastYear}. " +
                    $"{Named(h => h == 0)} have no observation before adoption and are left out. The second sample also leaves out {Named(h => h is > 0 and < ThinHistory)}, which have fewer than {ThinHistory}.")
                .Add(estimates, $"The effect on log spending per head, with 95% randomization intervals from {test.Draws} placebos.")
                .Add(ComparisonPlots.Estimates([.. fits.SelectMany((sample, k) => sample.Select(f => ($"{f.Estimate.Method.Name}{(k == 0 ? "" : ", long history")}", f.Estimate.Att, (Interval?)f.Inference!.Interval)))], Style.EffectLabel(all)))
                .Add(Plots.Counterfactual(fits[1][0].Estimate))
                .Add(differences, "Two checks, on the carried-forward data and over all treated cells. Adding 1 to every treated outcome should move an estimate by 1, and reordering the treated states should not move it.")
                .Heading("What the evidence supports")
                .Paragraph("The authors published their data and code, and reported themselves that their result is significant under only some imputations and settings. " +
                    "Their one-step-ahead protocol is the usual one in forecasting. Here, though, it hands the network outcomes that the policy has already changed, so its gap measures how " +
                    "differently the treated states move from one year to the next, and not the policy's effect. The two checks show that.")
                .Paragraph("The second part has limits of its own. Its intervals are exact if homesteading fell on states as if at random, and frontier states differ from the eastern ones in " +
                    "every way. Their histories are short, and the forecast reaches 70 years. Where an interval holds zero, that shows weak evidence, and not that the policy had no effect.");
        };
    }

    private static Panel Relabelled(Panel panel, int[] treated, Rng rng)
    {
        string[] labels = [.. panel.Units];
        foreach (var (unit, other) in treated.Zip(treated.Pick(rng.Permutation(treated.Length))))
            labels[unit] = panel.Units[other];
        return panel.With(panel.Grid with { Units = labels });
    }

    private static string Finding(Table published, KeptEstimate[] fits)
    {
        Table network = published.Where("method", "paper-encoder-decoder");
        int above = fits.Count(f => f.Inference!.Interval.Lower > 0), below = fits.Count(f => f.Inference!.Interval.Upper < 0);
        string spread = double.IsNaN(network.Numbers("lowest")[0]) ? "" : $" (from {Text.Short(network.Numbers("lowest")[0])} to {Text.Short(network.Numbers("highest")[0])} over the seeds)";
        return $"By the published protocol, the encoder-decoder gives {Text.Short(network.Numbers("ours")[0])} log points{spread}, against the paper's 0.681. That protocol reads treated outcomes. " +
            $"Without them, {fits.Length} estimates run from {Text.Short(fits.Min(f => f.Estimate.Att))} to {Text.Short(fits.Max(f => f.Estimate.Att))}: {above} have a 95% interval above zero, " +
            $"{below} below it, and {fits.Length - above - below} cannot rule out zero. " +
            (above > fits.Length / 2 && below == 0 ? "On balance they support a rise in spending." : below > fits.Length / 2 && above == 0 ? "On balance they support a fall in spending."
                : "These data do not establish that the policy raised spending, nor that it lowered it.");
    }
}
