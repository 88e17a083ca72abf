using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty.EventStudies;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>The scaled placebo effects of one or more series under one plan.</summary>
/// <remarks>
/// Where treated units serve in the placebos, the null's effects are first taken off their cells. The placebos are
/// fitted at the estimate and, for a rank test, once more a step away to learn how they move with the null. For did, and for the
/// donor-based linear methods in a block design, that line is exact. </remarks>
internal sealed class PlaceboDraws
{
    // The second null lies about where the limits will: two standard errors from the estimate.
    private const double StepInErrors = 2;

    // Placebo effects below this share of the outcome's spread are rounding.
    private const double Rounding = 1e-9;

    private readonly PlaceboFitter fitter;
    private readonly CrossFitErrors[]? crossFitted;
    private readonly Matrix[] nullEffects;
    private readonly Grid[] untreated;
    private readonly Studentiser[] studentisers;
    private readonly List<Placebo> placebos = [];

    /// <param name="estimates">The real estimates, all with the same units and design.</param>
    /// <param name="plan">The placebos.</param>
    /// <param name="predict">Predicts every series of one placebo.</param>
    /// <param name="coherence">Keeps the series consistent with each other.</param>
    /// <param name="work">Progress and cancellation.</param>
    public PlaceboDraws(
        IReadOnlyList<Estimate> estimates,
        PlaceboPlan plan,
        Func<Grid[], Work, Matrix[]> predict,
        Coherence coherence,
        Work work
    )
    {
        Estimates = estimates;
        Plan = plan;
        fitter = new PlaceboFitter(estimates, plan, predict);
        int count = estimates.Count;
        Func<Estimate, Matrix> nullOf =
            estimates[0].Refit.HasRatioEffects ? NullEffects.Proportional
            : plan.Test.Rule == PlaceboRule.Exact ? NullEffects.Constant
            : NullEffects.Path;
        nullEffects = [.. estimates.Select(nullOf)];
        untreated = Vec.Of(count, s =>
            estimates[s].Grid with
            {
                Outcomes = estimates[s].Grid.Outcomes.Minus(nullEffects[s]),
            }
        );
        studentisers = Vec.Of(count, s => new Studentiser(estimates[s], untreated[s], plan));

        Attempt[] atEstimate;
        if (plan.CrossFit is { } crossFit)
            (crossFitted, atEstimate, Refusal) = CrossFitted(crossFit, work);
        else
            atEstimate = FitAll(untreated, work, "placebos");

        // Only ranks need the second null. Treated units that sit out cannot pass it on, and a shard cannot know it.
        double[] steps = coherence.Steps(Vec.Of(count, series => Step(series, atEstimate)));
        Attempt[] stepAway =
            plan.AmongControls || !plan.Test.RanksPlacebos || plan.Test.Keeper?.IsPartial == true
                ? atEstimate
                : FitAll(Vec.Of(count, s => untreated[s].Shifted(steps[s])), work, "placebos under a second null");
        Refusal ??= atEstimate.Concat(stepAway).Select(attempt => attempt.Refusal).Min(StringComparer.Ordinal);

        foreach (var (draw, assignment) in plan.Assignments.Index())
        {
            if (atEstimate[draw].Series is not { } first || stepAway[draw].Series is not { } second)
                continue;
            double[] Slopes(int s) =>
                Array.ConvertAll(Vec.Minus(second[s].Effects, first[s].Effects), change => change / steps[s]);
            placebos.Add(new Placebo(assignment, first, Vec.Of(count, Slopes)) { Draw = draw });
        }
        for (int series = 0; series < count; series++)
            Rescale(series);

        if (count > 1 && estimates.All(estimate => AverageAlike(estimate, estimates[0])))
            placebos.ForEach(placebo => AddUp(placebo, coherence, steps));
    }

    public IReadOnlyList<Estimate> Estimates { get; }

    public PlaceboPlan Plan { get; }

    /// <summary>How many placebos could be fitted.</summary>
    public int Count => placebos.Count;

    /// <summary>Why some could not.</summary>
    public string? Refusal { get; }

