namespace RnnCounterfactual;

/// <summary>The placebo effects of one or more series under one plan, and the intervals that follow from them.</summary>
internal sealed class PlaceboDraws
{
    private readonly IReadOnlyList<Estimate> estimates;
    private readonly Func<Grid[], Work, Matrix[]> predict;
    private readonly (int[] Rows, double[][] Effects, double[][] Slopes, double[][] Gaps)[] draws;
    private string? refusal;

    /// <param name="estimates">The real estimates, all with the same units and design.</param>
    /// <param name="plan">The placebos.</param>
    /// <param name="predict">Predicts every series of one placebo.</param>
    /// <param name="coherent">Turns a step in each series' effect into steps that keep the series consistent with each other.</param>
    /// <param name="work">Progress and cancellation.</param>
    public PlaceboDraws(IReadOnlyList<Estimate> estimates, PlaceboPlan plan, Func<Grid[], Work, Matrix[]> predict, Func<double[], double[]> coherent, Work work)
    {
        (this.estimates, this.predict, Plan) = (estimates, predict, plan);
        // Under the null of a constant effect, taking that effect off the treated cells gives their untreated outcomes. The placebos
        // are fitted at the estimate, and once more a step away to learn how they move with the null. For did, and for the donor-based
        // linear methods in a block design, that line is exact.
        Grid[] Untreated(double[] step) => Vec.Of(estimates.Count, g => estimates[g].Panel.Grid.Shifted(step[g] - estimates[g].Att));
        Grid[] centre = Untreated(new double[estimates.Count]);
        var first = work.Map(plan.Rows.Length, q => Fit(centre, plan.Rows[q], work), "placebos");
        double[] steps = coherent(Vec.Of(estimates.Count, g =>
        {
            double size = 2 * Stats.Rms(first.Select(f => f.Effects?[g][0] ?? double.NaN)), spread = Stats.Sd(centre[g].Outcomes.Data);
            return size > 1e-9 * spread ? size : spread > 0 ? spread : 1;
        }));
        Grid[] moved = Untreated(steps);
        var second = plan.LeavesOneOut ? first : work.Map(plan.Rows.Length, q => Fit(moved, plan.Rows[q], work), "placebos under a second null");
        draws = [.. Vec.Where(first.Length, q => first[q].Effects is not null && second[q].Effects is not null).Select(q =>
            (plan.Rows[q], first[q].Effects!, Vec.Of(estimates.Count, g => Array.ConvertAll(Vec.Minus(second[q].Effects![g], first[q].Effects![g]), d => d / steps[g])), first[q].Gaps))];
        if (plan.IsScaled)
            Rescale();
    }

    public PlaceboPlan Plan { get; }

    /// <summary>With one treated unit: each placebo unit's observed less predicted outcomes in the first series.</summary>
    public IEnumerable<(int Unit, double[] Gaps)> Gaps => draws.Select(d => (d.Rows[0], d.Gaps[0]));

    public static PlaceboDraws Of(Estimate estimate, RandomizationTest test, Work work) => new([estimate], new PlaceboPlan(estimate.Panel.Grid, estimate.Layout.Slots, test),
        (grids, inner) => [estimate.Refit.PredictPlacebo(grids[0], inner)], steps => steps, work);

    /// <summary>With one treated unit: every control in its place, unscaled.</summary>
    public static PlaceboDraws OfEachControl(Estimate estimate, Work work) => Of(estimate, new RandomizationTest { Draws = estimate.Panel.Units.Count, ScalePlacebos = false }, work);

    /// <summary>Placebos by effects.</summary>
    public Matrix Errors(int series) => Matrix.OfRows([.. draws.Select(d => d.Effects[series])], estimates[series].Effects.Count);

    public InferenceResult Result(string procedure, int series, double alpha, IReadOnlyList<Table> tables)
    {
        Estimate estimate = estimates[series];
        var placebos = Vec.Of(estimate.Effects.Count, k => Placebos(series, k));
        Interval[] intervals = Vec.Of(placebos.Length, k => TestInversion.Invert(estimate.Effects[k].Value, placebos[k], alpha));
        List<string> warnings = [];
        if (draws.Length < Plan.Rows.Length)
            warnings.Add($"{Plan.Rows.Length - draws.Length} of {Text.Count(Plan.Rows.Length, "placebo")} could not be fitted and were left out: {refusal}");
        if (TestInversion.Needed(placebos[0].Count, alpha) == 0)
            warnings.Add(TestInversion.TooFew(placebos[0].Count, alpha, !Plan.IsExhaustive ? "draw" : Plan.LeavesOneOut ? "control" : "other assignment"));
        else if (!intervals[0].IsBounded)
            warnings.Add($"The {Text.Percent(1 - alpha)} interval is unbounded: too many placebo assignments overlap the real one. A larger alpha or more controls would bound it.");
        else if (intervals.Count(i => !i.IsBounded) is var open and > 0)
            warnings.Add($"{Text.Count(open, "interval")} for single units or periods have no limits at the {Text.Percent(1 - alpha)} level: too few placebos are observed there, or independent of the treated units.");
        return new InferenceResult(procedure, alpha, estimate, intervals, Errors(series), warnings) { Tables = tables };
    }

    /// <summary>A placebo's series share one factor, the geometric mean of their own, so that they still add up.</summary>
    private void Rescale()
    {
        double[][] scales = Vec.Of(estimates.Count, g => PlaceboScales.Of(estimates[g], Array.ConvertAll(draws, d => (d.Rows[0], d.Gaps[g]))));
        for (int q = 0; q < draws.Length; q++)
        {
            double factor = Math.Exp(scales.Average(s => Math.Log(s[q])));
            draws[q].Effects = Array.ConvertAll(draws[q].Effects, effects => Array.ConvertAll(effects, e => factor * e));
        }
    }

    private List<(double Value, double Slope)> Placebos(int series, int k)
    {
        Estimate estimate = estimates[series];
        EffectLayout.Entry entry = estimate.Layout.Entries[k];
        double offset = estimate.Effects[k].Value / entry.Response - estimate.Att;
        List<(double, double)> placebos = [];
        HashSet<int> used = [];
        foreach (var (rows, effects, slopes, _) in draws.Where(d => double.IsFinite(d.Effects[series][k] + d.Slopes[series][k])))
        {
            // An effect that rests on one unit says nothing of the others' effects, so only real controls stand in for it, once each.
            if (entry.OnlySlot < 0)
                placebos.Add((effects[series][k] - offset * slopes[series][k], Plan.IsReal(rows) ? 1 : slopes[series][k] / entry.Response));
            else if (Plan.IsControl(rows[entry.OnlySlot]) && used.Add(rows[entry.OnlySlot]))
                placebos.Add((effects[series][k], 0));
        }
        return placebos;
    }

    private (double[][]? Effects, double[][] Gaps) Fit(Grid[] series, int[] rows, Work work)
    {
        var designs = Array.ConvertAll(series, s => Plan.Design(s, rows));
        try
        {
            Matrix[] predictions = predict(Array.ConvertAll(designs, d => d.Design), work.Inner);
            int[] at = designs[0].Rows;
            return (Vec.Of(series.Length, g => estimates[g].Layout.Summarise(designs[g].Design.Outcomes, predictions[g], at)),
                Vec.Of(series.Length, g => Vec.Minus(designs[g].Design.Outcomes[at[0]], predictions[g][at[0]])));
        }
        catch (InputException e)
        {
            lock (Plan)
                refusal = refusal is null || string.CompareOrdinal(e.Message, refusal) < 0 ? e.Message : refusal;
            return (null, []);
        }
    }
}
