using RnnCounterfactual.Planning;
using RnnCounterfactual.Uncertainty;

namespace RnnCounterfactual;

/// <summary>What to do with a panel: the methods, their intervals and the checks.</summary>
/// <param name="Methods">The methods. The first leads the report.</param>
public sealed record AnalysisPlan(IReadOnlyList<Method> Methods)
{
    // With fewer controls, the placebo experiments on them say little about a reconciliation.
    private const int ControlsForGeometry = 6;

    // Up to these sizes, leaving out each donor costs less than the placebos do, and other methods' fits take a moment.
    private const int MostDonorsLeftOut = 100;
    private const int MostCellsForOpinions = 100_000;

    /// <summary>Each method's inference, or null for none. By default <see cref="UsualInference"/>.</summary>
    public Func<Method, Inference?> InferenceFor { get; init; } = UsualInference;

    /// <summary>One less the level of the intervals.</summary>
    public double Alpha { get; init; } = 0.05;

    /// <summary>Seeds the bands.</summary>
    public int Seed { get; init; } = 1;

    /// <inheritdoc cref="Analysis.Horizons"/>
    public (int From, int To)? Horizons { get; init; }

    /// <inheritdoc cref="Analysis.Spend"/>
    public double? Spend { get; init; }

    /// <summary>The further checks.</summary>
    public IReadOnlyList<AnalysisCheck> Checks { get; init; } = [];

    /// <summary>The settings of <see cref="AnalysisCheck.Sensitivity"/>.</summary>
    public SensitivityAnalysis Sensitivity { get; init; } = new();

    /// <summary>
    /// Whether every method gets the pre-trend test of <see cref="Analysis.HeldOut"/>, at the cost of a second set of
    /// placebos. did always gets it, since its interval fails where trends differ.
    /// </summary>
    public bool HoldOutHistory { get; init; } = true;

    /// <summary>
    /// Whether the first method gets those checks of the <see cref="Checklist"/> that are cheap on the panel: leaving
    /// out each donor and, if it is the only method, the estimates of did and sdid.
    /// </summary>
    public bool CheapChecks { get; init; } = true;

    /// <summary>
    /// How many periods the in-time, pre-trend and carry-over checks hold out; by default each chooses.
    /// </summary>
    public int? CheckPeriods { get; init; }

    /// <summary>
    /// Splits the effect of two treatments that start together: the position of the temporary one's last period.
    /// </summary>
    public double? TemporaryUntil { get; init; }

    /// <summary>The randomization test, or the published interval for a method that reads treated outcomes.</summary>
    public static Inference UsualInference(Method method) =>
        method is Estimator ? RandomizationTest.Usual : new PublishedRandomization();

    /// <summary>An analysis for each method. Every refusal comes before the first fit.</summary>
    public IReadOnlyList<Analysis> Run(
        Panel panel,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    )
    {
        string?[] objections = [.. Methods.Select(SensitivityAnalysis.Objection)];
        if (
            Checks.Contains(AnalysisCheck.Sensitivity)
            && objections is [{ } objection, ..]
            && !objections.Contains(null)
        )
            throw new InputException(objection);
        Panel[] prepared = [.. Methods.Select(method => Checked(method, panel))];
        var work = new Work(progress, cancellation);
        Analysis[] analyses =
        [
            .. Methods.Zip(prepared, (method, usable) => Analyse(method.Run(usable, work), progress, cancellation)),
        ];
        if (
            CheapChecks
            && !panel.IsSeries
            && analyses is [{ Inference: not null, Estimate.Method: Estimator } first, ..]
        )
            analyses[0] = WithCheapChecks(first, progress, cancellation);
        return SideBySide(analyses);
    }

