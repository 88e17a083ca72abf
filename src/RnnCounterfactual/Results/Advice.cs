using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty;

namespace RnnCounterfactual.Results;

/// <summary>What to do about a check. A setting, method or command is named only if it takes the panel at hand.</summary>
internal static class Advice
{
    public static string ForMisfit(Estimate estimate) =>
        HasBacktest(estimate)
            ? "Find a method that fits better, with rnncf backtest."
            : "Look at the event study, and report the gaps before adoption beside the effect.";

    public static string ForDisagreement(Estimate estimate) =>
        HasBacktest(estimate) ? "Rank the methods with rnncf backtest, and report the range." : "Report the range.";

    public static string ForUntestedTrends(Analysis main) =>
        main.Inference?.EventStudy is not null || HeldOut.ShortestHistory(main.Estimate) < 2
            ? "Add earlier periods, or more units."
        : main.Estimate.Method.NeedsAnalyticErrors(main.Estimate.Grid) ? "Use the default inference."
        : main.Estimate.Method is Estimator && main.Group is null ? "Add the setting 'check' = pre-trend."
        : "Judge the gaps before adoption in the event study.";

    public static string ForPreTrend(Estimate estimate)
    {
        Panel panel = estimate.Panel;
        int earlier = panel.Anticipation + 1;
        bool canAnticipate = earlier < panel.Periods.Count && Takes(estimate.Method, panel.WithAnticipation(earlier));
        bool canBound = Takes(new CallawaySantanna(), panel) && panel.Grid.TreatedBlocks().Length > 1;
        string bound =
            estimate.Method is CallawaySantanna
                ? "the bias with the setting 'check' = sensitivity."
                : "the bias with callaway-santanna and the setting 'check' = sensitivity.";
        return canAnticipate && canBound ? $"Try the setting 'anticipation', or bound {bound}"
            : canAnticipate ? "Try the setting 'anticipation'."
            : canBound ? $"Bound {bound}"
            : "Look at the event study, and report the gaps before adoption beside the effect.";
    }

    public static string ForExtrapolation(Estimate estimate)
    {
        Panel panel = estimate.Panel;
        bool hasLogs =
            !panel.IsLog
            && !panel.LooksLogged
            && Stats.Observed(panel.Grid.Outcomes.Data).Min() > 0
            && panel.Grid.Respondents?.HasAny(outcome => outcome <= 0) != true
            && Takes(estimate.Method, panel.Log());
        return "The counterfactual extrapolates. Add controls like the treated units"
            + (hasLogs ? ", or try the setting 'transform' = log." : ".");
    }

    public static string ForSecondOpinion(Estimate estimate)
    {
        Method[] others = [new Sdid(), new Did()];
        string[] names = [.. others.Where(other => Takes(other, estimate.Panel)).Select(other => other.Name)];
        return names.Length > 0
            ? $"Name more methods, as in the setting 'method' = {string.Join(',', names)}."
            : "No other method takes this panel. Compare with 'rnncf regress'.";
    }

    public static string ForDonors(Analysis main) =>
        main.Estimate is { ControlCount: >= 2, Method: Estimator } && main.Group is null
            ? "Add the setting 'check' = leave-one-out."
            : "Add never-treated units, if there are any.";

    /// <summary>The command takes none of the further designs, and needs controls to pretend with.</summary>
    private static bool HasBacktest(Estimate estimate) =>
        estimate.Grid
            is { Dose: null, Exposure: null, Eligibility: null, People: null, Respondents: null, IsSeries: false } grid
        && grid.ControlBlocks().Length >= ControlExperiments.FewestControls;

    private static bool Takes(Method method, Panel panel)
    {
        try
        {
            _ = new PreparedPanel(method, panel);
            return true;
        }
        catch (InputException)
        {
            return false;
        }
    }
}
