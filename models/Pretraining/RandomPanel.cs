using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Pretraining;

/// <summary>
/// Draws a data-generating process at random, then a panel from it. The family aims to be broad and holds no real data:
/// factors of several kinds, local shocks, persistent and white noise, unequal and changing volatility, convergence,
/// seasons, growth in levels, breaks, outliers, counts, rare events, amounts that are often zero, and stale stretches.
/// </summary>
internal sealed class RandomPanel(Rng rng, int units, int periods)
{
    private readonly bool heavyTails = rng.Chance(0.5);
    private readonly int season = rng.Chance(0.3) ? SharedMovements.SeasonLength(rng) : 1;

    // Growth rates, returns, weather and sales are mostly noise around a steady level.
    private readonly bool isNoisy = rng.Chance(0.2);

    public Matrix Draw()
    {
        var y = new Matrix(units, periods);
        double[] size = rng.Normals(units);
        double inequality = rng.Uniform(0.05, 0.7);
        double link = rng.Uniform(-0.7, 0.7);
        double[] volatility = Vec.Of(units, i =>
            Math.Exp(inequality * (link * size[i] + Math.Sqrt(1 - link * link) * rng.Normal()))
        );
        double fading = rng.Chance(0.5) ? rng.Uniform(-1.8, 0.8) : 0;
        double[] calm = Vec.Of(periods, t => Math.Exp(fading * t / periods));

        AddOwnProcess(y, volatility, calm);
        AddFactors(y, size, volatility, calm);
        if (rng.Chance(0.25))
            SharedMovements.AddLocalShocks(y, rng);
        double spread = Vec.Rms(y.DoubleCentred().Data);
        double levels = spread * rng.LogUniform(0.3, 15);
        double convergence = rng.Chance(isNoisy ? 0.1 : 0.5)
            ? rng.Uniform(-0.25, 1) * rng.LogUniform(0.2, 5) / periods
            : 0;
        // Convergence may wear off the initial gaps alone, or every deviation.
        double[] worn = Vec.Of(periods, t => Math.Exp(-convergence * t));
        double[] all = rng.Chance(0.5) ? worn : Vec.Of(periods, _ => 1.0);
        double[] common = Process(rng.Below(5), calm);
        double commonSize = spread * rng.LogUniform(0.3, 5) / Stats.Sd(common);
        double trend = rng.Chance(isNoisy ? 0.2 : 0.6) ? spread * rng.LogUniform(1, 25) / periods : 0;
        double unequalResponse = rng.Chance(0.5) ? rng.LogUniform(0.03, 0.5) : 0;
        for (int i = 0; i < units; i++)
        {
            double response = 1 + unequalResponse * rng.Normal();
            double growth = 1 + 0.3 * unequalResponse * rng.Normal();
            for (int t = 0; t < periods; t++)
                y[i, t] =
                    y[i, t] * all[t]
                    + levels * size[i] * worn[t]
                    + response * commonSize * common[t]
                    + growth * trend * t;
        }
        if (season > 1 && rng.Chance(0.7))
            SharedMovements.AddSeasons(y, season, rng);
        if (rng.Chance(0.15))
            AddBreaks(y, spread);
        if (rng.Chance(0.15))
            Reporting.AddOutliers(y, rng);
        if (rng.Chance(0.15))
            y = Reporting.AsEvents(y, rng);
        else if (rng.Chance(0.08))
            y = Reporting.AsCounts(y, rng);
        else if (rng.Chance(0.27))
        {
            double logSpread = rng.Uniform(0.25, 1.2) / Stats.Sd(y.Data);
            y = y.Map(v => Math.Exp(Math.Clamp(v * logSpread, -8, 8)));
        }
        if (rng.Chance(0.08))
            Reporting.MakeStale(y, rng);
        return y;
    }

    private double Shock() => rng.Normal() * (heavyTails ? Math.Exp(0.5 * rng.Normal() - 0.25) : 1);

