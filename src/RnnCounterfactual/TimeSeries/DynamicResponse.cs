using RnnCounterfactual.Common;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.TimeSeries;

namespace RnnCounterfactual;

/// <summary>
/// The effect of a policy by horizon, under selection on observables (Liu, Cai, Fang and Lin, section 3.3).
/// </summary>
public sealed record DynamicResponse
{
    // With fewer units, clustered errors are too noisy to be the default.
    private const int EnoughClusters = 10;
    private const int FewestRowsPerLevel = 3;

    // A heavy row raises the estimate and its error together, so t's tails are lighter than Satterthwaite's count
    // implies. This multiple gives about 95% in simulated series of 100 to 600 periods.
    private const double DegreesPerEffectiveRow = 3;

    /// <summary>How the levels are compared.</summary>
    [Setting("How policy levels are compared.")]
    public ResponseEstimator Estimator { get; init; }

    /// <summary>The model of the policy.</summary>
    [Setting("The model of the policy's level.")]
    public PropensityModel Propensity { get; init; }

    /// <summary>
    /// Leaves out rows in which some level had a smaller chance than this. For a rare level it is scaled down.
    /// </summary>
    [Setting("Leave out rows in which some level had a smaller chance than this; less for a rare level.", 0, 0.5)]
    public double Trim { get; init; } = 0.025;

    /// <summary>Adds a dummy for each unit to both models.</summary>
    [Setting("Add a dummy for each unit to both models.")]
    public bool UnitEffects { get; init; }

    /// <summary>For AIPW: one outcome regression with a dummy for each level, and not one for each level.</summary>
    [Setting("For aipw: one outcome regression with level dummies, not one for each level.")]
    public bool PooledOutcome { get; init; }

    /// <summary>How the errors allow for dependence.</summary>
    [Setting("How errors allow for dependence between rows.")]
    public ResponseErrors Errors { get; init; }

    /// <summary>
    /// Takes the fitted models as known, as Jordà and Taylor (2016) do. By default the errors allow for their
    /// estimation, and for a short series.
    /// </summary>
    [Setting("Take the fitted models as known in the standard errors.")]
    public bool SimpleErrors { get; init; }

    /// <summary>The level that the others are compared with. By default "0", "false", "no" or "none".</summary>
    public string? Baseline { get; init; }

    /// <summary>Seeds the forest and the support vector machine.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>Estimates the response to each level at each horizon.</summary>
    /// <exception cref="InputException">There is no overlap, or too few rows at some horizon.</exception>
    public ResponseResult Estimate(
        PolicyData data,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Setting.Check(this);
        InputException.Unless(
            !PooledOutcome || Estimator == ResponseEstimator.Aipw,
            "pooled-outcome applies to the estimator 'aipw' only."
        );
        var sample = new PolicySample(data, Baseline, UnitEffects);
        InputException.Unless(
            Errors != ResponseErrors.Clustered || sample.UnitCount > 1,
            "Clustered errors need several units. Name the column of units, or use HAC errors."
        );
        List<string> warnings = [];
        int leftOut = data.Treatment.Count - sample.Rows.Length;
        if (leftOut > 0)
            warnings.Add(
                $"Left out {Wording.Count(leftOut, "row")} outside the range, or without the policy or a covariate."
            );

        var work = new Work(progress, cancellation);

        // Weighting alone must know how each regime sets the policy. AIPW has an outcome model for each.
        Matrix design = Estimator == ResponseEstimator.Ipw ? sample.PolicyDesignByRegime() : sample.PolicyDesign;
        PolicyPropensity? propensity =
            Estimator == ResponseEstimator.Means
                ? null
                : PolicyPropensity.Fit(Propensity, design, sample.Level, sample.Time, Seed, work);
        int[] kept = propensity is null
            ? Vec.Range(sample.Rows.Length)
            : PolicyOverlap.KeptRows(sample, propensity.Chances, Trim, warnings);
        bool isCommon = ResponseVariance.IsPolicyCommon(sample);
        if (isCommon)
        {
            warnings.Add(
                AllowsForCommonPolicy
                    ? "The units tend to have the policy in the same periods, so the errors allow for shocks "
                        + "that they share."
                    : "The units tend to have the policy in the same periods. "
                        + "These errors take the units as independent, and are too small if they share shocks."
            );
        }
        var scores = new ResponseScores(this, sample, propensity);
        ResponsePath[] responses =
        [
            .. from level in Enumerable.Range(1, sample.Levels.Length - 1)
            from regime in sample.Regimes
            select PathOf(sample, scores, kept, level, regime, isCommon),
        ];
        return new ResponseResult(responses, PolicyOverlap.ToTable(sample, propensity?.Chances, kept), warnings);
    }

