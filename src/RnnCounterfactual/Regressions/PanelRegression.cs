using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Regressions;

namespace RnnCounterfactual;

/// <summary>
/// The classic regressions with one treatment coefficient. Unlike an <see cref="Estimator"/>, they fit treated cells
/// too, so under staggered adoption and effects that differ, the coefficient need not be an average effect.
/// </summary>
public static class PanelRegression
{
    // Staiger and Stock's rule of thumb for the first-stage F.
    private const double StrongInstrument = 10;

    // With fewer clusters on either side, Stata's errors are too small.
    private const int EnoughClusters = 10;

    // Summing unit by unit needs no copy of the panel, but costs the square of its length. Up to this one it is faster.
    private const int ShortPanel = 50;

    // Beside one for each factor: for the unit effect, the lag, its coefficient and the error.
    private const int FewestPeriods = 4;

    /// <summary>The outcome on the treatment and any covariates, with unit and period effects.</summary>
    public static RegressionResult TwoWay(Panel panel, double alpha = 0.05) =>
        panel.Grid is { Eligibility: null, People: null }
            ? OnTreatment(panel, differences: false, alpha)
            : OnRows(panel, isPoisson: false, alpha);

    /// <summary>The same as a Poisson model of the mean, with any exposure. A coefficient is the log of a ratio.</summary>
    public static RegressionResult Poisson(Panel panel, double alpha = 0.05)
    {
        if (RnnCounterfactual.Poisson.NoCounts(panel, "A Poisson regression") is { } objection)
            throw new InputException(objection);

        return OnRows(panel, isPoisson: true, alpha);
    }

    /// <summary>
    /// The change in the outcome on the change in the treatment and any covariates, with period effects.
    /// </summary>
    public static RegressionResult FirstDifferences(Panel panel, double alpha = 0.05) =>
        OnTreatment(panel, differences: true, alpha);

    /// <summary>
    /// Two-stage least squares with unit and period effects, for a treatment that is measured with error. The panel's
    /// own treatment is not used.
    /// </summary>
    /// <param name="panel">The panel. Its other covariates are controls.</param>
    /// <param name="treatment">The covariate that holds the mismeasured treatment.</param>
    /// <param name="instrument">The covariate that holds the instrument, such as a second measurement.</param>
    /// <param name="alpha">One less the level.</param>
    public static RegressionResult TwoStage(Panel panel, string treatment, string instrument, double alpha = 0.05)
    {
        RequirePlain(panel.Grid, "Two-stage least squares");
        Variable measured = panel.CovariateNamed(treatment);
        Variable excluded = panel.CovariateNamed(instrument);
        Variable[] controls = [.. panel.Grid.Covariates.Except([measured, excluded])];
        Grid grid = panel.Grid;
        int clusters = grid.Blocks().Length;
        bool areFew = clusters < 2 * EnoughClusters;
        RegressionResult second = new AbsorbedRegression(
            grid,
            grid.Outcomes,
            [measured, .. controls],
            unitEffects: true,
            excluded.Values
        ).Fit(alpha, areFew);
        RegressionResult first = new AbsorbedRegression(
            grid,
            measured.Values,
            [excluded, .. controls],
            unitEffects: true
        ).Fit(alpha, areFew);

        List<string> warnings = [.. panel.Warnings, .. second.Warnings];
        if (areFew)
            warnings.Add(FewClusters(Wording.Count(clusters, "cluster")));
        double firstStageF = Math.Pow(first.Coefficients[0].Value / first.Coefficients[0].StandardError, 2);
        if (firstStageF < StrongInstrument)
            warnings.Add($"The instrument is weak: the first-stage F is {Wording.Short(firstStageF)}.");
        string description = $"two-stage least squares of the outcome on {treatment}, instrumented by {instrument}";
        return second with
        {
            Warnings = warnings,
            Design = new("Two-stage least squares", description, panel, alpha) { IsCorrected = areFew },
        };
    }