    /// <summary>
    /// A sum of a persistent part, white noise, a drift and a season, in shares that differ between panels.
    /// </summary>
    private void AddOwnProcess(Matrix y, double[] volatility, double[] calm)
    {
        bool isWalk = !isNoisy && rng.Chance(0.45);
        double persistence = isWalk ? 1 : 1 - rng.LogUniform(0.02, 0.7);
        double momentum = rng.Chance(isNoisy ? 0.1 : 0.55) ? rng.Uniform(0, 0.8) : 0;
        double noise = rng.Chance(isWalk ? 0.35 : 0.7) ? rng.LogUniform(0.3, 4) : 0;
        if (isNoisy)
            noise = rng.LogUniform(2, 20);
        double drift = rng.Chance(isNoisy ? 0.15 : 0.55) ? rng.LogUniform(0.04, 0.7) : 0;
        double driftPersistence = 1 - rng.LogUniform(0.005, 0.15);
        double seasonality = season > 1 ? (1 + noise) * rng.LogUniform(0.1, 2.5) : 0;
        double sharedSeason = rng.Uniform(0, 2);
        double variety = rng.Uniform(0, 0.5);
        double[] shared = rng.Normals(season);
        for (int i = 0; i < units; i++)
        {
            double[] pattern = rng.Normals(season);
            double level = 0;
            double push = 0;
            double slope = drift * rng.Normal();
            double own = Math.Pow(persistence, Math.Exp(variety * rng.Normal()));
            double white = noise * Math.Exp(0.5 * variety * rng.Normal());
            double amplitude = seasonality * Math.Exp(0.5 * rng.Normal());
            double walked = 0;
            for (int t = -20; t < periods; t++)
            {
                double scale = calm[Math.Max(t, 0)];
                push = momentum * push + scale * Shock() * Math.Sqrt(1 - momentum * momentum);
                slope =
                    driftPersistence * slope
                    + drift * Math.Sqrt(1 - driftPersistence * driftPersistence) * rng.Normal();
                level = own * level + push;
                walked += scale * slope;
                if (t >= 0)
                    y[i, t] =
                        volatility[i]
                        * (
                            level
                            + walked
                            + white * scale * Shock()
                            + amplitude * (pattern[t % season] + sharedSeason * shared[t % season])
                        );
            }
        }
    }

    private void AddFactors(Matrix y, double[] size, double[] volatility, double[] calm)
    {
        Matrix changes = y.Slice(1, periods).Minus(y.Slice(0, periods - 1));
        double ownLevel = Vec.Rms(y.DoubleCentred().Data);
        double ownChange = Vec.Rms(changes.Data);
        double strength = rng.LogUniform(0.15, 2.5);
        double decay = rng.Uniform(0.5, 1);
        bool likeOwn = rng.Chance(0.6);
        for (int k = 0, count = rng.Between(0, 6); k < count; k++, strength *= decay)
        {
            double[] factor = Process(isNoisy && rng.Chance(0.7) ? 0 : rng.Below(5), calm);
            // Sized so that neither its level nor its changes swamp the unit's own, or by its level alone.
            double scale =
                strength
                * Math.Min(
                    ownLevel / Stats.Sd(factor),
                    likeOwn ? ownChange / Series.Change(factor, 1, periods) : double.MaxValue
                );
            double share = rng.Chance(0.4) ? rng.Uniform(0.1, 0.5) : 1;
            double link = rng.Chance(0.3) ? rng.Uniform(-1, 1) : 0;
            for (int i = 0; i < units; i++)
            {
                double loading =
                    share < 1
                        ? (rng.Chance(share) ? (1 + 0.4 * rng.Normal()) / Math.Sqrt(share) : 0)
                        : link * size[i] + Math.Sqrt(1 - link * link) * rng.Normal();
                Vec.AddScaled(y[i], scale * loading * Math.Sqrt(volatility[i]), factor);
            }
        }
    }

    /// <summary>A stationary series, a random walk, a smooth walk, a cycle, or a walk with jumps.</summary>
    private double[] Process(int kind, double[] calm)
    {
        double level = 0;
        double push = 0;
        double persistence =
            kind == 0 ? rng.Uniform(0, 0.95)
            : kind == 3 ? rng.Uniform(0.6, 0.95)
            : 1;
        double momentum =
            kind == 2 ? rng.Uniform(0.5, 0.98)
            : kind == 3 ? rng.Uniform(0.3, 0.8)
            : 0;
        double[] series = Vec.Of(periods + 20, t =>
        {
            push = momentum * push + calm[Math.Max(t - 20, 0)] * Shock() * (kind == 4 && rng.Chance(0.06) ? 6 : 1);
            return level = persistence * level + push;
        })[20..];
        Vec.Centre(series);
        return series;
    }

    /// <summary>Some units have a crisis or a boom of their own, which lasts or fades.</summary>
    private void AddBreaks(Matrix y, double spread)
    {
        double share = rng.Uniform(0.1, 0.6);
        double persistence = rng.Uniform(0.7, 1.05);
        foreach (int i in Vec.Where(units, _ => rng.Chance(share)))
        {
            double size = 2 * spread * Shock();
            for (int t = rng.Below(periods); t < periods; t++, size *= Math.Min(persistence, 1))
                y[i, t] += size;
        }
    }
}
