using System.Globalization;
using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty;
using RnnCounterfactual.Uncertainty.Analytic;
using RnnCounterfactual.Uncertainty.Bands;
using RnnCounterfactual.Uncertainty.EventStudies;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual;

/// <summary>An estimate's effects with their intervals.</summary>
public sealed class InferenceResult
{
    private const double Power = 0.8;

    // A covariance needs draws that have every horizon, so one that more than a fifth of them lack is left out.
    private const int DrawsPerGap = 5;
    private const int FewestDraws = 3;

    private static readonly Dictionary<EffectKind, string> KindNames = Enum.GetValues<EffectKind>()
        .ToDictionary(kind => kind, kind => Wording.Kebab(kind.ToString()).Replace('-', '_'));

    /// <param name="procedure">The procedure's name.</param>
    /// <param name="alpha">One less the level.</param>
    /// <param name="estimate">The estimate.</param>
    /// <param name="intervals">One for each effect, or null where the procedure gives none.</param>
    /// <param name="errors">Draws of the estimation error by effect, if the procedure has them.</param>
    /// <param name="warnings">What the procedure has to say.</param>
    /// <param name="standardErrors">One for each effect, where they come from a formula and not from the draws.</param>
    internal InferenceResult(
        string procedure,
        double alpha,
        Estimate estimate,
        Interval?[] intervals,
        Matrix? errors,
        IEnumerable<string> warnings,
        double?[]? standardErrors = null
    )
    {
        Procedure = procedure;
        Alpha = alpha;
        Errors = errors;
        double? Spread(int k) => errors is { Rows: > 1 } && Stats.Sd(errors.Column(k)) is >= 0 and var sd ? sd : null;
        Effect WithErrors(Effect effect, int k) =>
            effect with
            {
                Interval = intervals[k],
                StandardError = standardErrors is null ? Spread(k) : standardErrors[k],
            };
        Effects = [.. estimate.Effects.Select(WithErrors)];
        Warnings = [.. warnings];
    }

    /// <summary>The name of the procedure.</summary>
    public string Procedure { get; }

    /// <summary>
    /// Where the placebos came from; null for a procedure other than <see cref="RandomizationTest"/>.
    /// </summary>
    public PlaceboFits? Placebos { get; internal init; }

    /// <summary>The forecast's record at earlier dates; null for a procedure other than <see cref="ForecastInference"/>.</summary>
    public PlaceboDates? PlaceboDates { get; internal init; }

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

    /// <summary>The overall effect's, by the same rule as its interval; NaN if the procedure has none.</summary>
    public double StandardError => Effects[0].StandardError ?? double.NaN;

    /// <summary>
    /// The constant effect against which the test has 80% power; NaN if it has no bounded interval or no draws.
    /// </summary>
    public double MinimumDetectableEffect
    {
        get
        {
            if (Influences is [{ Allowance: var allowance }, ..])
                return (Stats.Critical(Alpha) * allowance.Stretch(Alpha) + Stats.Critical(2 * (1 - Power)))
                    * StandardError;
            if (Errors is not { Rows: > 1 } || !Interval.IsBounded)
                return double.NaN;
            double[] errors = Errors.Column(0);
            double halfWidth = (Interval.Upper - Interval.Lower) / 2;
            double ofDraws = Stats.Quantile([.. errors, .. errors.Select(error => -error)], Power);
            double ofRule = IsCalibrated ? Calibrated.Critical(2 * (1 - Power)) * StandardError : 0;
            return halfWidth + Math.Max(ofDraws, ofRule);
        }
    }

    internal Matrix? Errors { get; }

    /// <summary>Whether its intervals follow the default's <see cref="Calibrated"/> rule.</summary>
    internal bool IsCalibrated { get; init; }

    /// <summary>For a procedure with draws: their number, or that of the blocks behind them if it is less.</summary>
    internal int EffectiveDraws => Math.Min(IndependentDraws, Errors!.Rows);

    /// <summary>Whether it follows the default's rule, and has enough placebos for that rule's band.</summary>
    internal bool HasCalibratedBand => IsCalibrated && EffectiveDraws >= Calibrated.FewestForABand;

    /// <summary>What the overall effect's placebos were scaled by.</summary>
    internal Scaling Scaling { get; init; }

    /// <summary>The mean of the overall effect's placebos, where they are shifted to controls like the treated units.</summary>
    internal double? SelectionBias { get; init; }

    /// <summary>The effects' influence functions, where the errors come from formulas.</summary>
    internal LinearEstimate?[]? Influences { get; init; }

    /// <summary>A Poisson model's overall effect, as the log of a ratio.</summary>
    internal LinearEstimate? LogRatio { get; init; }

