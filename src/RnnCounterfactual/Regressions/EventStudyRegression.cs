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
            out int[] positions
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
            out int[] positions
        );
        const string Description =
            "a regression on indicators of cohort and time since adoption, averaged by the cohorts' shares (Sun and Abraham 2021)";
        return Fit(new RegressionDesign("Sun-Abraham", Description, usable, alpha), indicators, positions);
    }

    private static int Reference(Grid grid) => -1 - grid.Anticipation;

    private static Panel Lasting(Panel panel)
    {
        Panel usable = panel.Usable();
        new UntreatedPanel(usable.Grid).RequireLasting("An event study");
        return usable;
    }

    /// <summary>The indicators that some observed cell has, and each cell's position among them, or -1.</summary>
    private static Indicator[] Indicators(Grid grid, Func<int, int, Indicator> of, out int[] positions)
    {
        OrderedDictionary<Indicator, int> known = [];
        positions = Vec.Of(grid.Outcomes.Data.Length, _ => -1);
        foreach (int unit in grid.TreatedUnits())
        {
            foreach (
                int period in Vec.Where(grid.PeriodCount, t =>
                    grid.IsObserved(unit, t) && of(unit, t).Time != Reference(grid)
                )
            )
            {
                known.TryAdd(of(unit, period), known.Count);
                positions[unit * grid.PeriodCount + period] = known[of(unit, period)];
            }
        }
        return [.. known.Keys];
    }

    private static RegressionResult Fit(RegressionDesign design, Indicator[] indicators, int[] positions)
    {
        var (_, _, panel, alpha) = design;
        Grid grid = panel.Grid;
        Variable Regressor(int k)
        {
            var cells = new Matrix(
                grid.UnitCount,
                grid.PeriodCount,
                Array.ConvertAll(positions, position => position == k ? 1.0 : 0)
            );
            return new Variable($"event time {indicators[k].Time}", cells);
        }
        InputException.Unless(
            indicators.Any(indicator => indicator.Time >= 0),
            "No treated observation has a control to compare with."
        );
        Variable[] regressors = [.. Vec.Of(indicators.Length, Regressor), .. grid.Covariates];
        var regression = new AbsorbedRegression(grid, grid.Outcomes, regressors, unitEffects: true);
        AbsorbedRegression.Solution fit = regression.Solve();
        InputException.Unless(
            Vec.Range(indicators.Length).All(fit.Normal.Keeps),
            "Some times since adoption cannot be told from the unit and period effects: a cohort lacks its reference "
                + "period, or a period has no control. Shorten the panel, or use callaway-santanna."
        );

        // Every average weighs the indicators by their cells.
        double[] sizes = Array.ConvertAll(regressors, regressor =>
            Vec.Dot(regressor.Values.ZeroFilled().Data, regression.Used.Data)
        );
        double[] Average(Func<int, bool> includes)
        {
            double[] weights = Vec.Of(regressors.Length, k =>
                k < indicators.Length && includes(indicators[k].Time) ? sizes[k] : 0
            );
            Vec.Scale(weights, weights.Sum() > 0 ? 1 / weights.Sum() : 0);
            return weights;
        }
        int[] times = [.. indicators.Select(indicator => indicator.Time).Append(Reference(grid)).Distinct().Order()];
        Matrix byTime = Matrix.OfRows(Array.ConvertAll(times, time => Average(own => own == time)));
        Matrix covariance = regression.Covariance(fit);
        InputException.Unless(
            covariance.Data.All(double.IsFinite),
            "The regression has as many coefficients as observations, so it has no standard errors."
        );
        Coefficient CoefficientOf(string name, double[] weights)
        {
            double value = Vec.Dot(weights, fit.Slopes);
            double error = Math.Sqrt(Vec.Dot(weights, covariance.Times(weights)));
            return new Coefficient(
                name,
                value,
                error,
                Interval.FromError(value, error, alpha, regression.ClusterCount - 1)
            );
        }

        (string Name, double[] Weights)[] terms =
        [
            ("overall", Average(time => time >= 0)),
            .. Vec.Where(times.Length, k => times[k] != Reference(grid))
                .Select(k => (Wording.Exact(times[k]), byTime.Row(k))),
            .. Vec.Range(regressors.Length)[indicators.Length..]
                .Where(fit.Normal.Keeps)
                .Select(k => (regressors[k].Name, Vec.Scatter(regressors.Length, [k], [1]))),
        ];
        Coefficient[] coefficients = Array.ConvertAll(terms, term => CoefficientOf(term.Name, term.Weights));
        Matrix byTerm = Matrix.OfRows(Array.ConvertAll(terms, term => term.Weights));
        Matrix pathCovariance = byTime.Times(covariance).TimesTransposed(byTime);
        return new RegressionResult(
            coefficients,
            regression.CellCount,
            [.. panel.Warnings, .. regression.Warnings(fit), .. FewClusters(grid)]
        )
        {
            Sample = regression.Sample,
            Design = design,
            Covariance = byTerm.Times(covariance).TimesTransposed(byTerm),
            Path = new EffectPath(
                [.. times.Select(time => (double)time)],
                byTime.Times(fit.Slopes),
                pathCovariance.ToArray()
            )
            {
                Draws = regression.ClusterCount,
            },
        };
    }

    private static IEnumerable<string> FewClusters(Grid grid)
    {
        int treated = grid.TreatedBlocks().Length;
        int smallestCohort = grid.TreatedBlocks()
            .CountBy(units => units.Min(grid.Adoption))
            .Min(cohort => cohort.Value);
        if (Math.Min(treated, grid.Blocks().Length - smallestCohort) < EnoughClusters || smallestCohort == 1)
            yield return $"With {Wording.Count(treated, "treated cluster")} of {grid.Blocks().Length}, "
                + $"and {smallestCohort} in the smallest "
                + "cohort, the clustered standard errors are too small. Compare with did and its randomization interval.";
    }

    private readonly record struct Indicator(int Cohort, int Time);
}
