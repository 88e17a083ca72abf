using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Weighting;

/// <summary>
/// Propensity scores by cross-validated multiresponse lasso, and the overlap weights that follow from them
/// (Poulos and Zeng, section 3.1): an untreated cell counts in proportion to its chance of having been treated.
/// </summary>
internal sealed class Overlap
{
    // With more cohorts than this, the treatment is modelled at evenly spaced adoption dates.
    private const int MostResponses = 12;

    // A floor of a tenth of the treated share keeps every control in the fit, even when the groups separate completely.
    private const double FloorDivisor = 10;
    private const double HighestScore = 0.99;

    // With fewer, cross-validation has nothing to learn from, and all scores equal the treated share.
    private const int FewestUnits = 6;
    private const int FewestTreated = 3;

    // The search only has to rank penalties, so its grid is short and its fits are rough.
    private const int Folds = 5;
    private const int GridSize = 16;
    private const double GridRatio = 0.03;
    private const double SearchTolerance = 1e-3;

    private readonly UntreatedPanel panel;
    private readonly PropensityPredictors predictors;
    private readonly int[] responsePeriods;

    /// <summary>Units by the response periods: the chance of having adopted by then.</summary>
    private readonly Matrix scores;

    public Overlap(UntreatedPanel panel, int seed)
    {
        this.panel = panel;
        responsePeriods = ResponsePeriods(panel.Cohorts);
        predictors = new PropensityPredictors(panel, responsePeriods[0]);
        Matrix adopted = Matrix.Of(panel.UnitCount, responsePeriods.Length, (i, k) =>
            panel.Adoptions[i] <= responsePeriods[k] ? 1 : 0
        );

        MultiresponseLasso model = FitModel(adopted, seed);
        scores = Matrix.OfRows(Vec.Of(panel.UnitCount, i => model.Predict(predictors.Values[i])));
        for (int k = 0; k < scores.Columns; k++)
        {
            double floor = Vec.Mean(adopted.Column(k)) / FloorDivisor;
            for (int i = 0; i < panel.UnitCount; i++)
                scores[i, k] = Math.Clamp(scores[i, k], floor, HighestScore);
        }
    }

    public IReadOnlyList<string> Warnings
    {
        get
        {
            bool separates = panel.Controls.Length > 0 && panel.Controls.Max(Score) < panel.TreatedUnits.Min(Score);
            const string Separation =
                "The propensity scores separate treated units from controls completely, so the "
                + "counterfactual extrapolates. Scores were kept above a tenth of the treated share, so that "
                + "every control keeps some weight.";
            return separates ? [.. predictors.Warnings, Separation] : predictors.Warnings;
        }
    }

    /// <summary>The chance of having adopted by the last adoption date.</summary>
    public double Score(int unit) => scores[unit, scores.Columns - 1];

    /// <summary>
    /// The weight of each cell while untreated, with mean 1 in every period. Earlier periods take the first score.
    /// </summary>
    public Matrix CellWeights() => ByCell(divisors: scores.ColumnMeans());

    /// <summary>The same weights as eq. 8 has them: the scores themselves.</summary>
    public Matrix CellScores() => ByCell(divisors: Vec.Ones(scores.Columns));

    public Table[] Tables()
    {
        object?[] UnitRow(int i) => [panel.Grid.Units[i], IsTreated(i) ? 1 : 0, Score(i), UnitWeight(i)];
        object?[] BalanceRow(int k) => [predictors.Names[k], Difference(k, _ => 1), Difference(k, UnitWeight)];
        return
        [
            Table.Of(
                "propensity",
                "unit,treated,score,weight",
                panel.InLabelOrder(Vec.Range(panel.UnitCount)),
                UnitRow
            ),
            Table.Of(
                "balance",
                "variable,difference_before,difference_after",
                Vec.Range(predictors.Names.Count),
                BalanceRow
            ),
        ];
    }

    private static int[] ResponsePeriods(Cohort[] cohorts)
    {
        int count = Math.Min(cohorts.Length, MostResponses);
        int steps = Math.Max(count - 1, 1);
        return Vec.Of(count, k => cohorts[k * (cohorts.Length - 1) / steps].Adoption);
    }

    private Matrix ByCell(double[] divisors)
    {
        int LatestResponse(int t) => Math.Max(0, Array.FindLastIndex(responsePeriods, period => period <= t));
        int[] response = Vec.Of(panel.PeriodCount, LatestResponse);
        return Matrix.Of(panel.UnitCount, panel.PeriodCount, (i, t) => scores[i, response[t]] / divisors[response[t]]);
    }

    private bool IsTreated(int unit) => panel.Adoptions[unit] < panel.PeriodCount;

    private double UnitWeight(int unit) => IsTreated(unit) ? 1 - Score(unit) : Score(unit);

    /// <summary>The treated mean less the control mean, in standard deviations over all units.</summary>
    private double Difference(int predictor, Func<int, double> weight)
    {
        double Mean(int[] units) => units.Sum(i => weight(i) * predictors.Values[i, predictor]) / units.Sum(weight);
        return Mean(panel.TreatedUnits) - Mean(panel.Controls);
    }

    private MultiresponseLasso FitModel(Matrix adopted, int seed)
    {
        Matrix x = predictors.Values;
        var model = new MultiresponseLasso(x, adopted);
        if (model.LargestPenalty <= 0 || panel.UnitCount < FewestUnits || panel.TreatedUnits.Length < FewestTreated)
            return model;

        // Dealing the controls first and the treated units after them gives every fold its share of each.
        int[] deck = [.. new Rng(seed, Streams.PropensityFolds).Permutation(panel.UnitCount).OrderBy(IsTreated)];
        int[][] held = Vec.Of(Folds, fold => deck.Where((_, k) => k % Folds == fold).ToArray());
        MultiresponseLasso Without(int[] units)
        {
            int[] training = [.. deck.Except(units)];
            return new MultiresponseLasso(x.PickRows(training), adopted.PickRows(training));
        }
        MultiresponseLasso[] models = Array.ConvertAll(held, Without);

        double HeldOutError(double penalty)
        {
            double error = 0;
            foreach (var (foldModel, units) in models.Zip(held))
            {
                foldModel.Fit(penalty, SearchTolerance);
                error += units.Sum(i => Vec.SquaredDistance(adopted[i], foldModel.Predict(x[i])));
            }
            return error;
        }

        double[] grid = PenaltySearch.Grid(model.LargestPenalty, GridRatio, GridSize);
        model.Fit(PenaltySearch.Run(grid, patience: 3, HeldOutError).Chosen);
        return model;
    }
}
