using RnnCounterfactual.Common;
using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>
/// Synthetic difference in differences (Arkhangelsky and others 2021), for each adoption cohort. A cohort's mean
/// counterfactual is the published estimator's. Its units differ from that mean as their own one-unit fits do.
/// </summary>
public sealed record Sdid : Estimator
{
    // The noise level is that of first differences.
    private const int FewestPrePeriods = 2;

    // The paper's zeta for the time weights, in noise standard deviations: only enough to make them unique.
    private const double TimeZeta = 1e-6;

    /// <inheritdoc/>
    public override string Name => "sdid";

    /// <summary>
    /// The regularisation zeta of the unit weights, in noise standard deviations. By default (treated cells)^(1/4).
    /// </summary>
    [Setting(
        "Fix zeta, the regularisation of the unit weights, in standard deviations of the controls' first differences.",
        0
    )]
    public double? Penalty { get; init; }

    internal override bool FitsWithWeights => true;

    internal override bool ScalesLinearly => true;

    /// <inheritdoc/>
    protected override bool WantsAdjustedOutcomes => true;

    internal override void CheckDesign(UntreatedPanel panel) => panel.RequireDonorDesign(Name, FewestPrePeriods);

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        Matrix donors = panel.Y.PickRows(panel.Controls);
        Matrix predictions = Matrix.Filled(panel.UnitCount, panel.PeriodCount, double.NaN);
        Cohort[] cohorts = panel.Cohorts;
        Work forUnits = DonorFit.WithinCohorts(cohorts, work);
        CohortFit[] fits = work.Map(cohorts.Length, c => FitCohort(panel, donors, cohorts[c], forUnits), "cohorts");
        foreach (var (cohort, fit) in cohorts.Zip(fits))
        {
            for (int k = 0; k < cohort.Units.Length; k++)
                fit.Paths[k].CopyTo(predictions[cohort.Units[k]]);
        }

        var report = new DonorReport([
            .. fits.Select(fit => new LabelledFit(fit.Label, new DonorFit(fit.UnitWeights))),
        ]);
        IEnumerable<object?[]> timeRows =
            from fit in fits
            from t in Vec.Range(fit.TimeWeights.Length)
            where fit.TimeWeights[t] > 0
            select (object?[])[fit.Label, panel.Grid.Periods[t].Label, fit.TimeWeights[t]];
        return new Counterfactual(predictions)
        {
            Tables =
            [
                report.WeightTable(panel.Grid.Units.Pick(panel.Controls)),
                new Table("time-weights", ["unit", "time", "weight"], timeRows),
            ],
        };
    }

    /// <summary>Algorithm 1 of the paper, for the units of one adoption date against the never-treated ones.</summary>
    private CohortFit FitCohort(UntreatedPanel panel, Matrix donors, Cohort cohort, Work work)
    {
        var (prePeriods, units) = cohort;
        int postPeriods = panel.PeriodCount - prePeriods;
        Matrix donorsBefore = donors.Slice(0, prePeriods);
        Matrix histories = panel.Y.PickRows(units).Slice(0, prePeriods);

        // The noise level: the standard deviation of the donors' first differences.
        double noise = Stats.Sd(donorsBefore.Differences().Data);

        // Time weights: the pre-periods that predict each donor's mean after adoption, up to a constant.
        double[] meansAfter = donors.Slice(prePeriods, panel.PeriodCount).CentreRows();
        double timeRidge = Math.Pow(TimeZeta * noise, 2) * donors.Rows;
        double[] timeWeights = new Simplex(donorsBefore.Transpose(), intercept: true).Weights(meansAfter, timeRidge);

        // Unit weights: the donors that follow a history, up to a constant. The time-weighted gap then sets the level.
        LinearFit Match(Pool pool, double[] history, double unitCount)
        {
            double zeta = (Penalty ?? Math.Pow(unitCount * postPeriods, 0.25)) * noise;
            double[] weights = pool.Simplex.Weights(history, ridge: zeta * zeta * prePeriods);
            double[] gaps = Vec.Minus(history, pool.Before.Combine(weights));
            return new LinearFit(Vec.Dot(timeWeights, gaps), weights);
        }

        // Under weights, the cohort is their weighted mean, and counts as fewer units.
        double[] shares = Array.ConvertAll(units, panel.Grid.Weight);
        Vec.Scale(shares, 1 / shares.Sum());
        var all = new Pool(donors, prePeriods);
        LinearFit cohortFit = Match(all, histories.Combine(shares), 1 / Vec.SumOfSquares(shares));
        double[] meanPath = cohortFit.Predict(donors);
        if (units.Length == 1)
            return new CohortFit(panel.Grid.Units[units[0]], cohortFit, timeWeights, Matrix.OfRows([meanPath]));

        var division = new DonorPools(Vec.Range(donors.Rows), panel.TreatedUnits.Length);
        Pool[] pools =
            division.Count == 1
                ? [all]
                : Vec.Of(Math.Min(division.Count, units.Length), k => new Pool(
                    donors.PickRows(division.For(k)),
                    prePeriods
                ));
        double[] OwnPath(int k)
        {
            Pool pool = pools[k % pools.Length];
            return Match(pool, histories.Row(k), 1).Predict(pool.Series);
        }

        // The units' own fits are moved together, so that their mean is the cohort's.
        Matrix paths = Matrix.OfRows(work.Map(units.Length, OwnPath));
        double[] move = Vec.Minus(meanPath, paths.Combine(shares));
        for (int k = 0; k < units.Length; k++)
            Vec.AddScaled(paths[k], 1, move);
        return new CohortFit($"cohort {panel.Grid.Periods[prePeriods]}", cohortFit, timeWeights, paths);
    }

    /// <summary>Some donors, ready to be matched.</summary>
    private sealed class Pool
    {
        public Pool(Matrix series, int prePeriods)
        {
            Series = series;
            Before = series.Slice(0, prePeriods);
            Simplex = new Simplex(Before, intercept: true);
        }

        public Matrix Series { get; }

        public Matrix Before { get; }

        public Simplex Simplex { get; }
    }

    private sealed record CohortFit(string Label, LinearFit UnitWeights, double[] TimeWeights, Matrix Paths);
}