    public static PlaceboDraws Of(Estimate estimate, RandomizationTest test, Work work)
    {
        Matrix[] Predict(Grid[] series, Work inner) => [estimate.Refit.PredictPlacebo(series[0], inner)];
        return new PlaceboDraws([estimate], new PlaceboPlan(estimate.Grid, test), Predict, Coherence.None, work);
    }

    /// <summary>With one treated unit: every control in its place, unscaled.</summary>
    public static PlaceboDraws OfEachControl(Estimate estimate, Work work) =>
        Of(estimate, new RandomizationTest { Draws = estimate.Grid.UnitCount, ScalePlacebos = false }, work);

    public Scaling ScalingOf(int series) => studentisers[series].Scaling;

    /// <summary>Units that a design chose are steady ones, and their test is the one that was rehearsed.</summary>
    public bool AllowsForSelection(int series) =>
        Plan.AmongControls && Estimates[series].Layout.Entries[0].Blocks > 1 && Plan.Test.UnseenPeriods is null;

    /// <summary>With one treated unit: each placebo unit's observed less predicted outcomes.</summary>
    public (int Unit, double[] Gaps)[] Gaps() =>
        [.. placebos.Select(placebo => (placebo.Assignment.StandIns[0].Unit, placebo.Series[0].StandIns[0].Gaps))];

    /// <summary>The units that each placebo treats.</summary>
    public int[][] Units() =>
        [.. placebos.Select(placebo => Array.ConvertAll(placebo.Assignment.StandIns, standIn => standIn.Unit))];

    /// <summary>Placebos by effects.</summary>
    public Matrix Errors(int series) =>
        Matrix.OfRows([.. placebos.Select(placebo => placebo.Series[series].Effects)], Estimates[series].Effects.Count);

    /// <summary>The errors of the event study's leads, from the placebos' gaps before their pretended adoption.</summary>
    public LeadErrors LeadErrors(int series)
    {
        // Where the dates are permuted over all blocks, every assignment has as many donors as the real one.
        double Donors(double blocks) => Plan.AmongControls ? blocks : double.PositiveInfinity;
        (StandInGaps[], double) Of(Placebo placebo)
        {
            SeriesFit fit = placebo.Series[series];
            StandInGaps[] gaps = crossFitted is null
                ? Array.ConvertAll(fit.StandIns, own => new StandInGaps(own.StandIn, own.Gaps))
                : Array.ConvertAll(crossFitted[series].Members(Plan.CrossFit!.Draws[placebo.Draw]), own => own.Gaps);
            return (gaps, Donors(fit.DonorBlocks));
        }
        return EventStudies.LeadErrors.OfPlacebos(Estimates[series], Donors(Plan.ControlBlocks), placebos.Select(Of));
    }

    /// <summary>For each effect, its placebos as lines in that effect's own null.</summary>
    public Func<int, List<PlaceboLine>> Lines(int series)
    {
        Estimate estimate = Estimates[series];
        Matrix removed = nullEffects[series];
        double[] atNull = estimate.Layout.Summarise(
            removed,
            new Matrix(removed.Rows, removed.Columns),
            estimate.Layout.TreatedUnits
        );
        static Dictionary<int, int> StandInsOf(Placebo placebo) =>
            placebo
                .Assignment.StandIns.DistinctBy(standIn => standIn.TreatedUnit)
                .ToDictionary(standIn => standIn.TreatedUnit, standIn => standIn.Unit);
        Lazy<Dictionary<int, int>[]> standIns = new(() => [.. placebos.Select(StandInsOf)]);
        Func<int, List<PlaceboLine>>? shared = Plan.UnitsShareStandIns
            ? crossFitted![series].UnitLines(Range(series))
            : null;
        return effect =>
            estimate.Layout.Entries[effect] switch
            {
                { Blocks: > 1 } => PooledLines(series, effect, atNull[effect]),
                { Kind: EffectKind.Unit, Index: var unit } when shared is not null => shared(unit),
                _ => LoneLines(series, effect, standIns.Value),
            };
    }

