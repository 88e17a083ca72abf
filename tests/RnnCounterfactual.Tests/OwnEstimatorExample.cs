namespace RnnCounterfactual.Tests;

/// <summary>
/// An estimator written against the public API alone: each unit keeps its last gap to the controls' mean.
/// </summary>
public sealed record LastGap : Estimator
{
    public override string Name => "last-gap";

    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        int units = panel.Units.Count;
        int periods = panel.Periods.Count;
        int[] controls = [.. Enumerable.Range(0, units).Where(i => !panel.IsTreated(i, periods - 1))];
        double[,] predictions = new double[units, periods];
        for (int i = 0; i < units; i++)
        {
            double gap = 0;
            for (int t = 0; t < periods; t++)
            {
                double mean = controls.Average(j => panel.Outcome(j, t));
                predictions[i, t] = mean + gap;
                gap = panel.IsTreated(i, t) ? gap : panel.Outcome(i, t) - mean;
            }
        }
        return new Counterfactual(predictions);
    }
}

public class OwnEstimatorExample
{
    [Fact]
    public void GetsInferenceBacktestsReconciliationAndAReport()
    {
        Panel Cigar(string outcome) =>
            PanelFile.Read(Needs.InRepository("data/cigar.csv"), "state", "year", outcome, "treated");
        Estimate estimate = new LastGap().Estimate(Cigar("sales"));
        InferenceResult intervals = new RandomizationTest().Run(estimate);
        Assert.True(intervals.Interval.IsBounded && intervals.Interval.Contains(estimate.Att));
        Assert.Equal("last-gap", new Backtest().Run(Cigar("sales"), [new Did(), new LastGap()]).Best.Name);

        var parts = new Dictionary<string, Panel> { ["price"] = Cigar("price"), ["pimin"] = Cigar("pimin") };
        var reconciled = new Reconciler(Hierarchy.Parse("both=price+pimin")) { Transform = Transform.Log }
            .Estimate(new LastGap(), parts)
            .Reconciled;
        double Last(string series) => Math.Exp(reconciled[series].Counterfactual("5")[^1]);
        Assert.Equal(Last("both"), Last("price") + Last("pimin"), 1e-7);
        Assert.Contains(
            "than last-gap predicts",
            Report.Of(new Analysis(estimate, intervals)).ToHtml(),
            StringComparison.Ordinal
        );
    }
}
