using RnnCounterfactual.Common;
using RnnCounterfactual.Contract;

namespace RnnCounterfactual;

/// <summary>Backtests some estimators on the controls, in the shape of the real design, and fits the best.</summary>
/// <param name="Candidates">The estimators to choose from.</param>
public sealed record AutoEstimator(IReadOnlyList<Estimator> Candidates) : Estimator
{
    /// <inheritdoc/>
    public override string Name => "auto";

    /// <summary>The number of placebo experiments.</summary>
    [Setting("The number of placebo experiments.", 2, 1e6)]
    public int Runs { get; init; } = 12;

    /// <inheritdoc/>
    public override string? Limitation() =>
        Candidates.Select(own => own.Limitation()).FirstOrDefault(own => own is not null);

    internal override int Revision => Candidates.Sum(candidate => candidate.Revision);

    internal override string FurtherIdentity => string.Join(' ', Candidates.Select(own => $"({own.Identity}  {own})"));

    internal override bool ReadsPredictors => Candidates.Any(own => own.ReadsPredictors);

    internal override bool UsesCovariates => Candidates.Any(c => c.UsesCovariates);

    internal override bool FitsWithWeights => true;

    /// <inheritdoc/>
    protected override bool TakesGaps => true;

    internal override string? Unfit(Panel panel) =>
        Candidates.Count > 0 && Admitted(panel).Length == 0
            ? $"{Name} has no candidate for this panel. {Gate.Objection(Candidates[0], panel)}"
            : null;

    internal override Method NarrowedTo(Panel panel) =>
        Admitted(panel) is var admitted && admitted.Length < Candidates.Count
            ? this with
            {
                Candidates = admitted,
            }
            : this;

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        Method[] suited = [.. Candidates.Where(c => c.Objection(panel) is null).Select(c => c with { Seed = Seed })];
        string? objection = Candidates.Count > 0 ? Candidates[0].Objection(panel) : null;
        InputException.Unless(suited.Length > 0, $"No candidate suits this design. {objection}");
        BacktestResult backtest = new Backtest { Runs = Runs, Seed = Seed }.Run(new Panel(panel.Grid), suited, work);
        Counterfactual fit = backtest.Best.Predict(panel.Grid, work);
        return fit with
        {
            Refit = (fit.Refit ?? backtest.Best) with { Impute = Impute ?? backtest.Best.Impute },
            Tables = [backtest.Ranking, .. fit.Tables],
            Warnings =
            [
                $"Chose {backtest.Best.Name}, the best of {suited.Length} in {Runs} placebo experiments. "
                    + "Intervals take that choice as given.",
                .. backtest.Warnings,
                .. fit.Warnings,
            ],
        };
    }

    /// <summary>The candidates are chosen on pretended dates, so the real ones rule none out.</summary>
    private Estimator[] Admitted(Panel panel) =>
        [.. Candidates.Where(own => Gate.Objection(own, panel, isPretended: true) is null)];
}
