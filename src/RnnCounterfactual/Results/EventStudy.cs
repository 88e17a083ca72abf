using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty.Analytic;
using RnnCounterfactual.Uncertainty.EventStudies;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual;

/// <summary>
/// The gaps by time since adoption: every lead, the periods of anticipation, and the effects. Each has its pointwise
/// confidence interval, and a band covers the path at once.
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

    /// <summary>A point has the interval that the inference gives it, or none.</summary>
    private EventStudyPoint[] FromDraws()
    {
        InferenceResult? source = analysis.Inference;
        var rng = new Rng(estimate.Method.Seed, Streams.EventStudy);
        DrawnPoint[] points =
        [
            .. Leads(source, rng).Concat(Effects(source)).Where(own => IsWanted(own.Point.EventTime)),
        ];
        if (source is null)
            return Array.ConvertAll(points, own => own.Point);

        // The default has one band for the leads and one for the effects, so that neither widens the other.
        var parts = points.GroupBy(own => source.IsCalibrated && own.Point.EventTime < 0);
        return [.. parts.SelectMany(part => InOneBand([.. part], source, rng))];
    }

    private EventStudyPoint[] InOneBand(DrawnPoint[] points, InferenceResult source, Rng rng)
    {
        static bool Varies(DrawnPoint own) => own.Draws is not null && own.Point.Interval?.IsBounded == true;
        DrawnPoint[] varying = Array.FindAll(points, Varies);
        if (varying.Length == 0)
            return Array.ConvertAll(points, own => own.Point);

        Matrix draws = Matrix.OfRows(Array.ConvertAll(varying, own => own.Draws!)).Transpose();
        Func<DrawnPoint, double> halfWidth = source.HasCalibratedBand
            ? CalibratedBand(varying, draws, source)
            : SimulatedBand(draws, source, rng);
        return Array.ConvertAll(points, own => Varies(own) ? InBand(own.Point, halfWidth(own)) : own.Point);
    }

    private Func<DrawnPoint, double> SimulatedBand(Matrix draws, InferenceResult source, Rng rng)
    {
        Func<double, double> critical = PathBand.Critical(
            draws,
            source.Alpha,
            source.Placebos is not null || source.PlaceboDates is not null,
            rng
        );
        return own => critical(Degrees(source, own.Point)) * Stats.Rms(own.Draws!);
    }

    private static Func<DrawnPoint, double> CalibratedBand(DrawnPoint[] points, Matrix draws, InferenceResult source)
    {
        double[] errors = Array.ConvertAll(points, own => own.Point.StandardError!.Value);
        double critical =
            Calibrated.BandFactor(draws, errors, source.IndependentDraws) * Calibrated.Critical(source.Alpha);
        return own => critical * own.Point.StandardError ?? double.NaN;
    }

    private IEnumerable<DrawnPoint> Leads(InferenceResult? source, Rng rng)
    {
        double[] means = estimate.Leads.Summarise(estimate.Leads.Real(estimate.ShownGap)).Means;
        LeadErrors? errors =
            source is not { LeadErrors: not null, Interval.IsBounded: true } ? null
            : estimate.Fit.Rolling is null ? source.LeadErrors.Value
            : LeadErrors.OfForecasts(estimate, source.Errors!.Rows, rng);
        foreach (var (lead, time) in estimate.Leads.Times.Index())
        {
            var point = new EventStudyPoint(time, means[lead], estimate.Leads.Units[lead]);
            if (errors is not null)
                point = WithError(point, errors.StandardErrors[lead], source!);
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
            Effect effect = analysis.Effects[k];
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
        int ofDraws = source.EffectiveDraws;
        int ofTreated = source is { Placebos: null, PlaceboDates: null }
            ? Math.Min(point.Units, estimate.Layout.Entries[0].Blocks)
            : ofDraws;
        return Math.Max(1, Math.Min(ofDraws, ofTreated) - 1);
    }

    /// <summary>A lead with its interval, from the root mean square of its errors.</summary>
    private EventStudyPoint WithError(EventStudyPoint lead, double spread, InferenceResult source)
    {
        if (!(spread > leastError))
            return lead;
        if (!source.IsCalibrated)
            return lead with
            {
                StandardError = spread,
                Interval = Interval.FromError(lead.Estimate, spread, source.Alpha, Degrees(source, lead)),
            };
        double error = Calibrated.StandardError(spread, source.EffectiveDraws);
        return lead with
        {
            StandardError = error,
            Interval = Calibrated.IntervalOf(lead.Estimate, error, source.Alpha),
        };
    }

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
