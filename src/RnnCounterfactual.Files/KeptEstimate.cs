using RnnCounterfactual.Files.Keeping;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// An estimate from a <see cref="FitStore"/>, with its 95% intervals. It has no tables of weights or placebos.
/// </summary>
public sealed class KeptEstimate
{
    private const double Alpha = 0.05;

    // The kept numbers are the predictions, and then the two limits and the p-value of each effect.
    private const int NumbersPerEffect = 3;

    internal KeptEstimate(Panel panel, Method method, FitOutcome outcome)
    {
        Panel prepared = method.Prepare(panel);
        int cells = prepared.Grid.Outcomes.Data.Length;
        var predictions = new Matrix(prepared.Units.Count, prepared.Periods.Count, outcome.Numbers[..cells]);
        Estimate = new Estimate(method, prepared, new Counterfactual(predictions) { Warnings = outcome.Notes });

        Interval?[] intervals = [.. outcome.Numbers[cells..].Chunk(NumbersPerEffect).Select(Unpack)];
        Inference =
            intervals.Length == 0 ? null : new InferenceResult("randomization", Alpha, Estimate, intervals, null, []);
    }

    /// <summary>The estimate.</summary>
    public Estimate Estimate { get; }

    /// <summary>Its intervals, if they were asked for.</summary>
    public InferenceResult? Inference { get; }

    internal static FitOutcome Compute(Panel panel, Method method, Inference? inference, CancellationToken cancellation)
    {
        Estimate estimate = method.Estimate(panel, null, cancellation);
        InferenceResult? result = inference?.Run(estimate, Alpha, null, cancellation);
        IEnumerable<double> intervals = (result?.Effects ?? []).SelectMany(effect => Pack(effect.Interval));
        return new FitOutcome(
            [.. estimate.Fit.Predictions.Data, .. intervals],
            [.. estimate.Fit.Warnings, .. result?.Warnings ?? []]
        );
    }

    private static double[] Pack(Interval? interval) =>
        interval is var (lower, upper, pValue) ? [lower, upper, pValue] : Vec.Filled(NumbersPerEffect, double.NaN);

    private static Interval? Unpack(double[] numbers) =>
        numbers is [var lower, var upper, var pValue and not double.NaN] ? new Interval(lower, upper, pValue) : null;
}