    /// <summary>An analysis for each method and series, reconciled. The top of the hierarchy comes first.</summary>
    public IReadOnlyList<Analysis> RunGroups(
        IReadOnlyDictionary<string, Panel> series,
        Reconciler reconciler,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    )
    {
        InputException.Unless(
            Checks.Count == 0 && TemporaryUntil is null,
            "The checks do not apply to groups. Run them on one series."
        );
        InputException.Unless(
            Methods.All(method => InferenceFor(method) is null or RandomizationTest),
            "With groups, the inference is 'randomization', 'student', 'exact' or 'none'.",
            "inference"
        );

        string top = reconciler.Hierarchy.Top;
        List<Analysis> analyses = [];
        foreach (Method method in Methods)
        {
            ReconciledEstimate fit = reconciler.Estimate(method, series, progress, cancellation);
            var intervals = InferenceFor(method) is RandomizationTest test
                ? fit.Infer(test, Alpha, progress, cancellation)
                : null;
            List<Table> diagnostics =
                reconciler.Hierarchy.Constraints.Count > 0 ? [fit.Movement(), fit.Incoherence()] : [];
            if (
                diagnostics.Count > 0
                && intervals is not null
                && fit.Reconciled[top].ControlCount >= ControlsForGeometry
            )
                diagnostics.Add(fit.PlaceboGeometry(progress, cancellation));

            IReadOnlyDictionary<string, Estimate> unreconciled = fit.Unreconciled;
            foreach (var (name, estimate) in fit.Reconciled.OrderBy(own => own.Key != top))
                analyses.Add(
                    new Analysis(estimate, intervals?[name])
                    {
                        Group = name,
                        Unreconciled = unreconciled[name],
                        Checks = name == top ? diagnostics : [],
                    }
                );
        }
        return SideBySide(analyses);
    }

    private Analysis[] SideBySide(IReadOnlyList<Analysis> analyses) =>
        [
            .. analyses.Select(
                (own, k) =>
                    own with
                    {
                        Horizons = Horizons,
                        Spend = Spend,
                        Beside = [.. analyses.Take(k), .. analyses.Skip(k + 1)],
                    }
            ),
        ];

    private Analysis WithCheapChecks(Analysis main, IProgress<ProgressStep>? progress, CancellationToken cancellation)
    {
        Estimate estimate = main.Estimate;
        bool leavesOut =
            estimate.ControlCount is >= 2 and <= MostDonorsLeftOut && !Checks.Contains(AnalysisCheck.LeaveOneOut);
        bool asksOthers = Methods.Count == 1 && estimate.Grid.Outcomes.Data.Length <= MostCellsForOpinions;
        Method[] others = asksOthers ? [new Sdid(), new Did()] : [];
        return main with
        {
            WithoutEachDonor = leavesOut ? IfPossible(() => estimate.LeaveOneDonorOut(progress, cancellation)) : null,
            SecondOpinions =
            [
                .. others
                    .Where(other => other.Name != estimate.Method.Name)
                    .Select(other => IfPossible(() => other.Estimate(estimate.Panel, null, cancellation)))
                    .OfType<Estimate>(),
            ],
        };
    }

    /// <summary>
    /// A check that nobody asked for must not stop the run. The checklist then says that it was not run.
    /// </summary>
    private static T? IfPossible<T>(Func<T?> check)
        where T : class
    {
        try
        {
            return check();
        }
        catch (InputException)
        {
            return null;
        }
    }

    private Panel Checked(Method method, Panel panel)
    {
        Inference? inference = InferenceFor(method);
        InputException.Unless(
            inference is not null || !Checks.Contains(AnalysisCheck.Bounds),
            "The check 'bounds' needs an inference with draws, and not 'none'.",
            "inference"
        );
        AnalysisResult.CheckSpend(Spend);
        Panel usable = method.Prepare(panel);
        method.RequireControls(usable.Grid);
        method.CheckDesign(new UntreatedPanel(usable.Grid));
        inference?.CheckDesign(method, usable.Grid);
        return usable;
    }

