using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Planning;
using RnnCounterfactual.Results;
using RnnCounterfactual.Uncertainty;
using RnnCounterfactual.Uncertainty.Analytic;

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

    /// <summary>Whether each of the panel's subgroups is estimated apart, with its own controls. By default they share all.</summary>
    public bool OwnControls { get; init; }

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

    /// <summary>
    /// The placebo interval, in whose place a design that has no placebos gets analytic errors. poisson and
    /// de-chaisemartin get those too, and a method that reads treated outcomes the published interval.
    /// </summary>
    public static Inference UsualInference(Method method) =>
        method switch
        {
            Poisson or DeChaisemartin => new AnalyticInference(),
            Estimator => RandomizationTest.Usual,
            _ => new PublishedRandomization(),
        };

    /// <summary>The same for <see cref="RunGroups"/>, in which every method that has placebos gets the placebo interval.</summary>
    public static Inference UsualInferenceOfGroups(Method method) =>
        method is Estimator ? RandomizationTest.Usual : UsualInference(method);

    /// <summary>An analysis for each method. Every refusal comes before the first fit.</summary>
    public IReadOnlyList<Analysis> Run(
        Panel panel,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    )
    {
        if (OwnControls)
            return WithOwnControls(panel, progress, cancellation);
        bool LacksPlacebos(Method method) =>
            method.NeedsAnalyticErrors(panel.Grid) && RandomizationTest.Usual.Equals(InferenceFor(method));
        if (Methods.Any(LacksPlacebos))
            return (
                this with
                {
                    InferenceFor = method => LacksPlacebos(method) ? new AnalyticInference() : InferenceFor(method),
                }
            ).Run(panel, progress, cancellation);

        string?[] objections = [.. Methods.Select(SensitivityAnalysis.Objection)];
        if (
            Checks.Contains(AnalysisCheck.Sensitivity)
            && objections is [{ } objection, ..]
            && !objections.Contains(null)
        )
            throw new InputException(objection);
        PreparedPanel[] prepared = [.. Methods.Select(method => Checked(method, panel))];
        var work = new Work(progress, cancellation);
        Analysis[] analyses = [.. prepared.Select(own => Analyse(own.Fit(work), progress, cancellation))];
        if (
            CheapChecks
            && !panel.IsSeries
            && !Methods[0].NeedsAnalyticErrors(panel.Grid)
            && analyses is [{ Inference: not null, Estimate.Method: Estimator } first, ..]
        )
            analyses[0] = WithCheapChecks(first, progress, cancellation);
        return SideBySide(analyses);
    }

    /// <summary>
    /// An analysis for each outcome and method, each with its <see cref="Analysis.Family"/>. The panels have the same units,
    /// periods and treatment, and share their placebo assignments.
    /// </summary>
    public IReadOnlyList<Analysis> RunOutcomes(
        IReadOnlyList<Panel> outcomes,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    )
    {
        InputException.Unless(outcomes.Count > 1, "Name two outcomes or more.");
        InputException.Unless(Spend is null, "The setting 'spend' is for one outcome.");
        Grid first = outcomes[0].Grid;
        foreach (var (k, panel) in outcomes.Index())
        {
            InputException.Unless(
                outcomes.Take(k).All(own => own.OutcomeName != panel.OutcomeName),
                $"The outcome '{panel.OutcomeName}' is given twice."
            );
            InputException.Unless(
                panel.Periods.SequenceEqual(first.Periods)
                    && (panel.IsSeries || panel.Units.SequenceEqual(first.Units)),
                $"The outcomes '{first.OutcomeName}' and '{panel.OutcomeName}' must have the same units and periods."
            );
        }

        Matrix? order = first.IsSeries ? null : first.Erased();
        IReadOnlyList<Analysis> Analyses(Panel panel, int k)
        {
            try
            {
                Panel ordered = panel.With(panel.Grid with { OrderedBy = order });
                return (this with { CheapChecks = CheapChecks && k == 0 }).Run(ordered, progress, cancellation);
            }
            catch (InputException e) when (!e.Message.Contains($"'{panel.OutcomeName}'", StringComparison.Ordinal))
            {
                throw new InputException($"For the outcome '{panel.OutcomeName}': {e.Message}", e)
                {
                    Setting = e.Setting,
                };
            }
        }
        IReadOnlyList<Analysis>[] byOutcome = [.. outcomes.Select(Analyses)];
        IEnumerable<Analysis> OfMethod(int method)
        {
            Analysis[] own = Array.ConvertAll(byOutcome, analyses => analyses[method]);
            OutcomeFamily[]? tests = own[0].Inference is null ? null : OutcomeFamily.Of(own, Seed);
            return own.Select(
                (analysis, k) => analysis with { OneOutcome = outcomes[k].OutcomeLabel, Family = tests?[k] }
            );
        }
        return SideBySide([.. Vec.Range(Methods.Count).SelectMany(OfMethod)]);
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
        Func<Method, Inference?> inferenceFor = InferenceFor == UsualInference ? UsualInferenceOfGroups : InferenceFor;
        foreach (Method method in Methods.Where(method => inferenceFor(method) is not (null or RandomizationTest)))
            throw new InputException(
                method is Estimator
                    ? "With groups, the inference is 'placebo', 'randomization', 'student', 'exact' or 'none'."
                    : $"Groups get their intervals from shared placebos, and {method.Name} has none. Use the inference 'none'."
            )
            {
                Setting = "inference",
            };

        string top = reconciler.Hierarchy.Top;
        List<Analysis> analyses = [];
        foreach (Method method in Methods)
        {
            ReconciledEstimate fit = reconciler.Estimate(method, series, progress, cancellation);
            var intervals = inferenceFor(method) is RandomizationTest test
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

    private Analysis[] WithOwnControls(Panel panel, IProgress<ProgressStep>? progress, CancellationToken cancellation)
    {
        InputException.Unless(
            panel.Grid.Subgroups is not null,
            "The setting 'own-controls' needs subgroups. Name their column with the setting 'by'."
        );
        Analysis WithSubgroups(Analysis whole)
        {
            var bare = new AnalysisPlan([whole.Estimate.Method])
            {
                InferenceFor = InferenceFor,
                Alpha = Alpha,
                Seed = Seed,
                HoldOutHistory = false,
                CheapChecks = false,
            };
            var apart = Results.OwnControls.Of(panel, whole, part => bare.Run(part, progress, cancellation)[0]);
            Table[] differences = whole.Inference is { } test ? [GroupDifferences.Of(test, apart.Differences)] : [];
            return whole with
            {
                Apart = apart,
                Summaries = [.. differences, .. whole.Summaries.Where(table => table.Name != "differences")],
            };
        }
        Panel pooled = panel.With(panel.Grid with { Subgroups = null });
        return SideBySide([
            .. (this with { OwnControls = false }).Run(pooled, progress, cancellation).Select(WithSubgroups),
        ]);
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

    private PreparedPanel Checked(Method method, Panel panel)
    {
        Inference? inference = InferenceFor(method);
        InputException.Unless(
            inference is not null || !Checks.Contains(AnalysisCheck.Bounds),
            "The check 'bounds' needs an inference with draws, and not 'none'.",
            "inference"
        );
        AnalysisResult.CheckSpend(Spend);
        InputException.Unless(
            !method.NeedsAnalyticErrors(panel.Grid)
                || (
                    Checks.All(check => check is AnalysisCheck.Bounds or AnalysisCheck.Sensitivity)
                    && TemporaryUntil is null
                ),
            $"No placebo imitates this design, so {method.Name} takes no check that refits it. Its pre-trend test comes with its analytic errors.",
            "check"
        );
        var prepared = new PreparedPanel(method, panel);
        inference?.CheckDesign(prepared.Method, prepared.Grid);
        return prepared;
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

    private IEnumerable<Table> Summaries(Estimate estimate, InferenceResult? inference, Work work)
    {
        if (inference?.Differences() is { Rows.Count: > 0 } differences)
            yield return differences;
        if (inference?.OfDoses is { Model: SwitchInfluence model } effects)
            yield return DoseEffects.Of(effects, model, Horizons, Alpha);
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
