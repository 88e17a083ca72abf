using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Benchmarks;

/// <summary>Coverage of the default test on simulated wide panels, where the placebos are cross-fitted.</summary>
internal static class WideCoverage
{
    private const int Periods = 12;

    /// <param name="draws">Draws for each design.</param>
    /// <param name="method">The method's name.</param>
    /// <param name="designs">
    /// Each is RULE/TREATED/UNITS, with the rules of <see cref="Selection"/>, and may end in /refit.
    /// </param>
    public static void Run(int draws, string method, string[] designs)
    {
        Markdown.Header("method", "design", "draws", "covers", "width", "power", "horizons", "units", "leads", "band");
        foreach (string[] parts in designs.Select(design => design.Split('/')))
        {
            int treated = int.Parse(parts[1], null);
            int units = int.Parse(parts[2], null);
            PlaceboFits fits = parts is [.., "refit"] ? PlaceboFits.Refit : PlaceboFits.Automatic;
            Selection.Outcome Draw(int k)
            {
                var rng = new Rng(11, k);
                var experiment = Experiment.Draw(Panel(units, rng), parts[0], treated, staggered: k % 2 == 1, rng);
                return Work.OnOneThread(() => Selection.Judge(SettingsText.Method(method), experiment, fits));
            }
            Markdown.Row([method, string.Join('/', parts), .. Selection.Summary([Work.None.Map(draws, Draw)])]);
        }
    }

    /// <summary>Two factors, and skewed, persistent noise whose size differs between units.</summary>
    private static Matrix Panel(int units, Rng rng)
    {
        Matrix outcomes = Simulated.Factors(units, Periods, rng, rank: 2, noise: 0);
        for (int unit = 0; unit < units; unit++)
        {
            double size = Math.Exp(rng.Normal() / 2);
            double noise = 0;
            for (int t = 0; t < Periods; t++)
            {
                noise = noise / 2 - Math.Log(1 - rng.Uniform()) - 1;
                outcomes[unit, t] += size * noise;
            }
        }
        return outcomes;
    }
}