    private Analysis Analyse(Estimate estimate, IProgress<ProgressStep>? progress, CancellationToken cancellation)
    {
        InferenceResult? inference = InferenceFor(estimate.Method)?.Run(estimate, Alpha, progress, cancellation);
        Table RunCheck(AnalysisCheck check) =>
            check switch
            {
                AnalysisCheck.InTime => estimate.InTimePlacebo(CheckPeriods, Alpha, progress, cancellation),
                AnalysisCheck.PreTrend => estimate.PreTrendTest(CheckPeriods, Alpha, progress, cancellation),
                AnalysisCheck.CarryOver => estimate.CarryOverTest(CheckPeriods, Alpha, progress, cancellation),
                _ => estimate.LeaveOneDonorOut(progress, cancellation),
            };
        List<Table> tables =
        [
            .. Checks.Where(check => check is not (AnalysisCheck.Bounds or AnalysisCheck.Sensitivity)).Select(RunCheck),
        ];
        if (TemporaryUntil is { } end)
            tables.Add(estimate.SeparateTreatments(end, cancellation));
        PathBounds? bounds = Checks.Contains(AnalysisCheck.Bounds)
            ? inference!.Path().Bounds(Alpha, Seed, progress, cancellation)
            : null;

        // Analytic errors come with their own test of the periods before adoption.
        var work = new Work(progress, cancellation);
        Table? heldOut = tables.Find(table => table.Name == "pre-trend")
            ?? (inference?.EventStudy is null ? HeldOutHistory(estimate, work) : null);
        var analysis = new Analysis(estimate, inference)
        {
            Checks = tables,
            Bounds = bounds,
            HeldOut = heldOut,
            Notes =
                InferenceFor(estimate.Method) is RandomizationTest test
                && IfPossible(() => PlanCheck.Warning(estimate, inference!, test, work)) is { } shortfall
                    ? [shortfall]
                    : [],
            PathInference = PathInference(estimate, inference, work),
            Summaries = [.. Summaries(estimate, inference, work)],
        };
        if (!Checks.Contains(AnalysisCheck.Sensitivity))
            return analysis;
        return SensitivityAnalysis.Objection(estimate.Method) is { } objection
            ? analysis with
            {
                Notes = [.. analysis.Notes, objection],
            }
            : analysis with
            {
                Sensitivity = Sensitivity.RunBeside(
                    estimate,
                    inference,
                    InferenceFor(estimate.Method) as AnalyticInference ?? new(),
                    Alpha,
                    Seed,
                    cancellation
                ),
            };
    }

    private InferenceResult? PathInference(Estimate estimate, InferenceResult? inference, Work work) =>
        inference is { LeadErrors: null, EventEstimates: null } && estimate.Method is Estimator
            ? IfPossible(() => (RandomizationTest.Usual with { Seed = Seed }).Run(estimate, Alpha, work))
            : null;

    private static IEnumerable<Table> Summaries(Estimate estimate, InferenceResult? inference, Work work)
    {
        if (inference?.Differences() is { Rows.Count: > 0 } differences)
            yield return differences;
        bool lacksTables = estimate.Method is CallawaySantanna && inference?.EventStudy is null;
        foreach (Table table in lacksTables ? AnalyticInference.PointEstimates(estimate, work) : [])
            yield return table;
    }

    /// <summary>
    /// The pre-trend test on the method as it was tuned; null where it is not wanted, or the history is too short.
    /// </summary>
    private Table? HeldOutHistory(Estimate estimate, Work work)
    {
        // One series has its placebo dates.
        bool isWanted = !estimate.Panel.IsSeries && (estimate.Method is Did || HoldOutHistory);
        if (!isWanted || estimate.Method is not Estimator || InferenceFor(estimate.Method) is not { } inference)
            return null;

        // Other procedures may be chosen for being cheap, so they get few placebos here.
        const int FewDraws = 39;
        RandomizationTest test = RandomizationTest.Usual with
        {
            Seed = Seed,
            Draws = (inference as RandomizationTest)?.Draws ?? FewDraws,
            Placebos = (inference as RandomizationTest)?.Placebos ?? PlaceboFits.Automatic,
            Keeper = (inference as RandomizationTest)?.Keeper,
        };
        int periods = HeldOut.UsualLength(estimate);
        try
        {
            InferenceResult early = test.Run(HeldOut.Backdated(estimate, periods, estimate.Refit, work), Alpha, work);
            return RnnCounterfactual.Checks.PreTrendTable(estimate, early, periods);
        }
        catch (InputException)
        {
            return null;
        }
    }
}
