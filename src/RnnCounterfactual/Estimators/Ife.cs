namespace RnnCounterfactual;

/// <summary>Interactive fixed effects by EM on all untreated cells, the treated units' own included (Gobillon and Magnac 2016).</summary>
public sealed record Ife : FactorEstimator
{
    /// <inheritdoc/>
    public override string Name => "ife";

    /// <inheritdoc/>
    protected override bool TakesGaps => true;

    private double Tolerance { get; init; } = 1e-7;

    internal override void CheckDesign(UntreatedPanel panel) =>
        InputException.Unless(!(Rank > Support(panel) - 1) || Rank == 0, $"{Name} with rank {Rank} needs more than {Rank} untreated observations of each treated unit " +
            $"and in each treated period; the fewest is {Support(panel)}. Lower the rank, or exclude the units with short histories.");

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        Matrix[] covariates = Array.ConvertAll(FactorModel.CompleteCovariates(panel, Name), FactorModel.Variation);
        Matrix mask = panel.Mask();
        int[] ranks = Ranks(Support(panel) - 2);
        double[] errors = [double.NaN];
        if (ranks.Length > 1)
        {
            var folds = new BlockFolds(panel, mask, covariates, Seed, work);
            errors = Array.ConvertAll(ranks, r =>
            {
                work.Report("cross-validation", r, ranks.Length);
                return folds.Error(0, r, work);
            });
        }
        int rank = ranks[Choose(errors)];
        var completion = new Completion(panel.Y, mask, covariates);
        for (int r = 0; r < rank; r++)
            completion.Solve(0, r, tolerance: 1e-3, mostSteps: 100, work);
        completion.Solve(0, rank, Tolerance, mostSteps: 2000, work);
        return new Counterfactual(completion.Predictions())
        {
            Refit = this with { Rank = rank, Tolerance = 1e-4 },
            Warnings =
            [
                .. FactorModel.AbsorbedWarnings(panel, completion.Slopes),
                .. completion.Converged ? [] : (string[])[$"EM did not converge in 2,000 steps at rank {rank}: the untreated cells barely determine the factors. Try a lower rank, or mc-nnm."],
            ],
            Tables = [RankTable(ranks, errors), .. FactorModel.FactorTables(panel, completion.Factors.Right, completion.Factors.Scores()), .. FactorModel.SlopeTables(panel, completion.Slopes)],
        };
    }

    /// <summary>The fewest untreated observations that any treated unit or any treated period has, among those with some.</summary>
    private static int Support(UntreatedPanel panel) =>
        panel.TreatedUnits.Select(i => panel.PeriodCount - panel.Y[i].Count(double.NaN))
            .Concat(Enumerable.Range(0, panel.PeriodCount).Skip(panel.Adoptions.Min()).Select(t => panel.Y.Column(t).Count(v => !double.IsNaN(v))))
            .Where(n => n > 0).DefaultIfEmpty().Min();
}
