using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty;

/// <summary>
/// The placebo effects of one or more series under one plan, and the intervals that follow from them.
/// </summary>
/// <remarks>
/// Under the null of a constant effect, taking that effect off the treated cells gives their untreated outcomes. The
/// placebos are fitted at the estimate, and once more a step away to learn how they move with the null. For did, and
/// for the donor-based linear methods in a block design, that line is exact. </remarks>
internal sealed class PlaceboDraws
{
    // The second null lies about where the limits will: two standard errors from the estimate.
    private const double StepInErrors = 2;

    // Placebo effects below this share of the outcome's spread are rounding.
    private const double Rounding = 1e-9;

    private readonly IReadOnlyList<Estimate> estimates;
    private readonly Func<Grid[], Work, Matrix[]> predict;
    private readonly List<Placebo> placebos = [];
    private readonly string? refusal;

    /// <param name="estimates">The real estimates, all with the same units and design.</param>
    /// <param name="plan">The placebos.</param>
    /// <param name="predict">Predicts every series of one placebo.</param>
    /// <param name="coherent">
    /// Turns a step in each series' effect into steps that keep the series consistent with each other.
    /// </param>
    /// <param name="work">Progress and cancellation.</param>
    public PlaceboDraws(
        IReadOnlyList<Estimate> estimates,
        PlaceboPlan plan,
        Func<Grid[], Work, Matrix[]> predict,
        Func<double[], double[]> coherent,
        Work work
    )
    {
        this.estimates = estimates;
        this.predict = predict;
        Plan = plan;

        Attempt[] atEstimate = FitAll(new double[estimates.Count], work, "placebos");
        double[] steps = coherent(Vec.Of(estimates.Count, series => Step(series, atEstimate)));
        // A treated unit that sits out cannot pass the null on to its placebos.
        Attempt[] stepAway = plan.LeavesOneOut ? atEstimate : FitAll(steps, work, "placebos under a second null");
        refusal = atEstimate.Concat(stepAway).Select(attempt => attempt.Refusal).Min(StringComparer.Ordinal);

        for (int draw = 0; draw < plan.Rows.Length; draw++)
        {
            if (atEstimate[draw].Series is not { } first || stepAway[draw].Series is not { } second)
                continue;
            double[] Slopes(int series) =>
                Array.ConvertAll(Vec.Minus(second[series].Effects, first[series].Effects), change =>
                    change / steps[series]
                );
            placebos.Add(new Placebo(plan.Rows[draw], first, Vec.Of(estimates.Count, Slopes)));
        }
        if (plan.IsScaled)
            Rescale();
    }

    public PlaceboPlan Plan { get; }

    public static PlaceboDraws Of(Estimate estimate, RandomizationTest test, Work work)
    {
        var plan = new PlaceboPlan(estimate.Grid, estimate.Layout.Slots, test);
        Matrix[] Predict(Grid[] series, Work inner) => [estimate.Refit.PredictPlacebo(series[0], inner)];
        return new PlaceboDraws([estimate], plan, Predict, steps => steps, work);
    }

    /// <summary>With one treated unit: every control in its place, unscaled.</summary>
    public static PlaceboDraws OfEachControl(Estimate estimate, Work work) =>
        Of(estimate, new RandomizationTest { Draws = estimate.Grid.UnitCount, ScalePlacebos = false }, work);

    /// <summary>With one treated unit: each placebo unit's observed less predicted outcomes.</summary>
    public (int Unit, double[] Gaps)[] Gaps(int series = 0) =>
        [.. placebos.Select(placebo => (placebo.Rows[0], placebo.Series[series].Gaps))];

    public InferenceResult Result(string procedure, int series, double alpha, IReadOnlyList<Table> tables)
    {
        Estimate estimate = estimates[series];
        List<PlaceboLine>[] lines = Vec.Of(estimate.Effects.Count, effect => Lines(series, effect));
        Interval[] intervals = Vec.Of(lines.Length, k =>
            TestInversion.Invert(estimate.Effects[k].Value, lines[k], alpha)
        );
        Matrix errors = Matrix.OfRows([.. placebos.Select(placebo => placebo.Series[series].Effects)], lines.Length);
        return new InferenceResult(
            procedure,
            alpha,
            estimate,
            intervals,
            errors,
            Warnings(intervals, lines[0].Count, alpha)
        )
        {
            Tables = tables,
        };
    }

