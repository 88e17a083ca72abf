using RnnCounterfactual.Adjustment;
using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Results;

namespace RnnCounterfactual;

/// <summary>How a check came out.</summary>
public enum Verdict
{
    /// <summary>It gives no cause for doubt.</summary>
    Passed,

    /// <summary>It does.</summary>
    Doubtful,

    /// <summary>It was not run, or could not be.</summary>
    NotRun,
}

/// <summary>One line of a <see cref="Checklist"/>.</summary>
/// <param name="Check">What is checked.</param>
/// <param name="Verdict">How it came out.</param>
/// <param name="Evidence">Why, in a sentence.</param>
/// <param name="Next">What to do about it.</param>
public sealed record ChecklistLine(string Check, Verdict Verdict, string Evidence, string Next)
{
    /// <summary>"passed", "doubtful" or "not run".</summary>
    public string VerdictInWords => Wording.Kebab(Verdict.ToString()).Replace('-', ' ');
}

/// <summary>
/// The questions that a reader will ask of an estimate. They are rules of thumb, and passing proves nothing.
/// </summary>
public static class Checklist
{
    private const string Nothing = "Nothing to do.";

    // With fewer clusters, the placebos recombine too few independent errors.
    private const int EnoughClusters = 10;

    /// <summary>The checks of the first analysis. The others count in the agreement among methods.</summary>
    public static IReadOnlyList<ChecklistLine> Of(IReadOnlyList<Analysis> analyses)
    {
        Analysis main = analyses[0];
        if (main.Estimate.Panel.IsSeries)
            return
            [
                Fit(main),
                AtPlaceboDates(main),
                .. analyses.Count > 1 ? (ChecklistLine[])[Agreement(analyses)] : [],
            ];
        // These designs have no donors, and no second opinion.
        if (main.Estimate.Method.NeedsAnalyticErrors(main.Estimate.Grid))
            return
            [
                Fit(main),
                PreTrend(main),
                Clusters(main.Estimate),
                .. analyses.Any(own => own.Estimate.Method != main.Estimate.Method)
                    ? (ChecklistLine[])[Agreement(analyses)]
                    : [],
            ];
        return [Fit(main), PreTrend(main), Overlap(main), OneDonor(main), Clusters(main.Estimate), Agreement(analyses)];
    }

    /// <summary>The same as a table.</summary>
    public static Table ToTable(IReadOnlyList<Analysis> analyses) =>
        Table.Of("checklist", "check,verdict,evidence,next", Of(analyses), line =>
            [line.Check, line.VerdictInWords, line.Evidence, line.Next]
        );

    private static ChecklistLine Judged(string check, bool passes, string evidence, string otherwise) =>
        new(check, passes ? Verdict.Passed : Verdict.Doubtful, evidence, passes ? Nothing : otherwise);

    private static EstimateText Text(Analysis analysis) => new Headline(analysis.Result).AttText;

    private static double HalfWidth(Interval? interval) =>
        interval is { IsBounded: true } ? (interval.Upper - interval.Lower) / 2 : double.NaN;

    /// <summary>
    /// A history that is missed by more than a period's interval allows cannot vouch for the periods after it.
    /// </summary>
    private static ChecklistLine Fit(Analysis main)
    {
        const string Check = "Fit before adoption";
        Estimate estimate = main.Estimate;
        double[] leads = estimate.Leads.Summarise(estimate.Leads.Real(estimate.ShownGap)).Means;

        // The history counts as far back as half of the units have one.
        int fullest = estimate.Leads.Units.DefaultIfEmpty().Max();
        double misfit = Stats.Rms(leads.Where((_, lead) => 2 * estimate.Leads.Units[lead] >= fullest));
        Effect[] lags =
        [
            .. main.Effects.Where(effect => effect is { Kind: EffectKind.EventTime, Interval.IsBounded: true }),
        ];
        double allowed = lags.Sum(lag => lag.Cells * HalfWidth(lag.Interval)) / lags.Sum(lag => lag.Cells);
        if (!double.IsFinite(misfit + allowed))
            return new(
                Check,
                Verdict.NotRun,
                "It needs a fit before adoption, and confidence intervals for single periods.",
                lags.Length == 0 && main.Inference is null or { Errors: null, Influences: null }
                    ? "Use the default inference."
                    : "Add earlier periods, or more units."
            );

        string whose = estimate.Layout.TreatedUnits.Length > 1 ? " of the treated units' mean" : "";
        string how = estimate.HistoryFit.IsOutOfSample ? "out of sample" : "in sample";
        string evidence =
            $"Pre-treatment RMSE{whose} is {Text(main).Number(misfit)} ({how}), "
            + $"against a confidence half-width of {Text(main).Number(allowed)} for one period.";
        return Judged(Check, misfit <= allowed, evidence, Advice.ForMisfit(main.Estimate));
    }

