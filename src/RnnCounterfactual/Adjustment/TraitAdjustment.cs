using RnnCounterfactual.Gaps;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Adjustment;

/// <summary>
/// The part of each unit's path that its traits explain, found in a doubly robust way. In each period, the controls'
/// outcomes are regressed on the selected terms. The treated units also get what that regression leaves in the controls
/// that resemble them, by the odds of adoption. So it is enough that either the regression or the odds are right.
/// </summary>
internal sealed class TraitAdjustment
{
    /// <summary>With fewer controls, a regression across them is mostly noise.</summary>
    public const int FewestControls = 8;

    // A prior of two log-odds for each standard deviation, which matters only near separation.
    private const double LogitRidge = 0.25;

    private readonly UntreatedPanel panel;
    private readonly Trait[] traits;
    private readonly TraitTerms terms;

    /// <summary>Each unit's chance of adoption.</summary>
    private readonly double[] scores;

    /// <summary>How much each control counts, through the odds and the regression together. They sum to one.</summary>
    private readonly double[] donorWeights;

    /// <param name="panel">The panel, net of the covariates' slopes.</param>
    /// <param name="covariates">The covariates, without gaps.</param>
    public TraitAdjustment(UntreatedPanel panel, Variable[] covariates)
    {
        this.panel = panel;
        int[] controls = panel.Controls;
        traits = Trait.Of(panel, covariates);
        Matrix outcomes = Imputer.FillTwoWay(panel.Y.PickRows(controls), panel.Grid.Periods);
        outcomes.CentreColumns();
        Matrix changes = outcomes.Differences();
        double[] precisions = CovariateSlopes.Precisions(
            Vec.Of(controls.Length, k => Math.Pow(Stats.Sd(changes.Row(k)), 2))
        );
        terms = TraitTerms.Select(panel, traits, outcomes, precisions);

        // The regression. Row k of the projection gives the k-th coefficient from the controls' outcomes.
        Matrix x = Regressors(terms.ForOutcome).Transpose();
        Matrix ofControls = x.PickRows(controls);
        Matrix weighted = ofControls.ScaleRows(precisions);
        var normal = new Cholesky(weighted.Transpose().Times(ofControls));
        Matrix projection = normal.SolveRows(weighted).Transpose();
        Offsets = x.Times(projection.Times(outcomes));
        Matrix residuals = outcomes.Minus(Offsets.PickRows(controls));

        // The weighting: how the controls that resemble the treated units differ from the average control.
        scores = Scores();
        double[] odds = OddsWeights();
        double[] leftOver = Vec.Minus(residuals.Combine(odds), residuals.ColumnMeans());
        foreach (int unit in panel.TreatedUnits)
            Vec.AddScaled(Offsets[unit], 1, leftOver);

        // The regression makes up for whatever imbalance the odds leave in the terms.
        double[] treatedMeans = Vec.Of(x.Columns, k => TreatedMean(x.Column(k)));
        double[] imbalance = Vec.Minus(treatedMeans, ofControls.Combine(odds));
        donorWeights = Vec.Plus(odds, projection.Combine(imbalance));
    }

    /// <summary>Units by periods.</summary>
    public Matrix Offsets { get; }

    /// <summary>The covariates that entered.</summary>
    public string[] Entered =>
        [.. terms.ForOutcome.SelectMany(term => term.Traits).Select(trait => trait.Name).Distinct()];

    /// <summary>By how much the uneven weights multiply the variance that the controls bring in.</summary>
    public double DonorLeverage => donorWeights.Length * Vec.SumOfSquares(donorWeights);

    /// <summary>A warning if most treated units are unlike every control.</summary>
    public IEnumerable<string> OverlapWarnings()
    {
        IEnumerable<double[]> columns = terms
            .ForOutcome.SelectMany(term => term.Traits)
            .Distinct()
            .SelectMany(trait => trait.Columns);
        HashSet<int> outside = [];
        foreach (double[] values in columns.Append(scores))
        {
            double[] ofControls = values.Pick(panel.Controls);
            var lowest = ofControls.Min();
            var highest = ofControls.Max();
            outside.UnionWith(panel.TreatedUnits.Where(unit => values[unit] < lowest || values[unit] > highest));
        }
        if (2 * outside.Count > panel.TreatedUnits.Length)
        {
            yield return $"There is little or no overlap in {Wording.List(Entered)}: {outside.Count} of "
                + $"{Wording.Count(panel.TreatedUnits.Length, "treated unit")} lie beyond every control. "
                + "The adjustment extrapolates, and the interval may be too narrow.";
        }
    }

    public Table[] Tables()
    {
        double[] weights = Vec.Scatter(panel.UnitCount, panel.Controls, donorWeights);
        double treatedTotal = panel.TreatedUnits.Sum(panel.Grid.Weight);
        object?[] UnitRow(int unit) =>
            panel.Grid.IsControl(unit)
                ? [panel.Grid.Units[unit], 0, scores[unit], weights[unit]]
                : [panel.Grid.Units[unit], 1, scores[unit], panel.Grid.Weight(unit) / treatedTotal];
        object?[] BalanceRow((string Label, double[] Values) column)
        {
            double[] ofControls = column.Values.Pick(panel.Controls);
            double treated = TreatedMean(column.Values);
            return [column.Label, treated - Vec.Mean(ofControls), treated - Vec.Dot(donorWeights, ofControls)];
        }
        var columns = traits.SelectMany(trait => trait.Labels.Zip(trait.Columns));
        return
        [
            Table.Of(
                "covariate-overlap",
                "unit,treated,score,weight",
                panel.InLabelOrder(Vec.Range(panel.UnitCount)),
                UnitRow
            ),
            Table.Of("covariate-balance", "variable,difference_before,difference_after", columns, BalanceRow),
        ];
    }

    private double TreatedMean(double[] values) =>
        panel.TreatedUnits.Sum(unit => panel.Grid.Weight(unit) * values[unit])
        / panel.TreatedUnits.Sum(panel.Grid.Weight);

    /// <summary>A constant and the terms' columns, by units.</summary>
    private Matrix Regressors(Term[] chosen) =>
        Matrix.OfRows([Vec.Ones(panel.UnitCount), .. chosen.SelectMany(term => term.Columns).Distinct()]);

    private double[] Scores()
    {
        Matrix x = Regressors(terms.ForAdoption);
        double[] coefficients = Logit.Fit(x, panel.Adopts(), LogitRidge);
        double[] logOdds = x.Combine(coefficients);
        return Array.ConvertAll(logOdds, Logit.Probability);
    }

    /// <summary>
    /// The controls' odds, cut off at the root of their number times the mean (Ionides 2008), as shares.
    /// </summary>
    private double[] OddsWeights()
    {
        double Odds(int unit) =>
            terms.ForAdoption.Length == 0 ? 1 : panel.Grid.Weight(unit) * scores[unit] / (1 - scores[unit]);
        double[] odds = Array.ConvertAll(panel.Controls, Odds);
        double ceiling = Math.Sqrt(odds.Length) * Vec.Mean(odds);
        double[] shares = Array.ConvertAll(odds, own => Math.Min(own, ceiling));
        Vec.Scale(shares, 1 / shares.Sum());
        return shares;
    }
}
