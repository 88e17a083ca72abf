using RnnCounterfactual.Common;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.StateSpace;
using RnnCounterfactual.Uncertainty.EventStudies;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual;

/// <summary>
/// Confidence intervals from the errors that <see cref="Structural"/>'s models expect of their forecast. It needs no
/// control, and assumes that the series would have stayed as predictable as it was. It is the default for one series, and
/// for a panel whose one or two controls bound no placebo interval. Another method's interval is widened by the
/// distance between the two forecasts.
/// </summary>
public sealed record ForecastInference : Inference
{
    private const string OneSeries =
        "Anything else that changed when the treatment began counts as its effect, unless the controls show it too.";
    private const string FewControls =
        "The confidence interval comes from a time-series forecast of the treated units, and not from placebos among the "
        + "controls. It assumes that they would have stayed as predictable as they were, from their past and the controls.";

    /// <inheritdoc/>
    public override string Name => "forecast";

    /// <summary>The number of simulated paths.</summary>
    [Setting("The number of placebo or bootstrap draws.", 1, 1e6)]
    public int Draws { get; init; } = 1999;

    internal override bool TakesClusters => true;

    internal override bool SuitsOneSeries => true;

    /// <summary>Whether every cohort has a history to forecast from.</summary>
    internal static bool Suits(Grid grid)
    {
        int Seen(Cohort cohort) =>
            Vec.Where(cohort.Adoption, t => cohort.Units.Any(unit => grid.IsObserved(unit, t))).Length;
        return new UntreatedPanel(grid).Cohorts.All(cohort => Seen(cohort) >= Structural.LeastHistory);
    }

    internal override void CheckDesign(Method method, Grid grid)
    {
        base.CheckDesign(method, grid);
        InputException.Unless(
            Suits(grid),
            $"The inference '{Name}' needs at least {Structural.LeastHistory} observed periods before treatment."
        );
    }

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        Grid grid = estimate.Grid;
        var panel = new UntreatedPanel(grid);
        Cohort[] cohorts = panel.Cohorts;
        double[][] means = Array.ConvertAll(cohorts, cohort => MeanOutcomes(grid, cohort));
        ModelAverage[] forecasts = Vec.Of(cohorts.Length, c =>
            estimate.Fit.Forecast ?? Structural.Forecast(panel, means[c][..cohorts[c].Adoption], work)
        );
        Matrix errors = EffectErrors(estimate, cohorts, means, forecasts, work);

        // A cohort's forecast says nothing of how its units differ.
        bool areAlone = cohorts.All(cohort => cohort.Units.Length == 1);
        var intervals = new Interval?[errors.Columns];
        work.For(errors.Columns, k =>
        {
            bool isKnown = areAlone || estimate.Effects[k].Kind is not (EffectKind.Unit or EffectKind.Subgroup);
            PlaceboLine[] lines = Array.ConvertAll(Stats.Observed(errors.Column(k)), error => new PlaceboLine(error));
            intervals[k] = isKnown ? TestInversion.Invert(estimate.Effects[k].Value, lines, alpha) : null;
            for (int draw = 0; draw < errors.Rows && !isKnown; draw++)
                errors[draw, k] = double.NaN;
        });

        PlaceboDate[] dates = [.. forecasts.SelectMany(forecast => forecast.PlaceboDates())];
        Table placebos = Table.Of("placebo-dates", "from,periods,effect,p_value", dates, date =>
            [grid.Periods[date.Period].Label, date.Length, date.Effect, date.PValue]
        );
        string[] tooFew = intervals[0]!.IsBounded ? [] : [TestInversion.TooFew(Draws, alpha, "draw")];
        return new InferenceResult(
            Name,
            alpha,
            estimate,
            intervals,
            errors,
            [grid.IsSeries ? OneSeries : FewControls, .. tooFew]
        )
        {
            Tables = [placebos],
            PlaceboDates = new PlaceboDates(dates.Length, dates.Count(date => date.PValue <= alpha)),
            LeadErrors = new(() => LeadErrors.OfForecasts(estimate, Draws, new Rng(Seed, Streams.EventStudy))),
        };
    }

    /// <summary>Each unit enters less its own mean before adoption, so that a gap in one moves no level.</summary>
    private static double[] MeanOutcomes(Grid grid, Cohort cohort)
    {
        double[] levels = Array.ConvertAll(cohort.Units, unit =>
            Stats.Mean(grid.Outcomes.Row(unit)[..cohort.Adoption])
        );
        double MeanAt(int t)
        {
            int[] seen = Vec.Where(levels.Length, k => double.IsFinite(grid.Outcomes[cohort.Units[k], t] - levels[k]));
            double Weight(int k) => grid.Weight(cohort.Units[k], t);
            return seen.Sum(k => Weight(k) * (grid.Outcomes[cohort.Units[k], t] - levels[k])) / seen.Sum(Weight);
        }
        double[] means = Vec.Of(grid.PeriodCount, MeanAt);
        Vec.Shift(means, Stats.Mean(levels));
        return means;
    }

    /// <summary>
    /// Draws by effects. The cohorts share their controls, so their draws share their random numbers, which errs on the
    /// wide side.
    /// </summary>
    private Matrix EffectErrors(
        Estimate estimate,
        Cohort[] cohorts,
        double[][] means,
        ModelAverage[] forecasts,
        Work work
    )
    {
        Grid grid = estimate.Grid;
        Matrix[] paths = Array.ConvertAll(forecasts, forecast => forecast.Errors(Draws, Seed, work));
        int[] treated = estimate.Layout.TreatedUnits;
        int[] cohortOf = Array.ConvertAll(treated, unit =>
            Array.FindIndex(cohorts, own => own.Adoption == grid.FirstWithheld(unit))
        );
        var zeros = new Matrix(cohorts.Length, grid.PeriodCount);
        double[] Summarised(Matrix byCohort) => estimate.Layout.Summarise(byCohort, zeros, cohortOf);

        double[] ofForecast = Summarised(
            Matrix.OfRows(Vec.Of(cohorts.Length, c => Vec.Minus(means[c], forecasts[c].Predictions)))
        );
        double[] distances = Vec.Minus([.. estimate.Effects.Select(effect => effect.Value)], ofForecast);
        double[] Draw(int draw)
        {
            var errors = new Matrix(cohorts.Length, grid.PeriodCount);
            for (int c = 0; c < cohorts.Length; c++)
                paths[c][draw].CopyTo(errors[c][cohorts[c].Adoption..]);
            return Vec.Plus(Summarised(errors), distances);
        }
        return Matrix.OfRows(work.Map(Draws, Draw, "simulated paths"));
    }
}
