using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Estimators;

/// <summary>One treated unit's counterfactual as an intercept plus a weighted sum of the donors.</summary>
/// <param name="Weights">The intercept, and a slope for each donor.</param>
/// <param name="Search">How its penalty was chosen, if it has one.</param>
/// <param name="Warning">What the user should know of this unit's fit.</param>
/// <param name="Details">A table of the method's own.</param>
internal sealed record DonorFit(
    LinearFit Weights,
    PenaltySearch? Search = null,
    string? Warning = null,
    Table? Details = null
)
{
    // With more cohorts than this, the cohorts keep the threads busy, and their units are fitted one by one.
    private const int FewCohorts = 3;

    /// <summary>Fits one unit, from its row and its outcomes before adoption.</summary>
    public delegate DonorFit UnitFitter(int unit, double[] history);

    /// <summary>Fits every treated unit.</summary>
    /// <param name="panel">The panel.</param>
    /// <param name="work">Progress and cancellation.</param>
    /// <param name="prepareCohort">
    /// Given the donors' outcomes before an adoption date, does the work that its units share.
    /// </param>
    public static Counterfactual ForEachUnit(UntreatedPanel panel, Work work, Func<Matrix, UnitFitter> prepareCohort)
    {
        Matrix donors = panel.Y.PickRows(panel.Controls);
        Cohort[] cohorts = panel.Cohorts;
        DonorFit[] FitCohort(int c)
        {
            var (adoption, units) = cohorts[c];
            UnitFitter fit = prepareCohort(donors.Slice(0, adoption));
            DonorFit FitUnit(int k) => fit(units[k], panel.Y[units[k]][..adoption].ToArray());
            return WithinCohorts(cohorts, work).Map(units.Length, FitUnit);
        }
        IEnumerable<DonorFit> fits = work.Map(cohorts.Length, FitCohort, "cohorts").SelectMany(own => own);
        Dictionary<int, DonorFit> byUnit = cohorts.SelectMany(cohort => cohort.Units).Zip(fits).ToDictionary();

        var predictions = Matrix.Filled(panel.UnitCount, panel.PeriodCount, double.NaN);
        foreach (var (unit, fit) in byUnit)
            fit.Weights.Predict(donors).CopyTo(predictions[unit]);

        var labelled = byUnit
            .InLabelOrder(own => panel.Grid.Units[own.Key])
            .Select(own => new LabelledFit(panel.Grid.Units[own.Key], own.Value));
        var report = new DonorReport([.. labelled]);
        return new Counterfactual(predictions)
        {
            Tables = [.. report.Tables(panel.Grid.Units.Pick(panel.Controls))],
            Warnings = [.. report.Warnings()],
        };
    }

    /// <summary>The threads that are left for the units of one cohort.</summary>
    public static Work WithinCohorts(Cohort[] cohorts, Work work) => cohorts.Length > FewCohorts ? work.Inner : work;
}