    private List<PlaceboLine> PooledLines(int series, int effect, double atNull)
    {
        Estimate estimate = Estimates[series];
        EffectLayout.Entry entry = estimate.Layout.Entries[effect];
        double aboveNull = (estimate.Effects[effect].Value - atNull) / entry.Response;
        List<PlaceboLine> lines = [];
        foreach (var (assignment, fits, slopes) in placebos)
        {
            double value = fits[series].Effects[effect];
            double slope = slopes[series][effect];
            if (double.IsFinite(value + slope))
                lines.Add(new PlaceboLine(value - aboveNull * slope, assignment.IsReal ? 1 : slope / entry.Response));
        }
        return lines;
    }

    /// <summary>
    /// An effect that rests on one block says nothing of the others' effects, so only real controls stand in for it,
    /// once each.
    /// </summary>
    private List<PlaceboLine> LoneLines(int series, int effect, Dictionary<int, int>[] standIns)
    {
        Grid grid = Estimates[series].Grid;
        int[] treated = Estimates[series].Layout.Entries[effect].Units;

        HashSet<string> seen = [];
        List<PlaceboLine> lines = [];
        foreach (var (placebo, own) in placebos.Zip(standIns))
        {
            double value = placebo.Series[series].Effects[effect];
            if (!double.IsFinite(value))
                continue;
            int standIn = own[treated.First(own.ContainsKey)];
            if (grid.IsControl(standIn) && seen.Add(grid.BlockOf(standIn)))
                lines.Add(new PlaceboLine(value));
        }
        return lines;
    }

    private double Step(int series, Attempt[] atEstimate)
    {
        double step =
            StepInErrors * Stats.Rms(atEstimate.Select(attempt => attempt.Series?[series].Effects[0] ?? double.NaN));
        double spread = Stats.Sd(untreated[series].Outcomes.Data);
        if (step > Rounding * spread)
            return step;
        return spread > 0 ? spread : 1;
    }

    private Attempt[] FitAll(Grid[] series, Work work, string stage) =>
        work.Map(Plan.Assignments.Length, draw => Fit(series, draw, work.Inner), stage);

    private Attempt Fit(Grid[] series, int draw, Work work)
    {
        Assignment assignment = Plan.Assignments[draw];
        var (fits, refusal) = fitter.Fit(series, assignment, draw, work);
        SeriesFit Of(double[][] gaps, int s)
        {
            StandInFit[] standIns = studentisers[s].Describe(assignment.StandIns, gaps);
            Member[] members = Array.ConvertAll(standIns, fit => studentisers[s].MemberOf(fit));
            return Summarise(s, members, donorBlocks: Plan.PoolSize - studentisers[s].BlockCount(members), standIns);
        }
        return new Attempt(fits?.Select(Of).ToArray(), refusal);
    }

    private SeriesFit Summarise(int series, Member[] members, double donorBlocks, StandInFit[] kept) =>
        new(
            Estimates[series].Layout.Summarise(Array.ConvertAll(members, member => member.Gaps)),
            studentisers[series].Measure(members, donorBlocks),
            kept,
            donorBlocks
        );

    private (CrossFitErrors[] Errors, Attempt[] Draws, string? Refusal) CrossFitted(CrossFitPlan crossFit, Work work)
    {
        // The fits are few and large, so each takes all threads in turn.
        var fits = Vec.Of(crossFit.Fits.Length, k =>
        {
            work.Report("cross-fitting", k, crossFit.Fits.Length);
            return fitter.Fit(untreated, crossFit.Fits[k], k, work.Silent);
        });
        CrossFitErrors[] errors = Vec.Of(untreated.Length, s => new CrossFitErrors(
            Estimates[s],
            crossFit,
            studentisers[s],
            Array.ConvertAll(fits, fit => fit.Gaps?[s])
        ));

        // One stand-in's error includes its donors' noise. In a mean of several, the random signs cancel that out.
        double donorBlocks = crossFit.TreatedBlocks == 1 ? Plan.ControlBlocks : double.PositiveInfinity;
        Attempt Draw(int draw)
        {
            Member[][] members = Array.ConvertAll(errors, own => own.Members(crossFit.Draws[draw]));
            SeriesFit Of(Member[] own, int s) => Summarise(s, own, donorBlocks, kept: [own[0].Fit]);
            return new Attempt(members.All(own => own.Length > 0) ? [.. members.Select(Of)] : null, null);
        }
        return (
            errors,
            work.Map(crossFit.Draws.Length, Draw, "placebos"),
            fits.Select(fit => fit.Refusal).Min(StringComparer.Ordinal)
        );
    }

