using RnnCounterfactual.Contract;
using RnnCounterfactual.Files.Keeping;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// An estimate from a <see cref="FitStore"/>, with its 95% intervals. Its numbers are those of a fresh fit. It has no
/// tables of weights or placebos.
/// </summary>
public sealed class KeptEstimate
{
    private const double Alpha = 0.05;

    // The kept numbers are the predictions, and then the two limits and the p-value of each effect.
    private const int NumbersPerEffect = 3;

    private const string Signs = "signs";
    private const string Shares = "shares";
    private const string Rolling = "rolling";
    private const string Errors = "standard-errors";

    internal KeptEstimate(PreparedPanel prepared, FitOutcome outcome)
    {
        var (units, periods) = (prepared.Grid.UnitCount, prepared.Grid.PeriodCount);
        Matrix? Cells(string part) =>
            outcome.Parts.TryGetValue(part, out double[]? own) ? new(units, periods, own) : null;
        var fit = new Counterfactual(new Matrix(units, periods, outcome.Numbers[..(units * periods)]))
        {
            Warnings = outcome.Notes,
            Signs = outcome.Parts.GetValueOrDefault(Signs),
            Shares = Cells(Shares),
            Rolling = Cells(Rolling) is { } rolling ? new(rolling) : null,
        };
        Estimate = new Estimate(prepared.Method, prepared.Panel, fit);

        Interval?[] intervals = [.. outcome.Numbers[(units * periods)..].Chunk(NumbersPerEffect).Select(Unpack)];
        double?[]? errors = outcome.Parts.GetValueOrDefault(Errors)?.Select(Known).ToArray();
        Inference =
            intervals.Length == 0
                ? null
                : new InferenceResult(
                    outcome.Procedure ?? "randomization",
                    Alpha,
                    Estimate,
                    intervals,
                    null,
                    [],
                    errors
                );
    }

    /// <summary>The estimate.</summary>
    public Estimate Estimate { get; }

    /// <summary>Its intervals, if they were asked for.</summary>
    public InferenceResult? Inference { get; }

    internal static FitOutcome Compute(Panel panel, Method method, Inference? inference, CancellationToken cancellation)
    {
        Estimate estimate = method.Estimate(panel, null, cancellation);
        Counterfactual fit = estimate.Fit;
        InferenceResult? result = inference?.Run(estimate, Alpha, null, cancellation);
        IEnumerable<double> intervals = (result?.Effects ?? []).SelectMany(effect => Pack(effect.Interval));
        (string Name, double[]? Values)[] parts =
        [
            (Signs, fit.Signs),
            (Shares, fit.Shares?.Data),
            (Rolling, fit.Rolling?.Value.Data),
            (Errors, result?.Effects.Select(effect => effect.StandardError ?? double.NaN).ToArray()),
        ];
        return new FitOutcome([.. fit.Predictions.Data, .. intervals], [.. fit.Warnings, .. result?.Warnings ?? []])
        {
            Parts = parts.Where(part => part.Values is not null).ToDictionary(part => part.Name, part => part.Values!),
            Procedure = result?.Procedure,
        };
    }

    private static double? Known(double value) => double.IsNaN(value) ? null : value;

    private static double[] Pack(Interval? interval) =>
        interval is var (lower, upper, pValue) ? [lower, upper, pValue] : Vec.Filled(NumbersPerEffect, double.NaN);

    private static Interval? Unpack(double[] numbers) =>
        numbers is [var lower, var upper, var pValue and not double.NaN] ? new Interval(lower, upper, pValue) : null;
}
