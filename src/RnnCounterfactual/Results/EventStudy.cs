using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty.Analytic;
using RnnCounterfactual.Uncertainty.EventStudies;

namespace RnnCounterfactual;

/// <summary>
/// The gaps by time since adoption: every lead, the periods of anticipation, and the effects. Each has its pointwise
/// confidence interval, and a band covers the whole path.
/// </summary>
public sealed class EventStudy
{
    // An end of the path is thin if it rests on fewer units than this, and on under a quarter of the fullest point's.
    private const int EnoughUnits = 5;
    private const int ThinShare = 4;

    // An error below this share of the outcome's spread is rounding: the gap is zero by construction.
    private const double Rounding = 1e-9;

    private readonly Analysis analysis;
    private readonly Estimate estimate;
    private readonly double leastError;

    internal EventStudy(Analysis analysis)
    {
        this.analysis = analysis;
        estimate = analysis.Estimate;
        leastError = Rounding * Stats.Sd(estimate.Grid.Outcomes.Data);
        Points = analysis.Inference is { EventEstimates: not null } analytic ? FromFormulas(analytic) : FromDraws();
        InputException.Unless(
            Points.Count > 0,
            $"No time since adoption lies from {analysis.Horizons?.From} to {analysis.Horizons?.To}.",
            "horizons"
        );

        int fullest = Points.Max(point => point.Units);
        FewestUnits = analysis.Horizons is null ? Math.Min(EnoughUnits, (fullest + ThinShare - 1) / ThinShare) : 0;
        int[] solid = [.. Points.Where(point => point.Units >= FewestUnits).Select(point => point.EventTime)];
        Plotted = analysis.Horizons ?? (solid[0], Math.Max(solid[^1], 0));
    }

    /// <summary>The points, earliest first.</summary>
    public IReadOnlyList<EventStudyPoint> Points { get; }

    /// <summary>
    /// The times that figures show: those of <see cref="Analysis.Horizons"/>, or else all but the ends that rest on
    /// very few units.
    /// </summary>
    public (int From, int To) Plotted { get; }

    internal int FewestUnits { get; }

    internal EventStudyPoint[] PlottedPoints => [.. Points.Where(point => IsPlotted(point.EventTime))];

    /// <summary>The points as a table.</summary>
    public Table ToTable() =>
        Table.Of("event-study", "event_time,estimate,se,lower,upper,band_lower,band_upper,units", Points, point =>
            [
                point.EventTime,
                point.Estimate,
                point.StandardError,
                point.Interval?.Lower,
                point.Interval?.Upper,
                point.Band?.Lower,
                point.Band?.Upper,
                point.Units,
            ]
        );

    /// <summary>The table, in aligned columns.</summary>
    public override string ToString() => ToTable().ToString();

    internal bool IsPlotted(int time) => time >= Plotted.From && time <= Plotted.To;

    private bool IsWanted(int time) => analysis.Horizons is not var (from, to) || (time >= from && time <= to);

    private EventStudyPoint[] FromFormulas(InferenceResult inference)
    {
        EventEstimate[] wanted = Array.FindAll(inference.EventEstimates!.Value, point => IsWanted(point.Time));
        double critical = inference.Multipliers!.Critical(wanted.Select(point => point.Gap), Work.None);
        EventStudyPoint PointOf(EventEstimate own)
        {
            var point = new EventStudyPoint(own.Time, own.Gap.Value, own.Units);
            double error = own.Gap.StandardError;
            if (error > leastError)
                point = point with { StandardError = error, Interval = own.Gap.IntervalAt(inference.Alpha) };
            return InBand(point, critical * own.Gap.Allowance.Stretch(inference.Alpha) * error);
        }
        return Array.ConvertAll(wanted, PointOf);
    }