    /// <summary>
    /// The stationarity check of Cengiz and Tekguc: what the fixed effects and <paramref name="factors"/> principal
    /// components leave of the periods before the first adoption, regressed on its own lag. An interval inside (-1, 1)
    /// speaks for stationarity, though the coefficient is biased downwards in short panels.
    /// </summary>
    public static RegressionResult Stationarity(Panel panel, int factors = 0, double alpha = 0.05)
    {
        Grid grid = panel.Grid;
        RequirePlain(grid, "The stationarity check");
        int periods = Vec.Where(grid.UnitCount, grid.HasUntreatedObservation)
            .Select(grid.FirstWithheld)
            .DefaultIfEmpty()
            .Min();
        InputException.Unless(
            factors >= 0 && periods >= factors + FewestPeriods,
            $"The stationarity check needs {factors + FewestPeriods} periods before the first adoption; there "
                + $"are {periods}."
        );

        Matrix y = grid.Erased().Slice(0, periods);
        Matrix rest = y.Minus(new TwoWayEffects(y.Observed()).Fit(y));
        Svd.Of(rest.ZeroFilled(), factors).AddTo(rest, -1);
        var lag = new Variable("lag", rest.Slice(0, periods - 1));
        RegressionResult result = new AbsorbedRegression(
            grid.PickPeriods(Vec.Range(periods)),
            rest.Slice(1, periods),
            [lag],
            unitEffects: false
        ).Fit(alpha);
        string description =
            $"a regression of the pre-treatment outcomes, net of fixed effects and {Wording.Count(factors, "principal component")}, on their own lag";
        return result with { Design = new("Stationarity", description, panel, alpha) };
    }

    /// <summary>Refuses the designs that only the two-way regression takes.</summary>
    internal static void RequirePlain(Grid grid, string regression, bool takesDose = false)
    {
        RefuseExposure(grid);
        bool refusesDose = grid.Dose is not null && !takesDose;
        string alternative = refusesDose ? "de-chaisemartin" : "'rnncf estimate'";
        string? design =
            refusesDose ? "a dose"
            : grid.Eligibility is not null ? "a triple difference"
            : grid.People is not null ? "repeated cross-sections"
            : null;
        InputException.Unless(
            design is null,
            $"{regression} does not take {design}. Use the two-way regression, or {alternative} for an event study."
        );
    }

    private static void RefuseExposure(Grid grid) =>
        InputException.Unless(
            grid.Exposure is null,
            "Only a Poisson model takes an exposure. Use the setting 'family' = poisson, or divide the outcome by it."
        );

    private static RegressionResult OnRows(Panel panel, bool isPoisson, double alpha)
    {
        panel = FewPlaces.WithPeopleIndependent(panel);
        Grid grid = panel.Grid;
        RequireTreated(grid);
        if (!isPoisson)
            RefuseExposure(grid);
        RegressionResult result = RowRegression.Fit(grid, Treatment(grid), isPoisson, alpha);
        var (changing, comparing) = CountSides(grid);
        List<string> warnings = [.. panel.Warnings, .. result.Warnings, .. Misleading(grid)];
        if (Math.Min(changing, comparing) < EnoughClusters && grid.People?.Clusters is null)
            warnings.Add(
                $"With {Wording.Count(changing, "treated cluster")} and {Wording.Count(comparing, "control cluster")}, the clustered standard errors are too small."
            );

        string model = isPoisson ? "a Poisson regression" : "a regression";
        string whose = grid.People is null ? "the outcome" : "people's outcomes";
        string exposure = grid.Exposure is { Name: var name } ? $", in proportion to {name}," : "";
        string triple = grid.Eligibility is null ? "" : ", with period effects for each place and for the eligible";
        string heading =
            isPoisson ? "Poisson"
            : grid.Eligibility is null ? "Two-way fixed effects"
            : "Triple difference";
        var design = new RegressionDesign(
            heading,
            $"{model} of {whose}{exposure} on {TreatmentName(grid)}{triple}",
            panel,
            alpha
        );
        return result with { Warnings = warnings, Design = design with { IsPoisson = isPoisson } };
    }

    private static string TreatmentName(Grid grid) => grid.Dose?.Name ?? "an indicator of treatment";

    private static Variable[] Treatment(Grid grid) =>
        [grid.Dose ?? new Variable("treated", grid.Treatment()), .. Leads(grid)];

    private static IEnumerable<string> Misleading(Grid grid)
    {
        int dates = grid.TreatedUnits().DistinctBy(grid.Adoption).Count();
        if (grid.Dose is not null)
            yield return "Where the effects of a dose differ between units, or last, this slope is no average of them, and can have the wrong sign. de-chaisemartin avoids that.";
        else if (dates > 1)
            yield return $"Adoption is staggered over {dates} dates, so this regression also uses treated units as controls. Where effects change over "
                + "time, its coefficient is no average of them, and can have the wrong sign. "
                + (
                    grid.Eligibility is null
                        ? "did and callaway-santanna avoid that, as does poisson for counts."
                        : "'rnncf estimate' avoids that."
                );
    }

    private static void RequireTreated(Grid grid) =>
        InputException.Unless(
            grid.TreatedUnits().Length > 0,
            "No unit is treated in any period. "
                + "Check the treatment column, or name the treated units and their first period."
        );

