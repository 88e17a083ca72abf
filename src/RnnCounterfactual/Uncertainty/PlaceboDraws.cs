using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty;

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

    private readonly Func<Grid[], Work, Counterfactual[]> predict;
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
        this.predict = predict;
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

        // Treated units that sit out cannot pass the null on to the placebos.
        Attempt[] atEstimate = FitAll(untreated, work, "placebos");
        double[] steps = coherence.Steps(Vec.Of(count, series => Step(series, atEstimate)));
        Attempt[] stepAway = plan.AmongControls
            ? atEstimate
            : FitAll(Vec.Of(count, s => untreated[s].Shifted(steps[s])), work, "placebos under a second null");
        Refusal = atEstimate.Concat(stepAway).Select(attempt => attempt.Refusal).Min(StringComparer.Ordinal);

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
    public List<PlaceboLine>[] Lines(int series)
    {
        Estimate estimate = Estimates[series];
        Matrix removed = nullEffects[series];
        double[] atNull = estimate.Layout.Summarise(
            removed,
            new Matrix(removed.Rows, removed.Columns),
            estimate.Layout.Slots
        );
        Dictionary<int, int>[] standIns =
        [
            .. placebos.Select(placebo =>
                placebo.Deal.Seats.DistinctBy(seat => seat.Model).ToDictionary(seat => seat.Model, seat => seat.Unit)
            ),
        ];
        return Vec.Of(atNull.Length, k =>
            estimate.Layout.Entries[k].Blocks > 1 ? PooledLines(series, k, atNull[k]) : LoneLines(series, k, standIns)
        );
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
        work.Map(Plan.Deals.Length, draw => Fit(series, Plan.Deals[draw], work.Inner), stage);

    private Attempt Fit(Grid[] series, Deal deal, Work work)
    {
        var designs = Array.ConvertAll(series, own => Plan.Design(own, deal));
        Seat[] seats = designs[0].Seats;
        try
        {
            Counterfactual[] fits = predict(Array.ConvertAll(designs, own => own.Design), work);
            SeriesFit Summarise(int s)
            {
                Grid design = designs[s].Design;
                UnitFit[] seated = Array.ConvertAll(seats, seat => UnitFit.Of(design, fits[s], seat.Unit));
                double[] effects = Estimates[s].Layout.Summarise(design, fits[s].Predictions, seats);
                return new SeriesFit(effects, seated[0].Gaps, scales[s].Measure(deal.Seats, seated));
            }
            return new Attempt(Vec.Of(series.Length, Summarise), null);
        }
        catch (InputException refused)
        {
            return new Attempt(null, refused.Message);
        }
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
    }

    /// <summary>One series in one placebo: its effects, the gaps of its first stand-in, and its noise.</summary>
    private sealed record SeriesFit(double[] Effects, double[] Gaps, NoiseSize[] Sizes);

    /// <summary>One placebo under one null: every series' fit, or why the method refused the design.</summary>
    private sealed record Attempt(SeriesFit[]? Series, string? Refusal);

    /// <summary>A deal, each series' fit at the estimate, and how its effects move with the null.</summary>
    private sealed record Placebo(Deal Deal, SeriesFit[] Series, double[][] Slopes);
}
