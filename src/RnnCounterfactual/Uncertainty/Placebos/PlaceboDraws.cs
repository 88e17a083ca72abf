using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>The scaled placebo effects of one or more series under one plan.</summary>
/// <remarks>
/// Where treated units serve in the placebos, the null's effects are first taken off their cells. The placebos are
/// fitted at the estimate, and once more a step away to learn how they move with the null. For did, and for the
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
    private readonly PlaceboScales[] scales;
    private readonly List<Placebo> placebos = [];

    /// <param name="estimates">The real estimates, all with the same units and design.</param>
    /// <param name="plan">The placebos.</param>
    /// <param name="predict">Predicts every series of one placebo.</param>
    /// <param name="coherence">Keeps the series consistent with each other.</param>
    /// <param name="work">Progress and cancellation.</param>
    public PlaceboDraws(
        IReadOnlyList<Estimate> estimates,
        PlaceboPlan plan,
        Func<Grid[], Work, Counterfactual[]> predict,
        Coherence coherence,
        Work work
    )
    {
        Estimates = estimates;
        Plan = plan;
        fitter = new PlaceboFitter(estimates, plan, predict);
        int count = estimates.Count;
        Func<Estimate, Matrix> nullOf = plan.Test.Rule == PlaceboRule.Exact ? NullEffects.Constant : NullEffects.Path;
        nullEffects = [.. estimates.Select(nullOf)];
        untreated = Vec.Of(count, s =>
            estimates[s].Grid with
            {
                Outcomes = estimates[s].Grid.Outcomes.Minus(nullEffects[s]),
            }
        );
        scales = Vec.Of(count, s => new PlaceboScales(estimates[s], untreated[s], plan));

        Attempt[] atEstimate;
        if (plan.CrossFit is { } crossFit)
            (crossFitted, atEstimate, Refusal) = CrossFitted(crossFit, work);
        else
            atEstimate = FitAll(untreated, work, "placebos");

        // Treated units that sit out cannot pass the null on to the placebos. A shard cannot know the second null.
        double[] steps = coherence.Steps(Vec.Of(count, series => Step(series, atEstimate)));
        Attempt[] stepAway =
            plan.AmongControls || plan.Test.Keeper?.IsPartial == true
                ? atEstimate
                : FitAll(Vec.Of(count, s => untreated[s].Shifted(steps[s])), work, "placebos under a second null");
        Refusal ??= atEstimate.Concat(stepAway).Select(attempt => attempt.Refusal).Min(StringComparer.Ordinal);

        foreach (var (draw, deal) in plan.Deals.Index())
        {
            if (atEstimate[draw].Series is not { } first || stepAway[draw].Series is not { } second)
                continue;
            double[] Slopes(int s) =>
                Array.ConvertAll(Vec.Minus(second[s].Effects, first[s].Effects), change => change / steps[s]);
            placebos.Add(new Placebo(deal, first, Vec.Of(count, Slopes)));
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
        Counterfactual[] Predict(Grid[] series, Work inner) => [estimate.Refit.FitPlacebo(series[0], inner)];
        return new PlaceboDraws([estimate], new PlaceboPlan(estimate.Grid, test), Predict, Coherence.None, work);
    }

    /// <summary>With one treated unit: every control in its place, unscaled.</summary>
    public static PlaceboDraws OfEachControl(Estimate estimate, Work work) =>
        Of(estimate, new RandomizationTest { Draws = estimate.Grid.UnitCount, ScalePlacebos = false }, work);

    /// <summary>With one treated unit: each placebo unit's observed less predicted outcomes.</summary>
    public (int Unit, double[] Gaps)[] Gaps() =>
        [.. placebos.Select(placebo => (placebo.Deal.Seats[0].Unit, placebo.Series[0].Gaps))];

    /// <summary>The units that each placebo treats.</summary>
    public int[][] Units() => [.. placebos.Select(placebo => Array.ConvertAll(placebo.Deal.Seats, seat => seat.Unit))];

    /// <summary>Placebos by effects.</summary>
    public Matrix Errors(int series) =>
        Matrix.OfRows([.. placebos.Select(placebo => placebo.Series[series].Effects)], Estimates[series].Effects.Count);

    /// <summary>For each effect, its placebos as lines in that effect's own null.</summary>
    public Func<int, List<PlaceboLine>> Lines(int series)
    {
        Estimate estimate = Estimates[series];
        Matrix removed = nullEffects[series];
        double[] atNull = estimate.Layout.Summarise(
            removed,
            new Matrix(removed.Rows, removed.Columns),
            estimate.Layout.Slots
        );
        static Dictionary<int, int> StandInsOf(Placebo placebo) =>
            placebo.Deal.Seats.DistinctBy(seat => seat.Model).ToDictionary(seat => seat.Model, seat => seat.Unit);
        Lazy<Dictionary<int, int>[]> standIns = new(() => [.. placebos.Select(StandInsOf)]);
        Func<int, List<PlaceboLine>>? shared = scales[series].SharesStandIns ? crossFitted![series].UnitLines() : null;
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
        foreach (var (deal, fits, slopes) in placebos)
        {
            double value = fits[series].Effects[effect];
            double slope = slopes[series][effect];
            if (double.IsFinite(value + slope))
                lines.Add(new PlaceboLine(value - aboveNull * slope, deal.IsReal ? 1 : slope / entry.Response));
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
        int[] models = Estimates[series].Layout.Entries[effect].Units;

        HashSet<string> seen = [];
        List<PlaceboLine> lines = [];
        foreach (var (placebo, seated) in placebos.Zip(standIns))
        {
            double value = placebo.Series[series].Effects[effect];
            if (!double.IsFinite(value))
                continue;
            int standIn = seated[models.First(seated.ContainsKey)];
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
        work.Map(Plan.Deals.Length, draw => Fit(series, draw, work.Inner), stage);

    private Attempt Fit(Grid[] series, int draw, Work work)
    {
        Seat[] seats = Plan.Deals[draw].Seats;
        var (fits, refusal) = fitter.Fit(series, Plan.Deals[draw], draw, work);
        SeriesFit Summarise(UnitFit[] seated, int s)
        {
            double[] effects = Estimates[s]
                .Layout.Summarise(Vec.Of(seats.Length, k => new SeatedGaps(seats[k], seated[k].Gaps, 1, 1)));
            return new SeriesFit(effects, seated[0].Gaps, scales[s].Measure(seats, seated));
        }
        return new Attempt(fits?.Select(Summarise).ToArray(), refusal);
    }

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
            scales[s],
            Array.ConvertAll(fits, fit => fit.Seats?[s])
        ));
        Attempt Draw(int draw)
        {
            SeriesFit[] series = [.. errors.Select(own => own.Placebo(crossFit.Draws[draw])).OfType<SeriesFit>()];
            return new Attempt(series.Length == errors.Length ? series : null, null);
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

    private void Rescale(int series)
    {
        double[][] factors = scales[series].Factors([.. placebos.Select(placebo => placebo.Series[series].Sizes)]);
        foreach (var (placebo, own) in placebos.Zip(factors))
        {
            Vec.Times(placebo.Series[series].Effects, own).CopyTo(placebo.Series[series].Effects, 0);
            Vec.Times(placebo.Slopes[series], own).CopyTo(placebo.Slopes[series], 0);
        }
        crossFitted?[series].AddBias([.. placebos.Select(placebo => placebo.Series[series].Effects)]);
    }

    /// <summary>One placebo under one null: every series' fit, or why the method refused the design.</summary>
    private sealed record Attempt(SeriesFit[]? Series, string? Refusal);

    /// <summary>A deal, each series' fit at the estimate, and how its effects move with the null.</summary>
    private sealed record Placebo(Deal Deal, SeriesFit[] Series, double[][] Slopes);
}