    private bool AllowsForCommonPolicy => Errors == ResponseErrors.Auto && !SimpleErrors;

    private ResponsePath PathOf(
        PolicySample sample,
        ResponseScores scores,
        int[] kept,
        int level,
        string regime,
        bool isCommon
    )
    {
        bool isClustered =
            Errors == ResponseErrors.Clustered || (Errors == ResponseErrors.Auto && sample.UnitCount >= EnoughClusters);
        int horizons = sample.Horizons.Count;
        double[] effects = new double[horizons];
        int[] observations = new int[horizons];
        double fewestRows = double.PositiveInfinity;
        var influences = new Matrix(horizons, sample.Rows.Length);
        for (int h = 0; h < horizons; h++)
        {
            int[] observed = [.. kept.Where(row => !double.IsNaN(sample.Outcomes[h, row]))];
            int[] rows = [.. observed.Where(row => sample.Regime[row] == regime)];
            RequireRows(sample, rows, h, level: 0, regime);
            RequireRows(sample, rows, h, level, regime);
            var (effect, influence, effectiveRows) = scores.Of(rows, sample.Outcomes.Row(h), level);
            fewestRows = Math.Min(fewestRows, DegreesPerEffectiveRow * effectiveRows);
            effects[h] = effect;
            observations[h] = rows.Length;

            // Stata's small-sample factor, for a regression of the scores on the regimes.
            double groups = isClustered ? observed.DistinctBy(row => sample.Unit[row]).Count() : observed.Length;
            double factor = groups / (groups - 1) * (observed.Length - 1) / (observed.Length - sample.Regimes.Length);
            Vec.AddScaled(influences[h], Math.Sqrt(factor), influence);
        }

        Matrix byRow = influences.Transpose();
        ResponseVariance variance = isClustered
            ? ResponseVariance.Clustered(byRow, sample)
            : ResponseVariance.NeweyWest(byRow, sample);
        if (isCommon && AllowsForCommonPolicy)
        {
            ResponseVariance[] both = [variance, ResponseVariance.AcrossUnits(byRow, sample)];
            variance = both.MaxBy(candidate => candidate.Covariance.Diagonal().Sum())!;
        }

        // A variance is no better known than its windows or clusters allow, nor than the rows that carry the estimate.
        double degrees = isClustered
            ? Math.Min(variance.Degrees, fewestRows)
            : 1 / (1 / variance.Degrees + 1 / fewestRows);
        int? asPublished = isClustered ? sample.UnitCount : null;
        var path = new EffectPath([.. sample.Horizons], effects, variance.Covariance.ToArray())
        {
            Draws = SimpleErrors ? asPublished : 1 + (int)Math.Ceiling(degrees),
        };
        return new ResponsePath(sample.Levels[level], regime, path, observations);
    }

    private static void RequireRows(PolicySample sample, int[] rows, int h, int level, string regime)
    {
        string where = regime == "" ? "" : $" in the regime '{regime}'";
        InputException.Unless(
            rows.Count(row => sample.Level[row] == level) >= FewestRowsPerLevel,
            $"At horizon {sample.Horizons[h]}, fewer than 3 rows with the policy level "
                + $"'{sample.Levels[level]}' have an outcome{where}. Shorten the horizon, or merge levels."
        );
    }
}
