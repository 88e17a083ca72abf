namespace RnnCounterfactual;

/// <summary>The effect of a policy by horizon, under selection on observables (Liu, Cai, Fang and Lin, section 3.3).</summary>
public sealed record DynamicResponse
{
    // Below this a chance is zero in effect: the row has no counterpart at some level.
    private const double NoChance = 1e-30;

    /// <summary>How the levels are compared.</summary>
    [Setting("How policy levels are compared.")]
    public ResponseEstimator Estimator { get; init; }

    /// <summary>The model of the policy.</summary>
    [Setting("The model of the policy's level.")]
    public PropensityModel Propensity { get; init; }

    /// <summary>Leaves out rows whose observed level had a smaller chance than this.</summary>
    [Setting("Leave out rows whose observed level had a smaller chance than this.", 0, 0.5)]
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

    /// <summary>Takes the fitted models as known, as Jordà and Taylor (2016) do. By default the errors allow for their estimation.</summary>
    [Setting("Take the fitted models as known in the standard errors.")]
    public bool SimpleErrors { get; init; }

    /// <summary>The level that the others are compared with. By default "0", "false", "no" or "none".</summary>
    public string? Baseline { get; init; }

    /// <summary>Seeds the forest.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>Estimates the response to each level at each horizon.</summary>
    /// <exception cref="InputException">There is no overlap, or too few rows at some horizon.</exception>
    public ResponseResult Estimate(PolicyData data, IProgress<ProgressStep>? progress = null, CancellationToken cancellation = default)
    {
        SettingAttribute.Check(this);
        InputException.Unless(!PooledOutcome || Estimator == ResponseEstimator.Aipw, "pooled-outcome applies to the estimator 'aipw' only.");
        var sample = new PolicySample(data, Baseline, UnitEffects);
        int n = sample.Rows.Length, units = sample.Unit.Max() + 1;
        InputException.Unless(Errors != ResponseErrors.Clustered || units > 1, "Clustered errors need several units. Name the column of units, or use HAC errors.");
        bool clustered = Errors == ResponseErrors.Clustered || (Errors == ResponseErrors.Auto && units >= 10);
        List<string> warnings = n < data.Treatment.Count ? [$"Left out {Text.Count(data.Treatment.Count - n, "row")} outside the range, or without the policy or a covariate."] : [];
        PolicyPropensity? propensity = Estimator == ResponseEstimator.Means ? null
            : PolicyPropensity.Fit(Propensity, sample.PolicyDesign, sample.Level, sample.Time, Seed, new Work(progress, cancellation));
        int[] kept = propensity is null ? Vec.Range(n) : Overlapping(sample, propensity.Chances, warnings);

        var scores = new ResponseScores(this, sample, propensity);
        string[] regimes = [.. sample.Regime.Distinct().InLabelOrder(r => r)];
        ResponsePath PathOf(int level, string regime)
        {
            var fits = Vec.Of(sample.Outcomes.Rows, h =>
            {
                int[] observed = [.. kept.Where(r => !double.IsNaN(sample.Outcomes[h, r]))], rows = [.. observed.Where(r => sample.Regime[r] == regime)];
                foreach (int j in (int[])[0, level])
                {
                    InputException.Unless(rows.Count(r => sample.Level[r] == j) >= 3, $"At horizon {data.Outcomes.Horizons[h]}, fewer than 3 rows with the policy level '{sample.Levels[j]}' " +
                        $"have an outcome{(regime == "" ? "" : $" in the regime '{regime}'")}. Shorten the horizon, or merge levels.");
                }
                var (effect, influence) = scores.Of(rows, sample.Outcomes.Row(h), level);
                // Stata's small-sample factor, for a regression of the scores on the regimes.
                double groups = clustered ? observed.Select(r => sample.Unit[r]).Distinct().Count() : observed.Length;
                Vec.Scale(influence, Math.Sqrt(groups / (groups - 1) * (observed.Length - 1) / (observed.Length - regimes.Length)));
                return (Effect: effect, Influence: influence, rows.Length);
            });
            Matrix influences = Matrix.OfRows([.. fits.Select(f => f.Influence)]).Transpose();
            int lags = Math.Max(data.Outcomes.Horizons[^1], (int)(4 * Math.Pow(n / 100.0 / units, 2.0 / 9)));
            Matrix covariance = LongRunVariance(influences, sample, clustered ? null : lags);
            return new ResponsePath(sample.Levels[level], regime,
                new EffectPath([.. data.Outcomes.Horizons.Select(h => (double)h)], [.. fits.Select(f => f.Effect)], covariance.ToArray()) { Draws = clustered ? units : null }, [.. fits.Select(f => f.Length)]);
        }

        return new ResponseResult([.. Enumerable.Range(1, sample.Levels.Length - 1).SelectMany(level => regimes.Select(regime => PathOf(level, regime)))],
            Table.Of("overlap", "row,observed_level,level,chance,kept", Enumerable.Range(0, propensity is null ? 0 : n * sample.Levels.Length).Select(k => Math.DivRem(k, sample.Levels.Length)),
                c => [sample.Rows[c.Quotient] + 1, sample.Levels[sample.Level[c.Quotient]], sample.Levels[c.Remainder], propensity!.Chances[c.Quotient, c.Remainder], Array.BinarySearch(kept, c.Quotient) >= 0 ? 1 : 0]),
            warnings);
    }