    private static ChecklistLine PreTrend(Analysis main)
    {
        const string Check = "Pre-trend";
        if (main.PreTrendPValue is not { } p)
            return new(
                Check,
                Verdict.NotRun,
                main.Inference?.EventStudy is null
                    ? "No periods before adoption were held out."
                    : "Too few periods, units or clusters carry the gaps before adoption.",
                Advice.ForUntestedTrends(main)
            );

        bool passes = p > (main.Inference?.Alpha ?? 0.05);
        string evidence =
            $"The joint test of no gap before adoption {(passes ? "does not reject" : "rejects")} ({EstimateText.PEquals(p)}).";
        return Judged(Check, passes, evidence, Advice.ForPreTrend(main.Estimate));
    }

    /// <summary>The windows overlap, so one shock makes several of them wrong. More than a quarter is more than that.</summary>
    private static ChecklistLine AtPlaceboDates(Analysis main)
    {
        const string Check = "Placebo dates";
        const int WrongShare = 4;
        if (main.Inference?.PlaceboDates is not { Count: > 0 } dates)
            return new(
                Check,
                Verdict.NotRun,
                "It needs the default inference, and a longer history.",
                "Add earlier periods."
            );
        return Judged(
            Check,
            WrongShare * dates.Wrong <= dates.Count,
            Headline.Record(dates),
            "Take the confidence interval as too narrow, or add controls that share the series' shocks."
        );
    }

    private static ChecklistLine Overlap(Analysis main)
    {
        const string Check = "Overlap";
        Grid grid = main.Estimate.Grid;
        int[] treated = main.Estimate.Layout.TreatedUnits;
        if (main.Estimate.Method.UsesCovariates && CovariateChecks.WithoutOverlap(grid).FirstOrDefault() is { } lacking)
            return Judged(
                Check,
                false,
                lacking,
                "Add controls of that level, or report the effect without those units."
            );

        int history = treated.Min(grid.FirstWithheld);
        double Level(int unit) => Stats.Mean(grid.Outcomes[unit][..history].ToArray());
        double[] controls = history > 0 ? Stats.Observed(grid.Controls().Select(Level)) : [];
        if (controls.Length == 0)
            return new(
                Check,
                Verdict.NotRun,
                "No never-treated unit is observed before the first adoption.",
                "Add such units, if there are any."
            );

        string otherwise = Advice.ForExtrapolation(main.Estimate);
        if ((main.Find("covariate-overlap") ?? main.Find("propensity")) is { } scores && Separates(scores))
            return Judged(Check, false, "Every treated unit was likelier to adopt than every control.", otherwise);

        var (lowest, highest) = (controls.Min(), controls.Max());
        int outside = treated.Select(Level).Count(level => level < lowest || level > highest);
        string evidence =
            treated.Length == 1
                ? $"Before adoption, the treated unit's outcome lies {(outside == 0 ? "within" : "outside")} "
                    + "the controls' range."
                : $"Before adoption, {outside} of the {Wording.Count(treated.Length, "treated unit")} lie "
                    + "outside the controls' range.";
        return Judged(Check, 2 * outside <= treated.Length, evidence, otherwise);
    }

    private static bool Separates(Table scores) =>
        scores.Where("treated", "1").Numbers("score").DefaultIfEmpty().Min()
        > scores.Where("treated", "0").Numbers("score").DefaultIfEmpty(1).Max();

    /// <summary>
    /// A donor matters if losing it moves the estimate by a standard error, which is about half of the half-width.
    /// </summary>
    private static ChecklistLine OneDonor(Analysis main)
    {
        const string Check = "Dependence on one donor";
        double error = HalfWidth(main.Inference?.Interval) / 2;
        if (
            (main.Find("leave-one-out") ?? main.WithoutEachDonor) is not { } without
            || !double.IsFinite(error + without.Numbers("att")[0])
        )
            return new(
                Check,
                Verdict.NotRun,
                "No donor was left out, or there is no confidence interval to judge by.",
                Advice.ForDonors(main)
            );

        string donor = without.Texts("donor")[0];
        string evidence =
            $"Leaving out one control at a time moves the ATT most for {donor}: to {Text(main).Number(without.Numbers("att")[0])}.";
        return Judged(
            Check,
            Math.Abs(without.Numbers("change")[0]) <= error,
            evidence,
            $"Ask whether {donor} had a shock of its own, and report both estimates."
        );
    }

