using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Estimators.Places;

/// <summary>
/// One cohort's people against the controls', between a base period and another: the estimators of Sant'Anna and Zhao
/// (2020) for repeated cross-sections. The effect is the cohort's lead over its controls in the period, less that in the base.
/// </summary>
internal sealed class SurveyComparison
{
    private readonly CovariateForm form;

    /// <summary>The people, in four runs: the cohort in the period and in the base, and then the controls in each.</summary>
    private readonly int[] rows;
    private readonly int[] starts;
    private readonly double[] y;
    private readonly double[] weights;

    /// <summary>A constant and the covariates, by person.</summary>
    private readonly Matrix x;
    private readonly double[]? scores;
    private readonly double[] influence;

    /// <summary>The effect's gradient in the logit's coefficients.</summary>
    private readonly double[] byLogit;

    /// <summary>The terms that some regression could not fit.</summary>
    private readonly HashSet<int> dropped = [];

    /// <param name="people">The survey.</param>
    /// <param name="groups">The four runs of people.</param>
    /// <param name="form">How covariates enter.</param>
    public SurveyComparison(Survey people, int[][] groups, CovariateForm form)
    {
        bool hasCovariates = people.Covariates.Length > 0;
        this.form = hasCovariates ? form : CovariateForm.Ipw;
        rows = [.. groups.SelectMany(group => group)];
        starts = Vec.Of(groups.Length + 1, k => groups.Take(k).Sum(group => group.Length));
        y = people.Outcomes.Pick(rows);
        weights = people.Weights.Pick(rows);
        x = Matrix.OfRows([
            Vec.Ones(rows.Length),
            .. people.Covariates.Select(own => Stats.Standardised(own.Values.Pick(rows))),
        ]);
        influence = new double[rows.Length];
        byLogit = new double[x.Rows];

        double[] isMember = Vec.Of(rows.Length, k => k < starts[2] ? 1.0 : 0);
        if (hasCovariates && form != CovariateForm.Regression)
            scores = Array.ConvertAll(x.Combine(Logit.Fit(x, isMember, ridge: 0, weights)), Logit.Probability);
        Effect = Lead(run: 0, sign: 1) - Lead(run: 1, sign: -1);
        if (scores is null)
            return;
        double[] pull = x.Combine(new Cholesky(Logit.Information(x, scores, weights)).Solve(byLogit));
        for (int k = 0; k < rows.Length; k++)
            influence[k] += weights[k] * (isMember[k] - scores[k]) * pull[k];
    }

    public double Effect { get; }

    public bool LacksOverlap => scores?.Take(starts[2]).Max() > CohortComparison.HighestMemberScore;

    /// <summary>The covariates that vary among the people, but not among those of some regression.</summary>
    public int[] UnmatchedCovariates
    {
        get
        {
            var overall = new Cholesky(x.Gram());
            return Vec.Where(x.Rows - 1, k => overall.Keeps(k + 1) && dropped.Contains(k + 1));
        }
    }

    private Range Cohort => ..starts[2];

    /// <summary>Each cluster's part in the effect's error.</summary>
    public double[] Influence(RowClusters clusters)
    {
        double[] sums = new double[clusters.Count];
        for (int k = 0; k < rows.Length; k++)
            sums[clusters.Codes[rows[k]]] += influence[k];
        return sums;
    }

    /// <summary>The cohort's lead over its controls in one period. Its influence is added with the sign.</summary>
    private double Lead(int run, double sign)
    {
        Range members = starts[run]..starts[run + 1];
        Range controls = starts[run + 2]..starts[run + 3];
        if (form == CovariateForm.Ipw)
            return Mean(members, y[members], sign) - OddsMean(controls, y[controls], -sign);

        Regression ofControls = Regress(controls);
        double predicted = MeanFit(ofControls, -sign);
        if (form == CovariateForm.Regression)
            return Mean(members, y[members], sign) - predicted;

        AddSlopes(ofControls, Terms(controls).Times(OddsShares(controls)), sign);
        return MeanFit(Regress(members), sign) - predicted - OddsMean(controls, ofControls.Residuals, -sign);
    }

    private Matrix Terms(Range people) => x.Slice(people.Start.Value, people.End.Value);

    private static double[] Normalised(double[] shares)
    {
        Vec.Scale(shares, 1 / shares.Sum());
        return shares;
    }

    private double[] OddsShares(Range people) =>
        Normalised(
            scores is null
                ? weights[people]
                : Vec.Times(weights[people], Array.ConvertAll(scores[people], CohortComparison.Odds))
        );

    private double Mean(Range people, double[] values, double sign, double[]? shares = null)
    {
        shares ??= Normalised(weights[people]);
        double mean = Vec.Dot(shares, values);
        for (int k = 0; k < values.Length; k++)
            influence[people.Start.Value + k] += sign * shares[k] * (values[k] - mean);
        return mean;
    }

    private double OddsMean(Range people, double[] values, double sign)
    {
        double[] shares = OddsShares(people);
        double mean = Mean(people, values, sign, shares);
        Vec.AddScaled(byLogit, sign, Terms(people).Times(Vec.Of(values.Length, k => shares[k] * (values[k] - mean))));
        return mean;
    }

    /// <summary>A regression's mean prediction for the cohort's people of both periods.</summary>
    private double MeanFit(Regression fit, double sign)
    {
        Matrix terms = Terms(Cohort);
        AddSlopes(fit, terms.Times(Normalised(weights[Cohort])), sign);
        return Mean(Cohort, terms.Combine(fit.Slopes), sign);
    }

    /// <summary>Adds the influence that passes through a regression's slopes, given the gradient in those.</summary>
    private void AddSlopes(Regression fit, double[] gradient, double sign)
    {
        double[] leverage = Terms(fit.People).Combine(fit.Normal.Solve(gradient));
        int first = fit.People.Start.Value;
        for (int k = 0; k < leverage.Length; k++)
            influence[first + k] += sign * weights[first + k] * fit.Residuals[k] * leverage[k];
    }

    private Regression Regress(Range people)
    {
        Matrix terms = Terms(people);
        Matrix weighted = terms.ScaleColumns(weights[people]);
        var normal = new Cholesky(weighted.TimesTransposed(terms));
        double[] slopes = normal.Solve(weighted.Times(y[people]));
        dropped.UnionWith(Vec.Where(x.Rows, term => !normal.Keeps(term)));
        return new Regression(people, normal, slopes, Vec.Minus(y[people], terms.Combine(slopes)));
    }

    private sealed record Regression(Range People, Cholesky Normal, double[] Slopes, double[] Residuals);
}
