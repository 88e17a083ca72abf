using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Benchmarks;

/// <summary>
/// The error and the bias of the overall effect on real panels, with a third of the units treated by chance or by level.
/// The error is the RMSE over sdid's, as a geometric mean over panels. The bias is the size of a panel's mean error over
/// its errors' standard deviation, as a mean over panels; with R repeats, chance alone gives about 0.8 / sqrt(R).
/// </summary>
internal static class Bias
{
    private static readonly string[] Rules = ["random", "level"];

    /// <param name="data">The panels.</param>
    /// <param name="repeats">Draws for each panel and rule. Every other one is staggered.</param>
    /// <param name="arguments">Suites and methods.</param>
    public static void Run(ReferenceData data, int repeats, string[] arguments)
    {
        string[] suites = ReferenceData.SuitesAmong(arguments);
        string[] methods = [.. arguments.Except(suites).DefaultIfEmpty("encoder-decoder")];
        Markdown.Header("method", "suite", "treated by", "error", "bias", "error, uncorrected", "bias, uncorrected");
        foreach (string suite in suites)
        {
            Matrix[] panels = [.. data.ForSelection(suite).Select(panel => panel.Outcomes)];
            foreach (string rule in Rules)
            {
                Trial[][] baseline = Trials(new Sdid(), panels, rule, repeats);
                foreach (string method in methods)
                {
                    Trial[][] trials = Trials(SettingsText.Method(method), panels, rule, repeats);
                    Markdown.Row([
                        method,
                        suite,
                        rule,
                        .. Scores(trials, baseline, trial => trial.Error),
                        .. Scores(trials, baseline, trial => trial.Error - trial.Shift),
                    ]);
                }
            }
        }
    }

    private static Trial[][] Trials(Method method, Matrix[] panels, string rule, int repeats)
    {
        Trial Draw(int k)
        {
            Matrix panel = panels[k / repeats];
            var experiment = Experiment.Draw(
                panel,
                rule,
                panel.Rows / 3,
                staggered: k % repeats % 2 == 1,
                new Rng(5, k)
            );
            Estimate estimate = Work.OnOneThread(() => method.Estimate(new Panel(experiment.Grid)));
            return new Trial(estimate.Att - experiment.Truths(estimate)[0], estimate.BiasCorrection?.Shift ?? 0);
        }
        return [.. Work.None.Map(panels.Length * repeats, Draw).Chunk(repeats)];
    }

    private static string[] Scores(Trial[][] trials, Trial[][] baseline, Func<Trial, double> errorOf)
    {
        double LogRatio(Trial[] own, Trial[] other) =>
            Math.Log(Stats.Rms(own.Select(errorOf)) / Stats.Rms(other.Select(trial => trial.Error)));
        double BiasOf(Trial[] own)
        {
            double[] errors = [.. own.Select(errorOf)];
            return Math.Abs(Vec.Centre(errors)) / Vec.Rms(errors);
        }
        return [$"{Math.Exp(trials.Zip(baseline, LogRatio).Average()):F2}", $"{trials.Average(BiasOf):F2}"];
    }

    /// <summary>The error of one estimate, and how far its bias correction moved it.</summary>
    private sealed record Trial(double Error, double Shift);
}
