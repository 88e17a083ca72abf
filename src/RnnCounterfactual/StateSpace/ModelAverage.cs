using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.StateSpace;

/// <summary>The forecast of one series by all structural models, each weighted by how well it forecast the history.</summary>
internal sealed class ModelAverage
{
    // The models are all somewhat wrong, so their likelihoods are raised to this power, which spreads the weight.
    private const double Tempering = 0.65;

    // For the same reason, real errors are larger than the models expect, by this factor at placebo dates.
    private const double Widening = 1.1;

    // The forecast is tried at this many earlier dates at most, in the later half of the history and after this many
    // observations.
    private const int MostPlaceboDates = 12;
    private const int LeastBeforePlacebo = 8;

    private readonly SeriesData data;
    private readonly Range[] windows;
    private readonly ModelFit[] fits;
    private readonly double[] weights;

    /// <summary>Models by the periods from adoption on.</summary>
    private readonly Matrix forecasts;

    public ModelAverage(SeriesData data, Work work)
    {
        this.data = data;
        windows = PlaceboWindows();
        StructuralModel[] models = StructuralModel.For(data);
        fits = work.Map(models.Length, k => new ModelFit(models[k], data, windows), "structural models");
        weights = Weights(Array.ConvertAll(fits, fit => fit.Standing));
        forecasts = Matrix.OfRows(Array.ConvertAll(fits, fit => fit.Filter.Forecasts(Horizon)));
        double[] oneStep = Matrix.OfRows(Array.ConvertAll(fits, fit => fit.OneStep)).Combine(weights);
        Predictions = [.. oneStep, .. forecasts.Combine(weights)];
        Vec.Scale(Predictions, data.Scale, data.Origin);
    }

    /// <summary>Before adoption the one-step forecasts, and from then on the counterfactual.</summary>
    public double[] Predictions { get; }

    /// <summary>What the seasons' slots are.</summary>
    public string[] Seasons =>
        [
            .. data.Seasons.Select(season => season.Name),
            .. data.Waves.Columns > 0 ? (string[])["time of the year"] : [],
        ];

    private int Horizon => data.PeriodCount - data.History.Length;

    /// <summary>
    /// Draws by the periods from adoption on: the untreated outcome less its forecast. Each comes from one model, and
    /// each model has its share of them.
    /// </summary>
    public Matrix Errors(int draws, int seed, Work work)
    {
        double[] average = forecasts.Combine(weights);
        double[] cumulative = [.. weights];
        for (int k = 1; k < cumulative.Length; k++)
            cumulative[k] += cumulative[k - 1];
        int[] modelOf = Vec.Of(draws, draw => Array.FindIndex(cumulative, sum => sum >= (draw + 0.5) / draws));
        var samplers = modelOf
            .Distinct()
            .ToDictionary(model => model, model => fits[model].Filter.ErrorSampler(Horizon));
        double[] Draw(int draw)
        {
            int model = modelOf[draw];
            double[] errors = Vec.Minus(forecasts[model], average);
            Vec.AddScaled(
                errors,
                Math.Sqrt(fits[model].Standing.Scale),
                samplers[model](new Rng(seed, Streams.Forecasts + draw))
            );
            Vec.Scale(errors, Widening * data.Scale);
            return errors;
        }
        return Matrix.OfRows(work.Map(draws, Draw));
    }

    /// <summary>What the analysis would have found at earlier dates, at which there was no effect to find.</summary>
    public IEnumerable<PlaceboDate> PlaceboDates()
    {
        foreach (var (k, window) in windows.Index())
        {
            WindowForecast[] own = Array.ConvertAll(fits, fit => fit.Windows[k]);
            double[] shares = Weights(Array.ConvertAll(own, forecast => forecast.Standing));
            double average = Vec.Dot(shares, Array.ConvertAll(own, forecast => forecast.Mean));
            double effect = Stats.Mean(data.History[window]) - average;

            // The chance of an error as large, under one model.
            double Chance(WindowForecast forecast)
            {
                double spread = Math.Sqrt(forecast.Standing.Scale * forecast.Variance) + double.Epsilon;
                double Beyond(double size) =>
                    size < 0 ? 1 - Stats.TwoSidedP(size / spread) / 2 : Stats.TwoSidedP(size / spread) / 2;
                double reach = Math.Abs(effect) / Widening;
                return Beyond(reach - (forecast.Mean - average)) + Beyond(reach + (forecast.Mean - average));
            }
            double pValue = Vec.Dot(shares, Array.ConvertAll(own, Chance));
            yield return new PlaceboDate(
                window.Start.Value,
                window.End.Value - window.Start.Value,
                data.Scale * effect,
                pValue
            );
        }
    }

    private static double[] Weights(Standing[] standings)
    {
        double best = standings.Max(standing => standing.Score);
        double[] weights = Array.ConvertAll(standings, standing => Math.Exp(Tempering * (standing.Score - best)));
        Vec.Scale(weights, 1 / weights.Sum());
        return weights;
    }

    /// <summary>Windows as long as the real one, or a quarter of the history if that is shorter. They may overlap.</summary>
    private Range[] PlaceboWindows()
    {
        int history = data.History.Length;
        int length = Math.Clamp(history / 4, 1, Horizon);
        int[] seen = Vec.Where(history, t => double.IsFinite(data.History[t]));
        int[] starts = [.. seen.Skip(LeastBeforePlacebo).Where(t => t >= history / 2 && t + length <= history)];
        return
        [
            .. starts.Pick(Vec.EvenlySpaced(starts.Length, MostPlaceboDates)).Select(start => start..(start + length)),
        ];
    }
}

/// <summary>The analysis at a date before the real one.</summary>
/// <param name="Period">The first period that it takes as treated.</param>
/// <param name="Length">How many it takes so.</param>
/// <param name="Effect">The mean effect that it finds.</param>
/// <param name="PValue">Its p-value.</param>
internal sealed record PlaceboDate(int Period, int Length, double Effect, double PValue);
