using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Regressions;

namespace RnnCounterfactual;

/// <summary>
/// Regressions with an indicator for each time since adoption. All compare with the last period before treatment and
/// any anticipation, so their paths suit <see cref="SensitivityAnalysis"/>.
/// </summary>
public static class EventStudyRegression
{
    // With fewer on either side, clustered standard errors are too small.
    private const int EnoughClusters = 10;

    /// <summary>
    /// The classic one, with unit and period effects. Where cohorts' effects differ, each coefficient also picks up
    /// effects at other times.
    /// </summary>
    /// <param name="panel">The panel.</param>
    /// <param name="leads">
    /// Periods this far before adoption, or further, share one indicator; by default none do.
    /// </param>
    /// <param name="lags">The same after adoption.</param>
    /// <param name="alpha">One less the level.</param>
    public static RegressionResult TwoWay(Panel panel, int? leads = null, int? lags = null, double alpha = 0.05)
    {
        Panel usable = Lasting(panel);
        Grid grid = usable.Grid;
        int reference = Reference(grid);
        InputException.Unless(
            leads is null || -leads < reference,
            $"The leads must reach beyond the reference, so at least {1 - reference}.",
            "leads"
        );
        InputException.Unless(lags is null or >= 0, "The lags must be zero or more.", "lags");
        var clock = new EventClock(grid);
        int Binned(int unit, int period) =>
            Math.Clamp(clock.Since(unit, period), -leads ?? int.MinValue, lags ?? int.MaxValue);
        Indicator[] indicators = Indicators(
            grid,
            (unit, period) => new Indicator(Cohort: 0, Binned(unit, period)),
            out int[][] positions
        );

        // A linear trend in the time since adoption is then a sum of unit and period effects.
        InputException.Unless(
            grid.Controls().Length > 0 || leads is not null,
            "Without never-treated units, an indicator for every lead leaves a linear trend open. "
                + "Let the early leads share one, or use sun-abraham.",
            "leads"
        );
        bool isStaggered = grid.TreatedUnits().DistinctBy(unit => clock.Adoptions[unit]).Count() > 1;
        const string Mixed =
            "Adoption is staggered. If cohorts' effects differ, each coefficient also picks up effects at other "
            + "times, even before adoption. sun-abraham does not.";
        string pooled = (leads ?? lags) is null ? "" : ", in which the first or last one also holds all beyond it";
        string description = $"a regression on indicators of the time since adoption{pooled}";
        Panel noted = isStaggered ? usable.With(grid, Mixed) : usable;
        return Fit(new RegressionDesign("Event study", description, noted, alpha), indicators, positions);
    }

    /// <summary>
    /// Sun and Abraham (2021): an indicator for each cohort and time, averaged by the cohorts' sizes. The never-treated
    /// units are the controls, or else the last cohort, until it adopts.
    /// </summary>
    public static RegressionResult SunAbraham(Panel panel, double alpha = 0.05)
    {
        Panel usable = Lasting(panel);
        if (usable.Grid.Controls().Length == 0)
        {
            Grid all = usable.Grid;
            int end = all.TreatedUnits().Max(all.FirstWithheld);
            Grid before = all.PickPeriods(Vec.Range(end));
            usable = usable.With(
                before,
                "No unit is never treated, so the last cohort is the control, "
                    + $"and the periods from {all.Periods[end]} on are left out."
            );
        }
        var clock = new EventClock(usable.Grid);
        Indicator[] indicators = Indicators(
            usable.Grid,
            (unit, period) => new Indicator(clock.Adoptions[unit], clock.Since(unit, period)),
            out int[][] positions
        );
        const string Description =
            "a regression on indicators of cohort and time since adoption, averaged by the cohorts' shares (Sun and Abraham 2021)";
        return Fit(new RegressionDesign("Sun-Abraham", Description, usable, alpha), indicators, positions);
    }

    private static int Reference(Grid grid) => -1 - grid.Anticipation;

