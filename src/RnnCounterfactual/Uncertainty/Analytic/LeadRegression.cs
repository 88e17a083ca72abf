using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>
/// The pre-trend test of Borusyak, Jaravel and Spiess (2024, test 1): on the untreated cells alone, the outcome on unit
/// and period effects and an indicator for each of the last periods before adoption. All earlier ones are the
/// reference.
/// </summary>
internal static class LeadRegression
{
    /// <summary>The leads that can be told apart, earliest first, and their test; null if there are none.</summary>
    public static (EventEstimate[] Leads, PreTest? Test) Run(ImputationInfluence influence, int count)
    {
        UntreatedPanel panel = influence.Panel;
        EventClock clock = influence.Estimate.Layout.Clock;

        // A unit with one cell is fitted exactly, and does not count in the small-sample factor.
        Matrix usable = influence.Model.Usable;
        Matrix weights = usable.ScaleRows(
            Vec.Of(usable.Rows, unit => usable.Row(unit).Count(weight => weight > 0) > 1 ? 1.0 : 0)
        );
        int[] times = Vec.Of(count, k => -1 - k - influence.Estimate.Grid.Anticipation);
        Matrix Indicator(int time) =>
            Matrix.Of(weights.Rows, weights.Columns, (i, t) =>
                clock.Adoptions[i] < weights.Columns && clock.Since(i, t) == time && weights[i, t] > 0 ? 1 : 0
            );
        Matrix[] leads = Array.ConvertAll(times, Indicator);

        var effects = new TwoWayEffects(weights);
        Matrix x = Matrix.OfRows([
            .. leads.Concat(panel.Grid.Covariates.Select(covariate => covariate.Values)).Select(effects.Residuals),
        ]);
        Matrix weighted = x.ScaleColumns(weights.Data);
        var normal = new Cholesky(weighted.TimesTransposed(x));
        double[] y = effects.Residuals(panel.Y);
        double[] slopes = normal.Solve(weighted.Times(y));
        var residuals = new Matrix(weights.Rows, weights.Columns, Vec.Minus(y, x.Combine(slopes)));

        // Stata's small-sample factor.
        int clusters = influence.ByBlock(weights.Times(Vec.Ones(weights.Columns))).Count(total => total > 0);
        double cells = weights.Data.Count(weight => weight > 0);
        int periods = weights.Combine(Vec.Ones(weights.Rows)).Count(total => total > 0);
        double factor = clusters / (clusters - 1.0) * (cells - 1) / (cells - normal.Rank - periods + 1);
        int[] kept = Vec.Where(count, normal.Keeps);
        if (kept.Length == 0 || !(factor > 0 && double.IsFinite(factor)))
            return ([], null);

        Matrix inverse = normal.Inverse();
        EventEstimate Estimated(int k)
        {
            var response = new Matrix(weights.Rows, weights.Columns, weighted.Combine(inverse[k]));
            double[] byUnit = Vec.Of(weights.Rows, unit =>
                Math.Sqrt(factor) * Vec.Dot(response[unit], residuals[unit])
            );
            return new EventEstimate(
                times[k],
                new LinearEstimate(slopes[k], influence.ByBlock(byUnit))
                {
                    Allowance = influence.AllowanceFor([
                        .. panel.Grid.Cells().Where(cell => leads[k][cell.Unit, cell.Period] > 0),
                    ]),
                },
                (int)leads[k].Data.Sum()
            );
        }
        EventEstimate[] estimates = [.. kept.Reverse().Select(Estimated)];
        Matrix trend = Matrix.Of(weights.Rows, weights.Columns, (i, t) =>
            clock.Adoptions[i] < weights.Columns ? clock.Since(i, t) : 0
        );
        double[] ofTrend = normal.Solve(weighted.Times(effects.Residuals(trend)));
        Lead[] tested = [.. kept.Reverse().Zip(estimates, (k, lead) => new Lead(lead.Gap, ofTrend[k]))];
        return (
            estimates,
            new PreTest(
                tested,
                PublishedTest.ByF(Array.ConvertAll(estimates, lead => lead.Gap), clusters),
                influence.Estimate.Grid
            )
        );
    }
}