    /// <summary>Where the inference has no draws of a point, those of the default placebos stand in.</summary>
    private EventStudyPoint[] FromDraws()
    {
        InferenceResult? source = analysis.PathInference ?? analysis.Inference;
        var rng = new Rng(estimate.Method.Seed, Streams.EventStudy);
        DrawnPoint[] points =
        [
            .. Leads(source, rng).Concat(Effects(source)).Where(own => IsWanted(own.Point.EventTime)),
        ];
        DrawnPoint[] varying = Array.FindAll(points, own =>
            own.Draws is not null && own.Point.Interval?.IsBounded == true
        );
        if (source is null || varying.Length == 0)
            return Array.ConvertAll(points, own => own.Point);

        Matrix draws = Matrix.OfRows(Array.ConvertAll(varying, own => own.Draws!)).Transpose();
        Func<double, double> critical = PathBand.Critical(
            draws,
            source.Alpha,
            source.Placebos is not null || source.PlaceboDates is not null,
            rng
        );
        double HalfWidth(DrawnPoint own) =>
            own.Draws is null ? double.NaN : critical(Degrees(source, own.Point)) * Stats.Rms(own.Draws);
        return Array.ConvertAll(points, own => InBand(own.Point, HalfWidth(own)));
    }

    private IEnumerable<DrawnPoint> Leads(InferenceResult? source, Rng rng)
    {
        double[] means = estimate.Leads.Summarise(estimate.Leads.Real(estimate.ShownGap)).Means;
        LeadErrors? errors =
            source?.LeadErrors is null ? null
            : estimate.Fit.Rolling is null ? source.LeadErrors.Value
            : LeadErrors.OfForecasts(estimate, source.Errors!.Rows, rng);
        foreach (var (lead, time) in estimate.Leads.Times.Index())
        {
            var point = new EventStudyPoint(time, means[lead], estimate.Leads.Units[lead]);
            if (errors is not null)
                point = WithError(point, errors.StandardErrors[lead], source!.Alpha, Degrees(source, point));
            yield return new DrawnPoint(point, point.Interval is null ? null : errors!.Draws.Column(lead));
        }
    }

    private IEnumerable<DrawnPoint> Effects(InferenceResult? source)
    {
        int[] positions =
        [
            .. estimate.Layout.PositionsOf(EffectKind.Anticipation),
            .. estimate.Layout.PositionsOf(EffectKind.EventTime),
        ];
        foreach (int k in positions)
        {
            Effect effect = analysis.Effects[k].Interval is null
                ? source?.Effects[k] ?? analysis.Effects[k]
                : analysis.Effects[k];
            var point = new EventStudyPoint(estimate.Layout.Entries[k].Index, effect.Value, effect.Cells)
            {
                StandardError = effect.StandardError,
                Interval = effect.Interval,
            };
            yield return new DrawnPoint(point, effect.Interval is null ? null : source?.Errors?.Column(k));
        }
    }

    /// <summary>Placebos take their spread from the controls, and resamples also from the point's own treated blocks.</summary>
    private double Degrees(InferenceResult source, EventStudyPoint point)
    {
        int ofDraws = Math.Min(source.IndependentDraws, source.Errors!.Rows);
        int ofTreated = source is { Placebos: null, PlaceboDates: null }
            ? Math.Min(point.Units, estimate.Layout.Entries[0].Blocks)
            : ofDraws;
        return Math.Max(1, Math.Min(ofDraws, ofTreated) - 1);
    }

    private EventStudyPoint WithError(EventStudyPoint point, double error, double alpha, double degrees) =>
        error > leastError
            ? point with
            {
                StandardError = error,
                Interval = Interval.FromError(point.Estimate, error, alpha, degrees),
            }
            : point;

    /// <summary>A band is nowhere narrower than the pointwise interval, which need not be symmetric.</summary>
    private static EventStudyPoint InBand(EventStudyPoint point, double halfWidth) =>
        point.Interval is { IsBounded: true } own && double.IsFinite(halfWidth)
            ? point with
            {
                Band = (
                    Math.Min(own.Lower, point.Estimate - halfWidth),
                    Math.Max(own.Upper, point.Estimate + halfWidth)
                ),
            }
            : point;

    private sealed record DrawnPoint(EventStudyPoint Point, double[]? Draws);
}