    private static Panel Lasting(Panel panel)
    {
        PanelRegression.RequirePlain(panel.Grid, "An event-study regression");
        Panel usable = panel.Usable();
        new UntreatedPanel(usable.Grid).RequireLasting("An event study");
        return usable;
    }

    /// <summary>The indicators that some observed cell has, and each cell's position among them, or -1.</summary>
    private static Indicator[] Indicators(Grid grid, Func<int, int, Indicator> of, out int[][] positions)
    {
        OrderedDictionary<Indicator, int> known = [];
        int Position(int unit, int period)
        {
            Indicator own = of(unit, period);
            if (!grid.IsObserved(unit, period) || own.Time == Reference(grid))
                return -1;
            return known.TryAdd(own, known.Count, out int position) ? known.Count - 1 : position;
        }
        int[] none = Vec.Of(grid.PeriodCount, _ => -1);
        positions = Vec.Of(grid.UnitCount, unit =>
            grid.IsControl(unit) ? none : Vec.Of(grid.PeriodCount, t => Position(unit, t))
        );
        return [.. known.Keys];
    }

    private static RegressionResult Fit(RegressionDesign design, Indicator[] indicators, int[][] positions)
    {
        var (_, _, panel, alpha) = design;
        Grid grid = panel.Grid;
        InputException.Unless(
            indicators.Any(indicator => indicator.Time >= 0),
            "No treated observation has a control to compare with."
        );
        var fit = new IndicatorRegression(grid, indicators.Length, positions);
        InputException.Unless(
            Vec.Range(indicators.Length).All(fit.Keeps),
            "Some times since adoption cannot be told from the unit and period effects: a cohort lacks its reference "
                + "period, or a period has no control. Shorten the panel, or use callaway-santanna."
        );
        InputException.Unless(
            fit.Covariance.Data.All(double.IsFinite),
            "The regression has as many coefficients as observations, so it has no standard errors."
        );

        // Every average weighs the indicators by their cells.
        double[] Average(Func<int, bool> includes)
        {
            double[] weights = Vec.Of(fit.Slopes.Length, k =>
                k < indicators.Length && includes(indicators[k].Time) ? fit.Size(k) : 0
            );
            Vec.Scale(weights, weights.Sum() > 0 ? 1 / weights.Sum() : 0);
            return weights;
        }
        int[] times = [.. indicators.Select(indicator => indicator.Time).Append(Reference(grid)).Distinct().Order()];
        Matrix byTime = Matrix.OfRows(Array.ConvertAll(times, time => Average(own => own == time)));
        (string Name, double[] Weights)[] terms =
        [
            ("overall", Average(time => time >= 0)),
            .. Vec.Where(times.Length, k => times[k] != Reference(grid))
                .Select(k => (Wording.Exact(times[k]), byTime.Row(k))),
        ];
        RegressionResult result = fit.Result(terms, alpha);
        Matrix pathCovariance = byTime.Times(fit.Covariance).TimesTransposed(byTime);
        return result with
        {
            Warnings = [.. panel.Warnings, .. result.Warnings, .. FewClusters(grid)],
            Design = design,
            Path = new EffectPath(
                [.. times.Select(time => (double)time)],
                byTime.Times(fit.Slopes),
                pathCovariance.ToArray()
            )
            {
                Draws = fit.Sample.Clusters,
            },
        };
    }

    private static IEnumerable<string> FewClusters(Grid grid)
    {
        int treated = grid.TreatedBlocks().Length;
        int smallestCohort = grid.TreatedBlocks()
            .CountBy(units => units.Min(grid.Adoption))
            .Min(cohort => cohort.Value);
        if (Math.Min(treated, grid.BlockCount - smallestCohort) < EnoughClusters || smallestCohort == 1)
            yield return $"With {Wording.Count(treated, "treated cluster")} of {grid.BlockCount}, "
                + $"and {smallestCohort} in the smallest "
                + "cohort, the clustered standard errors are too small. Compare with did and its placebo interval.";
    }

    private readonly record struct Indicator(int Cohort, int Time);
}