    private IEnumerable<string> Warnings(Interval[] intervals, int usablePlacebos, double alpha)
    {
        int refused = Plan.Rows.Length - placebos.Count;
        if (refused > 0)
            yield return $"{refused} of {Wording.Count(Plan.Rows.Length, "placebo")} could not be fitted and were left "
                + $"out: {refusal}";

        string level = Wording.Percent(1 - alpha);
        int open = intervals.Count(interval => !interval.IsBounded);
        if (TestInversion.Needed(usablePlacebos, alpha) == 0)
            yield return TestInversion.TooFew(usablePlacebos, alpha, Plan.Bottleneck);
        else if (!intervals[0].IsBounded)
            yield return $"The {level} interval is unbounded: too many placebo assignments overlap the real one. "
                + "A larger alpha or more controls would bound it.";
        else if (open > 0)
            yield return $"{Wording.Count(open, "interval")} for single units or periods have no limits at the {level} "
                + "level: too few placebos are observed there, or independent of the treated units.";
    }

    private double Step(int series, Attempt[] atEstimate)
    {
        double step =
            StepInErrors * Stats.Rms(atEstimate.Select(attempt => attempt.Series?[series].Effects[0] ?? double.NaN));
        double spread = Stats.Sd(UnderNull(series, 0).Outcomes.Data);
        if (step > Rounding * spread)
            return step;
        return spread > 0 ? spread : 1;
    }

    /// <summary>A series' untreated outcomes, under the null that lies a step below the estimate.</summary>
    private Grid UnderNull(int series, double step) => estimates[series].Grid.Shifted(step - estimates[series].Att);

    private Attempt[] FitAll(double[] steps, Work work, string stage)
    {
        Grid[] untreated = Vec.Of(estimates.Count, series => UnderNull(series, steps[series]));
        return work.Map(Plan.Rows.Length, draw => Fit(untreated, Plan.Rows[draw], work.Inner), stage);
    }

    private Attempt Fit(Grid[] untreated, int[] units, Work work)
    {
        var designs = Array.ConvertAll(untreated, series => Plan.Design(series, units));
        int[] rows = designs[0].Rows;
        try
        {
            Matrix[] predictions = predict(Array.ConvertAll(designs, own => own.Design), work);
            SeriesFit Summarise(int series)
            {
                Matrix outcomes = designs[series].Design.Outcomes;
                double[] effects = estimates[series].Layout.Summarise(outcomes, predictions[series], rows);
                return new SeriesFit(effects, Vec.Minus(outcomes[rows[0]], predictions[series][rows[0]]));
            }
            return new Attempt(Vec.Of(untreated.Length, Summarise), null);
        }
        catch (InputException refused)
        {
            return new Attempt(null, refused.Message);
        }
    }

    /// <summary>
    /// A placebo's series share one factor, the geometric mean of their own, so that they still add up.
    /// </summary>
    private void Rescale()
    {
        double[][] scales = Vec.Of(estimates.Count, series => PlaceboScales.Of(estimates[series], Gaps(series)));
        foreach (var (draw, placebo) in placebos.Index())
        {
            double factor = Math.Exp(scales.Average(own => Math.Log(own[draw])));
            foreach (SeriesFit fit in placebo.Series)
                Vec.Scale(fit.Effects, factor);
        }
    }

    /// <summary>The placebos of one effect, as lines in that effect's own null.</summary>
    private List<PlaceboLine> Lines(int series, int effect)
    {
        Estimate estimate = estimates[series];
        EffectLayout.Entry entry = estimate.Layout.Entries[effect];
        double aboveOverall = estimate.Effects[effect].Value / entry.Response - estimate.Att;
        List<PlaceboLine> lines = [];
        HashSet<int> standIns = [];
        foreach (Placebo placebo in placebos)
        {
            double value = placebo.Series[series].Effects[effect];
            double slope = placebo.Slopes[series][effect];
            if (!double.IsFinite(value + slope))
                continue;

            if (entry.OnlySlot is not { } slot)
                lines.Add(
                    new PlaceboLine(
                        value - aboveOverall * slope,
                        Plan.IsReal(placebo.Rows) ? 1 : slope / entry.Response
                    )
                );
            // An effect that rests on one unit says nothing of the others' effects, so only real controls stand in for
            // it, once each.
            else if (estimate.Grid.IsControl(placebo.Rows[slot]) && standIns.Add(placebo.Rows[slot]))
                lines.Add(new PlaceboLine(value));
        }
        return lines;
    }

    /// <summary>One series in one placebo: its effects, and the gaps of the unit in its first slot.</summary>
    private sealed record SeriesFit(double[] Effects, double[] Gaps);

    /// <summary>One placebo under one null: every series' fit, or why the method refused the design.</summary>
    private sealed record Attempt(SeriesFit[]? Series, string? Refusal);

    /// <summary>
    /// The unit in each slot, each series' fit at the estimate, and how its effects move with the null.
    /// </summary>
    private sealed record Placebo(int[] Rows, SeriesFit[] Series, double[][] Slopes);
}
