using System.Runtime.InteropServices;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.StateSpace;

/// <summary>How well a model has forecast so far, and how large its errors are now.</summary>
/// <param name="Score">The log likelihood of its one-step errors, under Student's t.</param>
/// <param name="Scale">The recent variance of those errors, over the one that the model gives them.</param>
internal readonly record struct Standing(double Score, double Scale);

/// <summary>A model's forecast of a window's mean, from the periods before it.</summary>
internal readonly record struct WindowForecast(Standing Standing, double Mean, double Variance);

/// <summary>One model, run through a series' history.</summary>
internal sealed class ModelFit
{
    // Errors count by Student's t with these degrees of freedom, so that one wild period does not choose the model.
    private const double Degrees = 4;
    private const int ScaleSteps = 10;

    // The present size of the errors is a mean in which each period counts this much less than the next.
    private const double Memory = 0.95;

    // An error beyond this many typical ones moves the state the less the larger it is. So a holiday is not taken for a
    // shift, while a real shift is followed within a few periods, since the state's variance grows meanwhile.
    private const double OutlierSize = 3;

    // The typical error is known well enough for that after this many.
    private const int WarmUp = 8;

    /// <summary>Each one-step error's square over its variance.</summary>
    private readonly List<double> squares = [];
    private double sumOfLogVariances;

    /// <param name="model">The model.</param>
    /// <param name="data">The series.</param>
    /// <param name="windows">Earlier stretches of the history, to be forecast from what came before each.</param>
    public ModelFit(StructuralModel model, SeriesData data, Range[] windows)
    {
        Filter = new KalmanFilter(model, data);
        OneStep = Vec.Filled(data.History.Length, double.NaN);
        Windows = new WindowForecast[windows.Length];
        var typical = new RecentMean();
        bool hasLevel = false;
        for (int t = 0, window = 0; t < data.History.Length; t++)
        {
            if (window < windows.Length && windows[window].Start.Value == t)
                Windows[window] = ForecastOf(data.History[windows[window++]]);
            Filter.Advance();
            OneStep[t] = hasLevel ? Filter.Forecast : double.NaN;
            double error = data.History[t] - Filter.Forecast;
            if (double.IsNaN(error))
                continue;

            double square = error * error / Filter.Variance;
            double limit =
                squares.Count >= WarmUp && typical.Value > 0
                    ? OutlierSize * OutlierSize * typical.Value
                    : double.PositiveInfinity;
            if (hasLevel)
            {
                squares.Add(square);
                sumOfLogVariances += Math.Log(Filter.Variance);
                typical = typical.With(Math.Min(square, limit));
            }
            Filter.Update(error, weight: square > limit ? limit / square : 1);
            hasLevel = true;
        }
        Standing = Judged();
    }

    /// <summary>At the end of the history.</summary>
    public KalmanFilter Filter { get; }

    public Standing Standing { get; }

    /// <summary>The forecast of each period of the history, from those before it.</summary>
    public double[] OneStep { get; }

    public WindowForecast[] Windows { get; }

    private WindowForecast ForecastOf(double[] outcomes)
    {
        bool[] isSeen = Array.ConvertAll(outcomes, double.IsFinite);
        double mean = Stats.Mean(Filter.Forecasts(outcomes.Length).Where((_, h) => isSeen[h]));
        return new WindowForecast(Judged(), mean, Filter.VarianceOfMean(isSeen));
    }

    private Standing Judged()
    {
        // A series that a model fits exactly would have no scale at all.
        const double Rounding = 1e-20;
        ReadOnlySpan<double> all = CollectionsMarshal.AsSpan(squares);
        double scale = Rounding + Vec.Mean(all);
        for (int step = 0; step < ScaleSteps; step++)
        {
            double sum = 0;
            foreach (double square in all)
                sum += square / (Degrees * scale + square);
            scale = Rounding + scale * (Degrees + 1) * sum / all.Length;
        }

        double misfit = 0;
        var recent = new RecentMean();
        foreach (double square in all)
        {
            misfit += Math.Log(1 + square / (Degrees * scale));
            recent = recent.With(square);
        }
        double score = -(sumOfLogVariances + all.Length * Math.Log(scale) + (Degrees + 1) * misfit) / 2;
        return all.IsEmpty ? default : new Standing(score, recent.Value);
    }

    private readonly record struct RecentMean(double Sum, double Weight)
    {
        public double Value => Sum / Weight;

        public RecentMean With(double next) => new(Memory * Sum + next, Memory * Weight + 1);
    }
}
