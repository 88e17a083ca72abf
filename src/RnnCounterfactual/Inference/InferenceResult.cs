namespace RnnCounterfactual;

/// <summary>An estimate's effects with their intervals.</summary>
public sealed class InferenceResult
{
    /// <param name="procedure">The procedure's name.</param>
    /// <param name="alpha">One less the level.</param>
    /// <param name="estimate">The estimate.</param>
    /// <param name="intervals">One for each effect, or null where the procedure gives none.</param>
    /// <param name="errors">Draws of the estimation error by effect, if the procedure has them.</param>
    /// <param name="warnings">What the procedure has to say.</param>
    internal InferenceResult(string procedure, double alpha, Estimate estimate, Interval?[] intervals, Matrix? errors, IEnumerable<string> warnings)
    {
        (Procedure, Alpha, Errors) = (procedure, alpha, errors);
        Effects = [.. estimate.Effects.Zip(intervals, (effect, interval) => effect with { Interval = interval })];
        Warnings = [.. warnings];
    }

    /// <summary>The name of the procedure.</summary>
    public string Procedure { get; }

    /// <summary>One less the level of the intervals.</summary>
    public double Alpha { get; }

    /// <summary>The interval and p-value of the overall effect.</summary>
    public Interval Interval => Effects[0].Interval!;

    /// <summary>The estimate's effects, each with its pointwise interval where the procedure gives one.</summary>
    public IReadOnlyList<Effect> Effects { get; }

    /// <summary>Why a limit does not exist, and what else to bear in mind.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Placebo gaps and ranks, where the procedure has them.</summary>
    public IReadOnlyList<Table> Tables { get; internal init; } = [];

    /// <summary>The spread of the overall effect over the draws; NaN if the procedure has none.</summary>
    public double StandardError => Errors is { Rows: > 1 } ? Stats.Sd(Errors.Column(0)) : double.NaN;

    /// <summary>The smallest constant effect that the test would detect four times in five; NaN if it has no bounded interval or no draws.</summary>
    public double MinimumDetectableEffect => Errors is { Rows: > 1 } && Interval.IsBounded
        ? (Interval.Upper - Interval.Lower) / 2 + Stats.Quantile(Errors.Column(0).SelectMany(e => new[] { e, -e }), 0.8) : double.NaN;

    internal Matrix? Errors { get; }

    /// <summary>The effects by time since adoption, with their covariance over the draws.</summary>
    /// <exception cref="InputException">The procedure has no draws, or too few.</exception>
    public EffectPath Path()
    {
        InputException.Unless(Errors is not null, $"The inference '{Procedure}' has no draws to estimate a covariance from. Use 'randomization' or 'bootstrap'.");
        // Covariances need draws that have every horizon, so a horizon that many draws lack is left out.
        int[] all = Vec.Where(Effects.Count, k => Effects[k].Kind == EffectKind.EventTime);
        int[] kept = [.. all.Where(k => Errors.Column(k).Count(double.IsNaN) <= Errors.Rows / 5)];
        Matrix draws = Errors.PickColumns(kept);
        draws = draws.PickRows(Vec.Where(draws.Rows, q => !draws[q].Contains(double.NaN)));
        InputException.Unless(kept.Length > 0 && draws.Rows >= 3, $"Only {Text.Count(draws.Rows, "draw")} cover the effect path, which is too few to estimate its covariance.");
        return new EffectPath([.. kept.Select(k => double.Parse(Effects[k].Label, System.Globalization.CultureInfo.InvariantCulture))], [.. kept.Select(k => Effects[k].Value)], Stats.Covariance(draws).ToArray())
        {
            Draws = draws.Rows,
            Warnings = kept.Length == all.Length ? [] : [$"Left {Text.Count(all.Length - kept.Length, "horizon")} out of the bands, because many draws have no observation there."],
        };
    }

    /// <summary>The effects as a table.</summary>
    public Table EffectsTable() => TableOf(Effects);

    internal static Table TableOf(IEnumerable<Effect> effects) => Table.Of("effects", "kind,label,effect,lower,upper,p_value,cells", effects,
        e => [Text.Kebab(e.Kind.ToString()).Replace('-', '_'), e.Label, e.Value, e.Interval?.Lower, e.Interval?.Upper, e.Interval?.PValue, e.Cells]);
}
