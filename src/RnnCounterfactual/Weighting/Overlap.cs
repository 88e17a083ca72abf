namespace RnnCounterfactual;

/// <summary>
/// Propensity scores by cross-validated multiresponse lasso, and the overlap weights that follow from them
/// (Poulos and Zeng, section 3.1): an untreated cell counts in proportion to its chance of having been treated.
/// </summary>
internal sealed class Overlap
{
    // Longer histories are averaged in blocks, and the treatment is modelled at evenly spaced adoption dates.
    private const int MostOutcomeBlocks = 20;
    private const int MostResponses = 12;

    private readonly UntreatedPanel panel;
    private readonly List<string> warnings = [];
    private readonly string[] names;
    private readonly Matrix predictors;
    private readonly Matrix scores;
    private readonly int[] responsePeriods;

    public Overlap(UntreatedPanel panel, int seed)
    {
        this.panel = panel;
        int[] adoptions = [.. panel.Cohorts.Select(c => c.Adoption)];
        int count = Math.Min(adoptions.Length, MostResponses);
        responsePeriods = Vec.Of(count, k => adoptions[count == 1 ? 0 : k * (adoptions.Length - 1) / (count - 1)]);
        (names, predictors) = Predictors(adoptions[0]);
        Matrix treatment = Matrix.Of(panel.UnitCount, count, (i, k) => panel.Adoptions[i] <= responsePeriods[k] ? 1 : 0);
        scores = Scores(treatment, seed);
        for (int k = 0; k < count; k++)
        {
            // A floor keeps every control in the fit, even when the groups separate completely.
            double floor = Vec.Mean(treatment.Column(k)) / 10;
            for (int i = 0; i < panel.UnitCount; i++)
                scores[i, k] = Math.Clamp(scores[i, k], floor, 0.99);
        }
        if (panel.Controls.Length > 0 && panel.Controls.Max(Score) < panel.TreatedUnits.Min(Score))
        {
            warnings.Add("The propensity scores separate treated units from controls completely, so the counterfactual extrapolates. " +
                "Scores were kept above a tenth of the treated share, so that every control keeps some weight.");
        }
    }

    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>The chance of having adopted by the last adoption date.</summary>
    public double Score(int unit) => scores[unit, scores.Columns - 1];

    /// <summary>The weight of each cell while untreated, with mean 1 in every period. Earlier periods take the first score.</summary>
    public Matrix CellWeights() => ByCell(scores.Copy().CentreColumns());

    /// <summary>The same weights as eq. 8 has them: the scores themselves.</summary>
    public Matrix CellScores() => ByCell(Vec.Of(scores.Columns, _ => 1.0));

    private Matrix ByCell(double[] means)
    {
        int[] response = Vec.Of(panel.PeriodCount, t => Math.Max(0, Array.FindLastIndex(responsePeriods, p => p <= t)));
        return Matrix.Of(panel.UnitCount, panel.PeriodCount, (i, t) => scores[i, response[t]] / means[response[t]]);
    }

    public Table[] Tables() =>
    [
        Table.Of("propensity", "unit,treated,score,weight", Vec.Range(panel.UnitCount).InLabelOrder(i => panel.Grid.Units[i]),
            i => [panel.Grid.Units[i], IsTreated(i) ? 1 : 0, Score(i), UnitWeight(i)]),
        Table.Of("balance", "variable,difference_before,difference_after", Vec.Range(names.Length), j => [names[j], Difference(j, _ => 1), Difference(j, UnitWeight)]),
    ];

    private bool IsTreated(int unit) => panel.Adoptions[unit] < panel.PeriodCount;

    private double UnitWeight(int unit) => IsTreated(unit) ? 1 - Score(unit) : Score(unit);

    /// <summary>The treated mean less the control mean, in standard deviations over all units.</summary>
    private double Difference(int variable, Func<int, double> weight)
    {
        double Mean(int[] units) => units.Sum(i => weight(i) * predictors[i, variable]) / units.Sum(weight);
        return Mean(panel.TreatedUnits) - Mean(panel.Controls);
    }

    private (string[], Matrix) Predictors(int prePeriods)
    {
        Grid grid = panel.Grid;
        double[] Means(Matrix values, int from, int to) => Vec.Of(panel.UnitCount, i => Stats.Mean(values[i][from..to].ToArray()));
        List<(string Name, double[] Values)> columns = [.. grid.Covariates.Select(c => (c.Name, Means(c.Values, 0, Math.Max(prePeriods, 1))))];
        foreach (var (name, values) in columns)
        {
            if (values.Count(double.IsNaN) is var missing and > 0)
                warnings.Add($"The covariate '{name}' is missing before the first adoption for {Text.Count(missing, "unit")}; the propensity model gives them its mean.");
        }
        int blocks = Math.Min(prePeriods, MostOutcomeBlocks);
        for (int b = 0; b < blocks; b++)
        {
            int from = b * prePeriods / blocks, to = (b + 1) * prePeriods / blocks;
            columns.Add(($"{grid.OutcomeName} {grid.Periods[from]}{(to > from + 1 ? $" to {grid.Periods[to - 1]}" : "")}", Means(panel.Y, from, to)));
        }
        double[] Standardised(double[] values)
        {
            double mean = Stats.Mean(values), sd = Stats.Sd(values);
            return Array.ConvertAll(values, v => double.IsNaN(v) || sd <= 1e-14 * Math.Abs(mean) ? 0 : (v - mean) / sd);
        }
        return ([.. columns.Select(c => c.Name)], Matrix.OfRows([.. columns.Select(c => Standardised(c.Values))], panel.UnitCount).Transpose());
    }

    private Matrix Scores(Matrix treatment, int seed)
    {
        int n = panel.UnitCount;
        var model = new MultiresponseLasso(predictors, treatment);
        // One or two units on a side give cross-validation nothing to learn from; all scores then equal the treated share.
        if (model.LargestPenalty > 0 && n >= 6 && panel.TreatedUnits.Length >= 3)
        {
            int[] order = [.. new Rng(seed, 11).Permutation(n).OrderBy(IsTreated)];
            var splits = Vec.Of(5, f =>
            {
                int[] held = [.. order.Where((_, k) => k % 5 == f)], train = [.. order.Except(held)];
                return (Model: new MultiresponseLasso(predictors.PickRows(train), treatment.PickRows(train)), Held: held);
            });
            var search = PenaltySearch.Run(PenaltySearch.Grid(model.LargestPenalty, 0.03, 16), patience: 3, penalty => splits.Sum(split =>
            {
                split.Model.Fit(penalty, tolerance: 1e-3);
                return split.Held.Sum(i => Vec.SumOfSquares(Vec.Minus(treatment[i], split.Model.Predict(predictors[i]))));
            }));
            model.Fit(search.Chosen);
        }
        return Matrix.OfRows(Vec.Of(n, i => model.Predict(predictors[i])));
    }
}