    private static ChecklistLine Clusters(Estimate estimate)
    {
        const string Check = "Clusters";
        Grid grid = estimate.Grid;
        if (grid.People?.Clusters is { AreImplied: true })
            return Judged(
                Check,
                false,
                "The people are taken as independent, so a shock to one place counts as effect.",
                "Add places, or earlier waves that show how far the places drift apart."
            );
        if (grid is { People.Clusters: not null } or { People: not null, Clusters: null })
            return grid.People.Clusters is { } own
                ? Judged(Check, false, $"The clusters of '{own.Name}' divide places.", "Drop the setting 'cluster'.")
                : Judged(
                    Check,
                    grid.UnitCount >= EnoughClusters,
                    $"The {Wording.Count(grid.UnitCount, "place")} are kept whole.",
                    "With so few, take the confidence interval as rough."
                );
        if (grid.Clusters is { Name: var name })
        {
            int count = grid.Blocks().Length;
            return Judged(
                Check,
                count >= EnoughClusters,
                $"The {Wording.Count(count, "cluster")} of '{name}' are kept whole.",
                "With so few, take the confidence interval as rough."
            );
        }
        if (grid.LikelyCluster is { } column)
            return Judged(
                Check,
                false,
                $"Adoption is the same within each group of '{column}'.",
                $"If the policy was set for those groups, add the setting 'cluster' = {column}."
            );

        return estimate.Layout.TreatedUnits.Length == 1
            ? Judged(Check, true, "One unit is treated.", "")
            : new(
                Check,
                Verdict.NotRun,
                "The units are taken as assigned one by one.",
                "If groups adopted together, name their column with the setting 'cluster'."
            );
    }

    /// <summary>
    /// Two methods conflict if each lies outside the other's confidence interval. One that fails its own checks, or
    /// that nobody asked for, is shown and casts no doubt.
    /// </summary>
    private static ChecklistLine Agreement(IReadOnlyList<Analysis> analyses)
    {
        const string Check = "Agreement among methods";
        Analysis main = analyses[0];
        string compare = Advice.ForDisagreement(main.Estimate);
        Analysis[] named =
        [
            .. analyses.Skip(1).Where(own => own.Series == main.Series && own.Estimate.Method is not PublishedProtocol),
        ];
        Analysis[] others = [.. named, .. main.SecondOpinions.Select(estimate => new Analysis(estimate))];
        if (others.Length == 0 || main.Inference?.Interval is not { IsBounded: true } interval)
            return new(
                Check,
                Verdict.NotRun,
                "It needs a second method, and a confidence interval.",
                Advice.ForSecondOpinion(main.Estimate)
            );

        string Quoted(Analysis other) => $"{other.Estimate.Method.Name} {Text(main).Number(other.Estimate.Att)}";
        string estimates = $"Other estimates: {Wording.List(others.Select(Quoted), 8)}.";
        Analysis[] outside = Array.FindAll(others, other => !interval.Contains(other.Estimate.Att));
        if (outside.Length == 0)
            return Judged(Check, true, $"{estimates} All lie inside the confidence interval.", "");

        static bool FailsOwnChecks(Analysis other) =>
            Fit(other).Verdict == Verdict.Doubtful || PreTrend(other).Verdict == Verdict.Doubtful;
        string? Excuse(Analysis other) =>
            !named.Contains(other) ? "was not asked for, and has not been checked"
            : FailsOwnChecks(other) ? "fails its own checks"
            : other.Inference?.Interval.Contains(main.Estimate.Att) == true ? "its own interval holds this estimate"
            : null;
        string Explained(Analysis other) =>
            $"{other.Estimate.Method.Name} lies outside the confidence interval{(Excuse(other) is { } why ? $", but {why}" : "")}.";
        string evidence = string.Join(' ', outside.Select(Explained).Prepend(estimates));
        return named.Length == 0
            ? new(Check, Verdict.NotRun, evidence, compare)
            : Judged(Check, outside.All(other => Excuse(other) is not null), evidence, compare);
    }
}
