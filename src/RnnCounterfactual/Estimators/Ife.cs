using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// Interactive fixed effects by EM on all untreated cells, the treated units' own included (Gobillon and Magnac 2016).
/// </summary>
public sealed record Ife : FactorEstimator
{
    private const int MostSteps = 2000;

    // The lower ranks only give the chosen one its start.
    private const double WarmUpTolerance = 1e-3;
    private const int MostWarmUpSteps = 100;

    // A placebo's effect is needed to far fewer digits than the estimate.
    private const double PlaceboTolerance = 1e-4;

    /// <inheritdoc/>
    public override string Name => "ife";

    internal override bool PoolsAllUnits => true;

    internal override bool FitsWithWeights => true;

    /// <inheritdoc/>
    protected override bool TakesGaps => true;

    private double Tolerance { get; init; } = 1e-7;

    internal override void CheckDesign(UntreatedPanel panel)
    {
        if (Rank is null or 0)
            return;
        int support = Support(panel);
        InputException.Unless(
            Rank < support,
            $"{Name} with rank {Rank} needs more than {Rank} untreated observations of each treated unit and "
                + $"in each treated period; the fewest is {support}. "
                + "Lower the rank, or exclude the units with short histories."
        );
    }

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        Matrix[] covariates = Array.ConvertAll(
            Array.ConvertAll(panel.Grid.Covariates, covariate => covariate.Values),
            FactorModel.Variation
        );
        Matrix weights = panel.Mask();
        int[] ranks = Ranks(feasible: Support(panel) - 2);
        double[] errors =
            ranks.Length > 1
                ? CrossValidate(new BlockFolds(panel, weights, covariates, Seed, work), ranks, work)
                : [double.NaN];
        int rank = ranks[Choose(errors)];

        var completion = new Completion(panel.Y, weights, covariates);
        for (int lower = 0; lower < rank; lower++)
            completion.Solve(penalty: 0, lower, WarmUpTolerance, MostWarmUpSteps, work);
        completion.Solve(penalty: 0, rank, Tolerance, MostSteps, work);

        List<string> warnings = [.. FactorReport.AbsorbedWarnings(panel, completion.Slopes)];
        if (!completion.Converged)
            warnings.Add(
                $"EM did not converge in 2,000 steps at rank {rank}: "
                    + "the untreated observations barely determine the factors. Try a lower rank, or mc-nnm."
            );
        return new Counterfactual(completion.Predictions())
        {
            Refit = this with { Rank = rank, Tolerance = PlaceboTolerance },
            Warnings = warnings,
            Tables =
            [
                RankTable(ranks, errors),
                .. FactorReport.FactorTables(panel, completion.Factors.Right, completion.Factors.Scores()),
                .. FactorReport.SlopeTables(panel, completion.Slopes),
            ],
        };
    }

    private static double[] CrossValidate(BlockFolds folds, int[] ranks, Work work)
    {
        double[] errors = new double[ranks.Length];
        for (int k = 0; k < ranks.Length; k++)
        {
            work.Report("cross-validation", k, ranks.Length);
            errors[k] = folds.Error(penalty: 0, ranks[k], work);
        }
        return errors;
    }

    /// <summary>
    /// The fewest untreated observations that any treated unit or any treated period has, among those with some.
    /// </summary>
    private static int Support(UntreatedPanel panel)
    {
        IEnumerable<double[]> treatedUnits = panel.TreatedUnits.Select(panel.Y.Row);
        IEnumerable<double[]> treatedPeriods = Vec.Range(panel.PeriodCount)
            .Skip(panel.Adoptions.Min())
            .Select(panel.Y.Column);
        IEnumerable<int> counts = treatedUnits.Concat(treatedPeriods).Select(cells => cells.Count(double.IsFinite));
        return counts.Where(count => count > 0).DefaultIfEmpty().Min();
    }
}