    /// <summary>
    /// Series with different gaps or weights average their cells differently, so their effects need not add up.
    /// </summary>
    private static bool AverageAlike(Estimate one, Estimate other)
    {
        static IEnumerable<Effect> Unvalued(Estimate estimate) =>
            estimate.Effects.Select(effect => effect with { Value = 0 });
        static double[] Weights(Estimate estimate) => estimate.Grid.Weights?.Values.Data ?? [];
        return Unvalued(one).SequenceEqual(Unvalued(other)) && Weights(one).SequenceEqual(Weights(other));
    }

    private static void AddUp(Placebo placebo, Coherence coherence, double[] steps)
    {
        for (int k = 0; k < placebo.Slopes[0].Length; k++)
        {
            double[] effects = coherence.Sums(Array.ConvertAll(placebo.Series, fit => fit.Effects[k]));
            double[] moves = coherence.Sums(Vec.Of(steps.Length, s => steps[s] * placebo.Slopes[s][k]));
            for (int s = 0; s < steps.Length; s++)
            {
                placebo.Series[s].Effects[k] = effects[s];
                placebo.Slopes[s][k] = moves[s] / steps[s];
            }
        }
    }

    /// <summary>Scales a series' placebos, and gives them the bias that controls like the treated units show.</summary>
    private void Rescale(int series)
    {
        double[][] factors = studentisers[series]
            .Factors([.. placebos.Select(placebo => placebo.Series[series].Variances)]);
        double[] bias = Bias(series);
        double range = Range(series);
        foreach (var (placebo, own) in placebos.Zip(factors))
        {
            double[] effects = placebo.Series[series].Effects;
            for (int k = 0; k < effects.Length; k++)
            {
                // A rare event may leave a history constant, and its scale near zero. No error is scaled beyond the outcome's range.
                double most = Math.Max(1, range * Estimates[series].Layout.Entries[k].Response / Math.Abs(effects[k]));
                double factor = own[k] > most ? most : own[k];
                effects[k] = factor * effects[k] + bias[k];
                placebo.Slopes[series][k] *= factor;
            }
        }
    }

    private double Range(int series)
    {
        double[] outcomes = Stats.Observed(Estimates[series].Grid.Outcomes.Data);
        return outcomes.Max() - outcomes.Min();
    }

    private double[] Bias(int series)
    {
        Estimate estimate = Estimates[series];
        if (!AllowsForSelection(series))
            return new double[estimate.Effects.Count];
        IEnumerable<StandInFit> standIns = crossFitted?[series].StandIns
            ?? placebos.SelectMany(placebo => placebo.Series[series].StandIns);
        return SelectionBias.Of(estimate, standIns, placebosHaveTheMean: crossFitted is null);
    }

    /// <summary>One series in one placebo.</summary>
    /// <param name="Effects">Its effects.</param>
    /// <param name="Variances">What is known of their error variances.</param>
    /// <param name="StandIns">Its stand-ins; only the first of a cross-fitted one.</param>
    /// <param name="DonorBlocks">How many blocks are its donors.</param>
    private sealed record SeriesFit(
        double[] Effects,
        ErrorVariance[] Variances,
        StandInFit[] StandIns,
        double DonorBlocks
    );

    /// <summary>One placebo under one null: every series' fit, or why the method refused the design.</summary>
    private sealed record Attempt(SeriesFit[]? Series, string? Refusal);

    /// <summary>An assignment, each series' fit at the estimate, and how its effects move with the null.</summary>
    private sealed record Placebo(Assignment Assignment, SeriesFit[] Series, double[][] Slopes)
    {
        /// <summary>Its position in the plan.</summary>
        public int Draw { get; init; }
    }
}
