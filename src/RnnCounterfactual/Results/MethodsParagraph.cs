using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Results;

/// <summary>Describes what was done, as the methods section of a paper would.</summary>
internal static class MethodsParagraph
{
    public static string Of(AnalysisResult result)
    {
        var (estimate, test) = result.Analysis;
        Grid grid = estimate.Grid;
        Method method = Fitted(estimate);
        string version = typeof(Panel).Assembly.GetName().Version!.ToString(3);
        string?[] sentences =
        [
            $"We observe {Outcome(result)}{(grid.IsSeries ? "" : $" in {Wording.Count(grid.CountOf(Vec.Range(grid.UnitCount)), "unit")}")} from {grid.Periods[0]} to "
                + $"{grid.Periods[^1]} ({Wording.Count(result.Sample.Observations, "observation")}).",
            .. grid.Preparation.Distinct(),
            Design(estimate),
            $"We predict the untreated outcomes by {Citations.Of(estimate.Method).Fit}"
                + (estimate.Method is AutoEstimator ? $", which was {Citations.Of(method).Fit}." : "."),
            result.WhyNotTrained is { } why
                ? $"The network did not train on this panel, and has the weights that it came with. {why}"
                : null,
            Controls(estimate),
            grid.Exposure is { } exposure ? $"The mean is in proportion to {exposure.Name}." : null,
            new Headline(result).SubgroupControls,
            Seasons(estimate),
            Covariates(estimate) is { } covariates ? $"We adjust for {covariates}." : null,
            CovariateGaps(estimate),
            Predictors(method),
            Correction(estimate),
            grid.Anticipation > 0
                ? $"We keep {Wording.Count(grid.Anticipation, "period")} before adoption out of the fit, to allow for anticipation."
                : null,
            Gaps(result),
            result.Analysis.Unreconciled is null
                ? null
                : "We reconcile the counterfactuals with any sums among the series.",
            "The average treatment effect on the treated (ATT) is the mean gap between observed and predicted outcomes over "
                + $"{new Headline(result).TreatedSpan}{Weights(estimate)}.",
            grid.Shares is null ? null : "In it, each cohort counts by its whole size.",
            test is null
                ? null
                : $"The {Wording.Percent(1 - test.Alpha)} confidence interval comes from {Citations.Of(test)}.",
            test is null ? null
            : test.PlaceboDates is { } dates ? Headline.Record(dates)
            : grid.IsSeries ? null
            : grid.People?.Clusters is { AreImplied: true }
                ? "It treats the people as independent, and so allows for no shock to a whole place."
            : estimate.Panel.ClusterName is { } clusters
                ? $"It treats the {result.Sample.Clusters} clusters of {clusters} as independent."
            : "It treats the units as independent.",
            result.Analysis.Family is { } family ? Headline.Joint(family) : null,
            $"We assume that, without treatment, {Assumption(method, grid)}; that the treatment does not spill over "
                + "to the controls; and that no other shock hit the treated units alone.",
            $"We used RnnCounterfactual {version}, with seed {estimate.Method.Seed}{Settings(estimate.Method)}.",
        ];
        return string.Join(' ', sentences.OfType<string>());
    }