    private static RegressionResult OnTreatment(Panel panel, bool differences, double alpha)
    {
        RequirePlain(panel.Grid, "A regression in first differences", takesDose: true);
        RequireTreated(panel.Grid);

        // Unlike an estimator, the classic regression keeps the units that are always treated.
        Grid grid = panel.Grid.PickUnits(panel.Grid.CanonicalOrder());
        var (changing, comparing) = CountSides(grid);
        bool areFew = Math.Min(changing, comparing) < EnoughClusters;
        RegressionResult result =
            areFew || differences || grid.Dose is not null || grid.PeriodCount > ShortPanel
                ? Absorbed(grid, differences).Fit(alpha, areFew)
                : ByIndicators(grid, alpha);

        List<string> warnings = [.. panel.Warnings, .. result.Warnings, .. Misleading(grid)];
        string block = grid.Clusters is null ? "unit" : "cluster";
        if (!areFew && grid.EffectiveCount(grid.TreatedBlocks()) is var effective and < EnoughClusters)
            warnings.Add(
                $"By their weight, the treated {block}s count as {Wording.Exact(Math.Round(effective, 1))} equal ones, "
                    + "so the clustered standard errors are too small. Compare with did and its placebo interval."
            );
        if (areFew)
            warnings.Add(
                FewClusters(
                    $"{Wording.Count(changing, $"treated {block}")} and {Wording.Count(comparing, $"control {block}")}"
                )
            );
        RegressionDesign design = differences
            ? new(
                "First differences",
                "a regression of the change in the outcome on the change in the treatment",
                panel,
                alpha
            )
            : new("Two-way fixed effects", $"a regression of the outcome on {TreatmentName(grid)}", panel, alpha);
        return result with
        {
            Warnings = warnings,
            Design = design with { HasUnitEffects = !differences, IsCorrected = areFew },
        };
    }

    private static AbsorbedRegression Absorbed(Grid grid, bool differences)
    {
        Matrix Changed(Matrix values) => differences ? values.Differences() : values;
        Variable[] levels = [.. Treatment(grid), .. grid.Covariates];
        Variable[] regressors = Array.ConvertAll(levels, regressor => regressor.Map(Changed));
        return new AbsorbedRegression(grid, Changed(grid.Outcomes), regressors, unitEffects: !differences);
    }

    private static RegressionResult ByIndicators(Grid grid, double alpha)
    {
        string[] names = grid.Anticipation == 0 ? ["treated"] : ["treated", "anticipation"];
        int IndicatorOf(int unit, int t) =>
            grid.Treated[unit][t] ? 0
            : grid.IsWithheld(unit, t) ? 1
            : -1;
        Dictionary<bool[], int[]> bySchedule = [];
        int[] IndicatorsOf(int unit) =>
            bySchedule.GetValueOrDefault(grid.Treated[unit])
            ?? (bySchedule[grid.Treated[unit]] = Vec.Of(grid.PeriodCount, t => IndicatorOf(unit, t)));
        var fit = new IndicatorRegression(grid, names.Length, Vec.Of(grid.UnitCount, IndicatorsOf));
        InputException.Unless(fit.Keeps(0), AbsorbedRegression.NoVariation(names[0]));
        ILookup<bool, int> isKept = Vec.Range(names.Length).ToLookup(fit.Keeps);
        RegressionResult result = fit.Result([.. isKept[true].Select(k => (names[k], fit.Alone(k)))], alpha);
        return result with
        {
            Warnings = [.. isKept[false].Select(k => FactorReport.Absorbed(names[k])), .. result.Warnings],
        };
    }

    private static string FewClusters(string count) =>
        $"With {count}, the usual clustered standard errors are far too small. These are corrected (CR2, with Satterthwaite's "
        + "degrees of freedom), which leans on the clusters being about equally noisy. "
        + "Compare with did and its placebo interval.";

    /// <summary>An indicator of the periods of anticipation, which keeps them out of the comparison.</summary>
    private static Variable[] Leads(Grid grid) =>
        grid.Anticipation == 0
            ? []
            : [new Variable("anticipation", grid.Anticipated().Treatment().Minus(grid.Treatment()))];

    /// <summary>How many clusters change their treatment, and how many do not share the commonest change.</summary>
    private static (int Changing, int Comparing) CountSides(Grid grid)
    {
        bool Changes(int unit) => grid.Treated[unit].AsSpan().ContainsAnyExcept(grid.Treated[unit][0]);
        int[][] changing = [.. grid.TreatedBlocks().Where(units => units.Any(Changes))];
        int largestCohort = changing
            .CountBy(units => units.Min(grid.Adoption))
            .Select(cohort => cohort.Value)
            .DefaultIfEmpty()
            .Max();
        bool varyWithin = grid.Eligibility is null && changing.All(units => !units.All(Changes));
        return (changing.Length, grid.BlockCount - (varyWithin ? 0 : largestCohort));
    }
}
