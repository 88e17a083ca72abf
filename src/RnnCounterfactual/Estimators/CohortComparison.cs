using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Estimators;

/// <summary>
/// One cohort against its controls, between a base period and another. It is the estimator of Sant'Anna and Zhao
/// (2020), written as a prediction: a member's base outcome, plus the change that the controls' regression gives it,
/// plus the controls' mean residual under the propensity weights.
/// </summary>
internal sealed class CohortComparison
{
    // As in the authors' package, a control that is nearly sure to be treated gets no weight, and a member beyond the
    // second score has no control like it.
    private const double HighestControlScore = 0.995;
    public const double HighestMemberScore = 0.999;

    private readonly UntreatedPanel panel;
    private readonly int basePeriod;
    private readonly int period;
    private readonly int[] controls;
    private readonly double[] controlWeights;

    /// <summary>
    /// The regression's terms by the members and then the controls. It has no row where there is none.
    /// </summary>
    private readonly Matrix regressors;
    private readonly Cholesky normal;
    private readonly double[] fitted;
    private readonly double[] residuals;
    private readonly Propensity? propensity;

    /// <summary>Each control's share in the mean residual.</summary>
    private readonly double[] shares;
    private readonly double meanResidual;

    public CohortComparison(
        UntreatedPanel panel,
        CallawaySantanna settings,
        int[] members,
        int[] controls,
        int basePeriod,
        int period
    )
    {
        this.panel = panel;
        this.controls = controls;
        this.basePeriod = basePeriod;
        this.period = period;
        Members = members;
        controlWeights = panel.Grid.Weights is null
            ? Vec.Ones(controls.Length)
            : Array.ConvertAll(controls, unit => panel.Weight(unit, period));
        var (before, after) = (panel.InPeriod(basePeriod), panel.InPeriod(period));
        double[] changes = Array.ConvertAll(controls, unit => after[unit] - before[unit]);

        bool hasCovariates = panel.Grid.Covariates.Length > 0;
        bool regresses = hasCovariates && settings.Form != CovariateForm.Ipw;
        regressors = regresses ? Terms(settings.CovariateChanges) : new Matrix(0, members.Length + controls.Length);
        Matrix ofControls = OfControls(regressors);
        Matrix weighted = ofControls.ScaleColumns(controlWeights);
        normal = new Cholesky(regresses ? weighted.TimesTransposed(ofControls) : new Matrix(0, 0));
        fitted = regresses ? regressors.Combine(normal.Solve(weighted.Times(changes))) : new double[members.Length];
        residuals = regresses ? Vec.Minus(changes, fitted.AsSpan(members.Length)) : changes;

        propensity = hasCovariates && settings.Form != CovariateForm.Regression ? FitPropensity() : null;
        shares = propensity is null
            ? [.. controlWeights]
            : Vec.Times(controlWeights, Array.ConvertAll(propensity.Scores[members.Length..], Odds));
        Vec.Scale(shares, 1 / shares.Sum());
        meanResidual = Vec.Dot(shares, residuals);
    }

    /// <summary>The cohort's units that are observed in the base period.</summary>
    public int[] Members { get; }

    public bool LacksOverlap => propensity?.Scores.Take(Members.Length).Max() > HighestMemberScore;

    /// <summary>The members' untreated outcomes.</summary>
    public double[] Predictions() =>
        Vec.Of(Members.Length, k => panel.Y[Members[k], basePeriod] + fitted[k] + meanResidual);

    /// <summary>Adds each unit's part in the error of a weighted mean of the predictions.</summary>
    /// <param name="influence">What it is added to, by unit.</param>
    /// <param name="sign">The sign with which it is added.</param>
    /// <param name="shareOf">A member's share in that mean.</param>
    public void AddInfluence(double[] influence, double sign, Func<int, double> shareOf)
    {
        double Surprise(int k) => shares[k] * (residuals[k] - meanResidual);
        for (int k = 0; k < controls.Length; k++)
            influence[controls[k]] += sign * Surprise(k);

        if (regressors.Rows > 0)
        {
            // The slopes matter as far as the members' regressors differ from the weighted controls'.
            double[] imbalance = regressors.Times([.. Members.Select(shareOf), .. shares.Select(share => -share)]);
            double[] leverage = regressors.Combine(normal.Solve(imbalance));
            for (int k = 0; k < controls.Length; k++)
                influence[controls[k]] += sign * controlWeights[k] * residuals[k] * leverage[Members.Length + k];
        }

        if (propensity is var (terms, weights, scores))
        {
            var information = new Cholesky(Logit.Information(terms, scores, weights));
            double[] pull = terms.Combine(
                information.Solve(OfControls(terms).Times(Vec.Of(controls.Length, Surprise)))
            );
            foreach (var (k, unit) in Members.Concat(controls).Index())
                influence[unit] += sign * weights[k] * (IsMember(k) - scores[k]) * pull[k];
        }
    }

    public static double Odds(double score) => score < HighestControlScore ? score / (1 - score) : 0;

    private double IsMember(int position) => position < Members.Length ? 1 : 0;

    private Matrix OfControls(Matrix terms) => terms.Slice(Members.Length, terms.Columns);

    /// <summary>A constant, and the covariates in the earlier period, standardised for the solvers' sake.</summary>
    private Matrix Terms(bool withChanges)
    {
        int[] units = [.. Members, .. controls];
        List<double[]> terms = [Vec.Ones(units.Length)];
        foreach (var (_, values) in panel.Grid.Covariates)
        {
            terms.Add(Stats.Standardised(Array.ConvertAll(units, unit => values[unit, Math.Min(period, basePeriod)])));
            if (withChanges)
                terms.Add(
                    Stats.Standardised(Array.ConvertAll(units, unit => values[unit, period] - values[unit, basePeriod]))
                );
        }
        return Matrix.OfRows(terms);
    }

    private Propensity FitPropensity()
    {
        Matrix terms = Terms(withChanges: false);
        double[] weights = [.. Members.Select(unit => panel.Weight(unit, period)), .. controlWeights];
        double[] coefficients = Logit.Fit(terms, Vec.Of(weights.Length, IsMember), ridge: 0, weights);
        return new Propensity(terms, weights, Array.ConvertAll(terms.Combine(coefficients), Logit.Probability));
    }

    /// <summary>The logit of membership. Each part lists the members and then the controls.</summary>
    private sealed record Propensity(Matrix Terms, double[] Weights, double[] Scores);
}