    /// <summary>The effects by cohort and period, where the treatment is a dose.</summary>
    internal StaggeredEffects? OfDoses { get; init; }

    /// <summary>The gaps before and after adoption, where the errors come from formulas.</summary>
    internal EffectPath? EventStudy { get; init; }

    /// <summary>The errors of the event study's leads, where the procedure's draws have them.</summary>
    internal Lazy<LeadErrors>? LeadErrors { get; init; }

    /// <summary>Every lead and lag with its influence function, where the errors come from formulas.</summary>
    internal Lazy<EventEstimate[]>? EventEstimates { get; init; }

    /// <summary>Whether did's leads among those are the coefficients of its pre-trend regression.</summary>
    internal bool HasRegressionLeads { get; init; }

    /// <summary>The bootstrap for the band around those.</summary>
    internal MultiplierBootstrap? Multipliers { get; init; }

    /// <summary>The test of parallel trends before adoption, where the errors come from formulas.</summary>
    internal PreTest? PreTest { get; init; }

    /// <summary>The units that each draw treats, where the draws are placebos.</summary>
    internal int[][]? DrawnUnits { get; init; }

    /// <summary>How many independent units or clusters the draws are made of.</summary>
    internal int IndependentDraws { get; init; } = int.MaxValue;

    /// <summary>
    /// The effects by time since adoption, with their covariance. Analytic errors add the periods before adoption.
    /// </summary>
    /// <exception cref="InputException">The procedure has no draws, or too few.</exception>
    public EffectPath Path()
    {
        if (EventStudy is not null)
            return EventStudy;
        InputException.Unless(
            Errors is not null,
            $"The inference '{Procedure}' has no draws to estimate a covariance from. "
                + "Use 'placebo' or 'bootstrap'."
        );
        int[] all = Vec.Where(Effects.Count, k => Effects[k].Kind == EffectKind.EventTime);
        int[] kept = Array.FindAll(all, HasSpread);
        double Horizon(int effect) => double.Parse(Effects[effect].Label, CultureInfo.InvariantCulture);
        string leftOut =
            $"Left {Wording.Count(all.Length - kept.Length, "horizon")} out of the bands, because many draws "
            + "have no observation there.";
        return Jointly(kept, Array.ConvertAll(kept, Horizon), kept.Length == all.Length ? [] : [leftOut])
            ?? throw new InputException("Too few draws cover the effect path to estimate its covariance.");
    }

    /// <summary>
    /// The differences between the effects of cohorts, and of subgroups, with a test that all are equal. It is empty
    /// where the procedure cannot compare them.
    /// </summary>
    public Table Differences() => GroupDifferences.Of(this);

    /// <summary>Whether an effect has a formula for its error, or enough draws.</summary>
    internal bool HasSpread(int effect) =>
        Influences?[effect] is not null
        || (Errors is not null && Errors.Column(effect).Count(double.IsNaN) <= Errors.Rows / DrawsPerGap);

    /// <summary>Some effects with the covariance of their draws; null if too few draws have them all.</summary>
    internal EffectPath? Jointly(int[] effects, double[] horizons, params string[] warnings)
    {
        double[] estimates = Array.ConvertAll(effects, effect => Effects[effect].Value);

        Matrix draws = Errors!.PickColumns(effects);
        int[] complete = Vec.Where(draws.Rows, draw => !draws[draw].Contains(double.NaN));
        draws = draws.PickRows(complete);
        if (effects.Length == 0 || draws.Rows < FewestDraws)
            return null;
        return new EffectPath(horizons, estimates, Stats.Covariance(draws).ToArray())
        {
            Draws = Math.Min(draws.Rows, IndependentDraws),
            Errors = new PathDraws(draws, DrawnUnits?.Pick(complete)),
            Warnings = warnings,
        };
    }

    /// <summary>The effects as a table.</summary>
    public Table EffectsTable() => TableOf(Effects);

    /// <summary>The overall effect with its standard error, confidence interval and p-value.</summary>
    public override string ToString() => EstimateText.Of("ATT", Effects[0].Value, StandardError, Interval, Alpha);

    internal static Table TableOf(IEnumerable<Effect> effects) =>
        Table.Of("effects", "kind,label,effect,lower,upper,p_value,cells,se", effects, Row);

    private static object?[] Row(Effect effect)
    {
        Interval? interval = effect.Interval;
        return
        [
            KindNames[effect.Kind],
            effect.Label,
            effect.Value,
            interval?.Lower,
            interval?.Upper,
            interval?.PValue,
            effect.Cells,
            effect.StandardError,
        ];
    }
}