    /// <summary>A sentence on who the treated units are compared with.</summary>
    public static string Controls(Estimate estimate)
    {
        int never = estimate.Grid.ControlCount();
        Grid grid = estimate.Grid;
        if (grid.IsSeries)
            return never == 0
                ? "There is no control series."
                : $"The control series {(never == 1 ? "is" : "are")} {Wording.And(grid.Units.Pick(grid.Controls()).InLabelOrder(name => name))}, standardised before adoption.";
        if (grid.Dose is { } dose)
            return $"The controls are the units with the same first value of {dose.Name} that have not changed it yet.";
        bool isWithin = Fitted(estimate) is CallawaySantanna own && own.ComparesWithinPlaces(grid);
        if (grid.Eligibility is { } triple)
        {
            string others = isWithin ? "their own place" : "their cohort";
            string untreated =
                isWithin && Fitted(estimate) is CallawaySantanna { NeverTreated: false }
                    ? "have not yet adopted"
                    : "never adopt";
            return $"The {(grid.People is null ? "units" : "people")} that are marked by {triple.Name} are compared with the others of {others}, and with both groups in the "
                + $"places that {untreated}, in a triple difference{(isWithin ? "" : " (Ortiz-Villavicencio and Sant'Anna 2025)")}.";
        }
        bool usesLaterAdopters =
            Fitted(estimate) is { PoolsAllUnits: true } or CallawaySantanna { NeverTreated: false }
            && estimate.Layout.TreatedUnits.DistinctBy(estimate.Grid.Adoption).Count() > 1;
        string neverTreated = $"the {Wording.Count(never, "never-treated unit")}";
        string controls =
            never == 0 ? "the not-yet-treated units"
            : usesLaterAdopters ? $"{neverTreated} and the not-yet-treated"
            : neverTreated;
        string people = grid.People is null
            ? ""
            : " The units are places, and the observations are repeated cross-sections of their people. "
                + (
                    isWithin
                        ? "Each place is compared with its own base period."
                        : "The places of a cohort are pooled, as are the controls."
                );
        return $"The controls are {controls}.{people}";
    }

    /// <summary>The covariates, and how they enter; null if the fit has none.</summary>
    public static string? Covariates(Estimate estimate)
    {
        Method method = Fitted(estimate);
        if (!method.UsesCovariates || estimate.Grid.Covariates.Length == 0)
            return null;
        IEnumerable<string> names = estimate
            .Grid.Covariates.Select(own => own.Category is null ? own.Column : $"{own.Column} (as indicators)")
            .Distinct();
        string form = method switch
        {
            CallawaySantanna own when own.ComparesWithinPlaces(estimate.Grid) =>
                "by outcome regression, with slopes for each period",
            CallawaySantanna own when estimate.Grid.People is not null => Form(own.Form),
            Poisson => "as terms of the log of the mean, with slopes for each period",
            DeChaisemartin => "by a regression of the controls' changes on their changes and earlier levels",
            CallawaySantanna own => $"{Form(own.Form)}, as measured in the earlier period of each comparison"
                + (own.CovariateChanges ? " and in their changes" : ""),
            Estimator own when own.Adjusted(estimate.Grid).Length > 0 =>
                "by taking what they explain of the untreated outcomes out before the fit",
            Did or Gsc or Ife => "as linear regressors",
            _ => "through the method's weights",
        };
        return $"{Wording.And(names)} {form}";
    }

    /// <summary>The method behind the numbers, where another chose it.</summary>
    private static Method Fitted(Estimate estimate) =>
        estimate.Method is AutoEstimator ? estimate.Refit : estimate.Method;

    private static string Assumption(Method method, Grid grid) =>
        grid.Eligibility is null
            ? Citations.Of(method).Assumption + (grid.People is null ? "" : ", with a stable mix of people")
            : "the gap between eligible and ineligible units would have moved alike in all places";

    private static string Form(CovariateForm form) =>
        form switch
        {
            CovariateForm.Ipw => "by inverse probability weighting (ipw)",
            CovariateForm.Regression => "by outcome regression",
            _ => "in the doubly robust form (Sant'Anna and Zhao 2020)",
        };

    private static string Outcome(AnalysisResult result)
    {
        Panel panel = result.Analysis.Estimate.Panel;
        string name = result.Analysis.Group is { } group ? $"{panel.OutcomeName} for {group}" : panel.OutcomeName;
        return panel.Grid.ComesInLogs ? $"{name}, a natural log,"
            : panel.IsLog ? $"the natural log of {name}"
            : name;
    }

    private static string Design(Estimate estimate)
    {
        Grid grid = estimate.Grid;
        int[] treated = estimate.Layout.TreatedUnits;
        var (first, last) = (grid.Periods[treated.Min(grid.Adoption)], grid.Periods[treated.Max(grid.Adoption)]);
        string dates = first == last ? $"in {first}" : $"between {first} and {last}";
        int count = grid.CountOf(treated);
        int counted = grid.CountOf(estimate.Layout.Entries[0].Units);
        string entering = counted < count ? $", and {counted} of them enter the estimate" : "";
        return grid.IsSeries ? $"The treatment begins {dates}."
            : count == 1
                ? $"The treated unit, {((grid.People ?? grid.Respondents)?.Homes ?? grid.Units)[treated[0]]}, adopts {dates}."
            : $"The {count} treated units {(grid.Dose is null ? "adopt" : "first change their dose")} {dates}{entering}.";
    }

    private static string? Seasons(Estimate estimate) =>
        estimate.Fit.Forecast?.Seasons switch
        {
            null => null,
            [] => "The calendar gives no season.",
            var names => $"The seasonal effects are by {Wording.And(names)}.",
        };

    private static string? CovariateGaps(Estimate estimate)
    {
        string[] counts =
        [
            .. from covariate in estimate.Grid.Covariates.DistinctBy(own => own.Column)
            let gaps = estimate.Grid.GapsIn(covariate)
            where gaps > 0 && Fitted(estimate).UsesCovariates
            select $"{Wording.Count(gaps, "missing value")} of {covariate.Column}",
        ];
        bool areFilled =
            Fitted(estimate) is DeChaisemartin
            || (
                Fitted(estimate) is Estimator own
                && (own.NeedsCompleteCovariates || own.Adjusted(estimate.Grid).Length > 0)
            );
        return counts.Length == 0 ? null
            : areFilled ? $"We fill {Wording.And(counts)} from unit and period means."
            : $"We leave out the observations with {Wording.And(counts)}.";
    }

    private static string? Predictors(Method method)
    {
        static string Named(Predictor own) =>
            own.First is null ? own.Column : $"{own.Column} ({Wording.Exact(own.First)} to {Wording.Exact(own.Last)})";
        return method is Scm { Predictors.Count: > 0 } scm
            ? $"The weights match the means of {Wording.And(scm.Predictors.Select(Named))}."
            : null;
    }

    private static string? Correction(Estimate estimate)
    {
        if (estimate.Fit.Correction is not { } correction)
            return null;
        string weights = correction.ByOverlap ? ", weighted by their propensity odds" : "";
        return $"We correct the predictions by the control units' held-out errors{weights}.";
    }

    private static string? Gaps(AnalysisResult result)
    {
        Estimate estimate = result.Analysis.Estimate;
        int missing =
            (estimate.Grid.IsSeries ? estimate.Grid.PeriodCount : estimate.Grid.Outcomes.Data.Length)
            - result.Sample.Observations;
        if (estimate.Fit.Filled is not { } filled)
            return missing > 0 ? $"We leave out {Wording.Count(missing, "missing outcome")}." : null;
        string others = missing > filled.Count ? $", and leave out {missing - filled.Count} in treated periods" : "";
        return $"For the fit, we fill {Wording.Count(filled.Count, "missing untreated outcome")} by "
            + $"{Wording.Kebab(filled.How.ToString())} imputation{others}.";
    }

    private static string Weights(Estimate estimate) =>
        estimate.Grid.Weights is not { } weights
            ? ""
            : $", weighted by {weights.Name}, which {(estimate.Method.FitsWithWeights ? "also weights" : "does not enter")} the fit";

    /// <summary>Those that differ from the method's defaults.</summary>
    private static string Settings(Method method)
    {
        if (method.GetType().GetConstructor([])?.Invoke(null) is not { } defaults)
            return "";
        string[] changed =
        [
            .. from setting in Setting.Of(method)
            let value = setting.ValueIn(method)
            where !Equals(value, setting.ValueIn(defaults))
            select $"{setting.Name} = {Wording.Exact(value).ToLowerInvariant()}",
        ];
        return changed.Length == 0 ? " and the default settings" : $" and the settings {Wording.And(changed)}";
    }
}