    /// <summary>The Gram matrix of the sums over each unit or, for Newey-West, over every window of one more row than there are lags.</summary>
    private static Matrix LongRunVariance(Matrix influence, PolicySample sample, int? lags)
    {
        Dictionary<(int Unit, int Window), double[]> sums = [];
        for (int r = 0; r < influence.Rows; r++)
        {
            for (int lag = 0; lag <= (lags ?? 0); lag++)
            {
                var key = (sample.Unit[r], lags is null ? 0 : sample.Rows[r] + lag);
                Vec.AddScaled(sums.TryGetValue(key, out double[]? sum) ? sum : sums[key] = new double[influence.Columns], 1 / Math.Sqrt(1 + (lags ?? 0)), influence[r]);
            }
        }
        return Matrix.OfRows([.. sums.Values]).Transpose().Gram();
    }

    private int[] Overlapping(PolicySample sample, Matrix chances, List<string> warnings)
    {
        int n = chances.Rows;
        double[] lowest = Vec.Of(n, r => chances.Row(r).Min());
        int thin = lowest.Count(p => p < 0.01);
        // A penalty keeps chances away from zero even where they sort the rows perfectly, so the order is checked too.
        double Edge(int level, bool own) => Stats.Quantile(Vec.Where(n, r => sample.Level[r] == level == own).Select(r => chances[r, level]), own ? 0.02 : 0.98);
        InputException.Unless(thin <= 0.8 * n && Enumerable.Range(0, chances.Columns).All(level => Edge(level, own: true) <= Edge(level, own: false)),
            "There is no overlap: the covariates all but determine the policy, so no similar periods are left to compare. " +
            "Drop the covariates that do or, if a threshold rule sets the policy, use 'rnncf rdd'.");
        if (thin > 0.2 * n)
            warnings.Add($"Overlap is thin: in {thin} of {Text.Count(n, "row")} some policy level has a chance below 1%, and the effect there is extrapolated.");
        int[] kept = Vec.Where(n, r => lowest[r] > NoChance && chances[r, sample.Level[r]] >= Trim);
        if (kept.Length < n)
            warnings.Add($"Trimmed {Text.Count(n - kept.Length, "row")} in which {(Trim > 0 ? $"the observed level had a chance below {Text.Short(Trim)}, or " : "")}another level had no chance at all.");
        return kept;
    }
}
