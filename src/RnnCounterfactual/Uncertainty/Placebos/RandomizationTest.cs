using RnnCounterfactual.Common;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual;

/// <summary>
/// Inference by placebos, of which <see cref="Usual"/> is the default. It refits the method on placebo assignments that mirror the real design: its dates, gaps,
/// clusters and weights. Placebos keep whole series, and with them any serial correlation, and each is scaled to the treated units'
/// noise before adoption. The test rests on the treated units' scaled errors being like the controls'.
/// </summary>
public sealed record RandomizationTest : Inference
{
    /// <inheritdoc/>
    public override string Name =>
        Rule switch
        {
            PlaceboRule.Automatic when ScalePlacebos => "placebo",
            PlaceboRule.Automatic or PlaceboRule.Student => "student",
            PlaceboRule.Exact => "exact",
            _ => "randomization",
        };

    /// <summary>The most placebo assignments. Where there are no more than this, all are used.</summary>
    [Setting("The number of placebo or bootstrap draws.", 1, 1e6)]
    public int Draws { get; init; } = 199;

    /// <summary>
    /// Whether each placebo is scaled to the treated units' noise before adoption. Off, and with one treated unit, the
    /// standard error is synthdid's placebo one.
    /// </summary>
    [Setting("Scale each placebo to the treated units' noise before adoption.")]
    public bool ScalePlacebos { get; init; } = true;

    /// <summary>How the placebos become intervals.</summary>
    public PlaceboRule Rule { get; init; }

    /// <summary>
    /// Whether the method is fitted again for each placebo, or they are drawn from cross-fitted errors.
    /// </summary>
    [Setting("Refit the method for each placebo, or draw them from cross-fitted errors, as from 200 controls on.")]
    public PlaceboFits Placebos { get; init; }

    /// <summary>
    /// For treated units that were chosen for fitting well: how many periods before adoption that choice did not see.
    /// Placebos are then scaled by the forecast errors in those periods alone. <see cref="DesignPlanner"/> gives it.
    /// </summary>
    [Setting("For units chosen by a design: the periods before adoption that the choice did not see.", 2, 1e6)]
    public int? UnseenPeriods { get; init; }

    /// <summary>Where the placebo fits are kept, if anywhere.</summary>
    internal IPlaceboKeeper? Keeper { get; init; }

    /// <summary>
    /// The test that the command line uses unless told otherwise, with <see cref="PlaceboRule.Automatic"/>.
    /// </summary>
    public static RandomizationTest Usual { get; } = new() { Rule = PlaceboRule.Automatic };

    internal bool RanksPlacebos => Rule is PlaceboRule.Ranks or PlaceboRule.Exact;

    internal override bool TakesClusters => true;

    internal override bool SuitsOneSeries => Rule == PlaceboRule.Automatic;

    internal override int Revision => 2;

    internal override void CheckDesign(Method method, Grid grid)
    {
        base.CheckDesign(method, grid);
        if (UnseenPeriods is not { } unseen)
            return;

        int history = grid.TreatedUnits().Min(grid.FirstWithheld);
        InputException.Unless(
            ScalePlacebos,
            "The unseen periods scale the placebos, so scaling cannot be off.",
            "unseen-periods"
        );
        InputException.Unless(
            unseen + QuickForecasts.ShortestHistory <= history,
            $"{Wording.Count(unseen, "unseen period")} need a history of "
                + $"{unseen + QuickForecasts.ShortestHistory}, and there are {history}.",
            "unseen-periods"
        );
    }

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        // A series' controls are no stand-ins for it, and one or two control units are too few.
        const int TooFewControls = 2;
        Grid grid = estimate.Grid;
        var forecast = new ForecastInference { Seed = Seed, Draws = Math.Max(Draws, new ForecastInference().Draws) };
        if (Rule == PlaceboRule.Automatic && grid.IsSeries)
            return forecast.Run(estimate, alpha, work);

        InferenceResult result = ByPlacebos(estimate, alpha, work);
        bool lacksControls = !result.Interval.IsBounded && grid.ControlBlocks().Length is > 0 and <= TooFewControls;
        return Rule == PlaceboRule.Automatic && lacksControls && ForecastInference.Suits(grid)
            ? forecast.Run(estimate, alpha, work)
            : result;
    }

    private InferenceResult ByPlacebos(Estimate estimate, double alpha, Work work)
    {
        PlaceboDraws draws = PlaceboDraws.Of(estimate, this, work);
        Table[] tables = draws.Plan.HasOneTreatedUnit ? new PlaceboRatios(estimate, draws, null).Tables() : [];
        return new PlaceboIntervals(draws, 0, alpha).Result(tables);
    }
}
