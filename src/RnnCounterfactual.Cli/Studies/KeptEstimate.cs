namespace RnnCounterfactual.Cli;

/// <summary>An estimate and its intervals, rebuilt from what a <see cref="JobStore"/> keeps: the predictions, then three numbers for each effect.</summary>
internal sealed class KeptEstimate
{
    public KeptEstimate(Panel panel, Method method, JobStore.Outcome outcome)
    {
        Panel prepared = method.Prepare(panel);
        int cells = prepared.Grid.Outcomes.Data.Length;
        Estimate = new Estimate(method, prepared, new Counterfactual(new Matrix(prepared.Units.Count, prepared.Periods.Count, outcome.Numbers[..cells])) { Warnings = outcome.Notes });
        Inference = outcome.Numbers.Length == cells ? null
            : new InferenceResult("randomization", 0.05, Estimate, [.. outcome.Numbers[cells..].Chunk(3).Select(n => double.IsNaN(n[2]) ? null : new Interval(n[0], n[1], n[2]))], null, []);
    }

    public Estimate Estimate { get; }

    public InferenceResult? Inference { get; }

    public static JobStore.Outcome Compute(Panel panel, Method method, Inference? inference, Work work)
    {
        Estimate estimate = method.Run(method.Prepare(panel), work);
        InferenceResult? result = inference?.Run(estimate, 0.05, work);
        return new([.. estimate.Fit.Predictions.Data, .. (result?.Effects ?? []).SelectMany(e => e.Interval is { } i ? [i.Lower, i.Upper, i.PValue] : new[] { double.NaN, double.NaN, double.NaN })],
            [.. estimate.Fit.Warnings, .. result?.Warnings ?? []]);
    }

    /// <summary>The effects side by side, in the columns that the studies share.</summary>
    public static Table TableOf(string name, IEnumerable<KeptEstimate> fits) => Table.Of(name, "method,treated_units,att,lower,upper,p_value", fits, f =>
        [f.Estimate.Method.Name, f.Estimate.Layout.Slots.Length, f.Estimate.Att, f.Inference?.Interval.Lower, f.Inference?.Interval.Upper, f.Inference?.Interval.PValue]);
}
