using MathNet.Numerics.Statistics;
using RnnCounterfactual.Studies.Running;

namespace RnnCounterfactual.Studies.Reconciling;

/// <summary>
/// One scenario of Cengiz and Tekguc's section 6. As there, each series gets one coefficient in a run, and its
/// counterfactual is the observed outcome less that coefficient.
/// </summary>
/// <param name="Estimator">A method's name, or "twfe", "fd", "2sls-common" or "2sls-own".</param>
/// <param name="Log">Whether the outcomes are in logs.</param>
/// <param name="Treated">The number of placebo units.</param>
/// <param name="PrePeriods">The training periods.</param>
/// <param name="Horizon">The treated periods.</param>
/// <param name="Runs">The number of placebo laws.</param>
/// <param name="Seed">Draws them.</param>
internal sealed record ReconciliationExperiment(
    string Estimator,
    bool Log,
    int Treated,
    int PrePeriods,
    int Horizon,
    int Runs,
    int Seed
)
{
    public static readonly Method[] Methods =
    [
        new Gsc(),
        new Ife(),
        new McNnm(),
        new Scm(),
        new ScmL1(),
        new ScmL1Horizontal(),
    ];

    // Weights from errors use half of the runs, and need three cells.
    private const int FewestRunsForWeights = 6;

    // The paper's measurement error: normal with a twentieth's spread, and a tenth of the outcome.
    private const double NoiseDivisor = 20;
    private const double OutcomeShare = 0.1;

    private static readonly ReconciliationWeights[] OtherWeights =
    [
        ReconciliationWeights.Structural,
        ReconciliationWeights.Variance,
        ReconciliationWeights.Shrinkage,
        ReconciliationWeights.BottomUp,
    ];

    /// <summary>The ratios of eq. 11, for a hierarchy whose first series is the total.</summary>
    public ErrorRatios Run(Panel[] levels, CancellationToken cancellation)
    {
        Panel[] series = Log ? Array.ConvertAll(levels, panel => panel.Log()) : levels;
        PlaceboLaw[] laws = Array.ConvertAll(Arrays.Upto(Runs), run =>
            DrawLaw(series, new Rng(Seed, run), cancellation)
        );
        string[] parts = [.. Enumerable.Range(1, series.Length - 1).Select(part => $"{part}")];
        var reconciler = new Reconciler(Hierarchy.FromSums([("0", parts)]))
        {
            Transform = Log ? Transform.Log : Transform.None,
        };

        // Weights from errors are out of sample: even runs use the odd runs' errors, and the other way round.
        double[][][] Reconciled(ReconciliationWeights weights)
        {
            IEnumerable<double[][]> OtherHalf(int half) =>
                laws.Where((_, run) => run % 2 != half).SelectMany(law => law.ErrorsByUnit(Horizon));
            var solvers = Array.ConvertAll([0, 1], half =>
                (reconciler with { Weights = weights }).Solver(OtherHalf(half))
            );
            return [.. laws.Select((law, run) => law.Reconcile(solvers[run % 2]))];
        }
        ErrorTriangle[] Triangles(double[][][] reconciled, Range level) =>
            [.. laws.Zip(reconciled, (law, cells) => law.Triangle(cells, level))];
        static double Ratio(ErrorTriangle[] triangles) =>
            triangles.Sum(triangle => triangle.C) / triangles.Sum(triangle => triangle.A);

        double[][][] equal = Reconciled(ReconciliationWeights.Equal);
        ErrorTriangle[] overall = Triangles(equal, ..);
        double[] byLevel = [Ratio(overall), Ratio(Triangles(equal, ..1)), Ratio(Triangles(equal, 1..))];
        double angle = overall.Select(triangle => triangle.Angle).Present().Median();
        double move = overall.Select(triangle => triangle.B / triangle.A).Present().Median();
        double[] byWeights = Array.ConvertAll(OtherWeights, weights =>
            Runs < FewestRunsForWeights ? double.NaN : Ratio(Triangles(Reconciled(weights), ..))
        );
        return new ErrorRatios(byLevel, angle, move, byWeights);
    }

    /// <summary>
    /// Adds two noisy measures of the treatment. The first one's error also holds some of the standardised outcome.
    /// </summary>
    private static Func<Panel, Panel> Mismeasured(Panel panel, Rng rng)
    {
        int units = panel.Units.Count;
        int periods = panel.Periods.Count;
        double Noisy(int i, int t) => (panel.IsTreated(i, t) ? 1 : 0) + rng.Normal() / NoiseDivisor;
        double slope = OutcomeShare / Arrays.Upto(units).SelectMany(panel.Series).StandardDeviation();
        double[,] measured = Arrays.Cells(units, periods, (i, t) => Noisy(i, t) + slope * panel.Outcome(i, t));
        double[,] instrument = Arrays.Cells(units, periods, Noisy);
        return series => series.WithCovariate("measured", measured).WithCovariate("instrument", instrument);
    }

    /// <summary>Random units pretend to adopt in a random window.</summary>
    private PlaceboLaw DrawLaw(Panel[] series, Rng rng, CancellationToken cancellation)
    {
        int periods = PrePeriods + Horizon;
        int[] units = rng.Permutation(series[0].Units.Count);
        int[] window = [.. Enumerable.Range(rng.Below(series[0].Periods.Count - periods + 1), periods)];
        int Adoption(int unit) => unit < Treated ? PrePeriods : periods;
        Panel[] panels = Array.ConvertAll(series, panel => new PanelEdit(panel)
            {
                Units = units,
                Periods = window,
                Adoption = Adoption,
            }.Build());
        Func<Panel, Panel> withCommonMeasures = Mismeasured(panels[0], rng);

        static double TwoStage(Panel panel) =>
            PanelRegression.TwoStage(panel, "measured", "instrument").Coefficients[0].Value;
        double Effect(Panel panel) =>
            Estimator switch
            {
                "twfe" => PanelRegression.TwoWay(panel).Coefficients[0].Value,
                "fd" => PanelRegression.FirstDifferences(panel).Coefficients[0].Value,
                "2sls-common" => TwoStage(withCommonMeasures(panel)),
                "2sls-own" => TwoStage(Mismeasured(panel, rng)(panel)),
                _ => Trial.Of(panel, Methods.Single(method => method.Name == Estimator), cancellation).Bias,
            };
        double[] effects = Array.ConvertAll(panels, Effect);
        double[][] truth =
        [
            .. from unit in Arrays.Upto(Treated)
            from t in Enumerable.Range(PrePeriods, Horizon)
            select Array.ConvertAll(panels, panel => panel.Outcome(unit, t)),
        ];
        return new PlaceboLaw(truth, Array.ConvertAll(truth, cell => Minus(cell, effects)));
    }

    private static double[] Minus(double[] a, double[] b) => [.. a.Zip(b, (first, second) => first - second)];

    /// <summary>The treated cells of one run, unit after unit, by series.</summary>
    private sealed record PlaceboLaw(double[][] Truth, double[][] Forecast)
    {
        public IEnumerable<double[][]> ErrorsByUnit(int horizon) => Truth.Zip(Forecast, Minus).Chunk(horizon);

        public double[][] Reconcile(Func<double[], double[]?> solve) =>
            Array.ConvertAll(Forecast, cell => solve(cell) ?? Array.ConvertAll(cell, _ => double.NaN));

        public ErrorTriangle Triangle(double[][] reconciled, Range level)
        {
            double[] Point(double[][] cells) => [.. cells.SelectMany(cell => cell[level])];
            return ErrorTriangle.Of(Point(Forecast), Point(reconciled), Point(Truth));
        }
    }
}
