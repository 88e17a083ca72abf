namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>Lays out the effects by cohort and period, and their summaries.</summary>
internal sealed class StaggeredTables(StaggeredEffects effects, MultiplierBootstrap bootstrap, Work work)
{
    private const string Numbers = "effect,se,lower,upper,p_value,band_lower,band_upper";

    private readonly Period[] periods = effects.Estimate.Grid.Periods;

    public Table GroupTime()
    {
        double critical = Critical(effects.Cells.Select(cell => cell.Gap));
        object?[] Row(CohortCell cell) =>
            [
                periods[cell.Adoption].Label,
                periods[cell.Period].Label,
                cell.EventTime,
                .. Cells(cell.Gap with { Allowance = effects.Model.AllowanceFor([cell]) }, critical),
                cell.Units.Length,
            ];
        return Table.Of("group-time", $"cohort,time,event_time,{Numbers},units", effects.Cells, Row);
    }

    public Table EventStudy()
    {
        double critical = Critical(effects.EventStudy.Select(point => point.Gap));
        return Table.Of("event-study", $"event_time,{Numbers},units", effects.EventStudy, point =>
            [point.Time, .. Cells(point.Gap, critical), point.Units]
        );
    }

    /// <summary>The four summaries of Callaway and Sant'Anna, each with its parts.</summary>
    public Table Summaries()
    {
        IEnumerable<Part> Labelled(SortedDictionary<int, LinearEstimate> byPeriod) =>
            byPeriod.Select(own => new Part(periods[own.Key].Label, own.Value));
        Part[] dynamic = [.. effects.EventStudy.Select(point => new Part(Wording.Exact(point.Time), point.Gap))];
        LinearEstimate[] afterAdoption =
        [
            .. effects.EventStudy.Where(point => point.Time >= 0).Select(point => point.Gap),
        ];
        object?[][] rows =
        [
            .. Summary("simple", effects.Simple, []),
            .. Summary("dynamic", LinearEstimate.Mean(afterAdoption), dynamic),
            .. Summary("group", effects.MeanOfCohorts(), [.. Labelled(effects.ByCohort)]),
            .. Summary("calendar", LinearEstimate.Mean([.. effects.ByPeriod.Values]), [.. Labelled(effects.ByPeriod)]),
        ];
        return Table.Of("summaries", $"summary,label,{Numbers}", rows, row => row);
    }

    /// <summary>A Poisson model's effects as logs of ratios and in percent. The overall one has no time.</summary>
    public Table Ratios((int? Time, LinearEstimate Ratio)[] ratios)
    {
        object?[] Row((int? Time, LinearEstimate Ratio) own)
        {
            PercentEffect percent = PercentEffect.OfLog(own.Ratio.Value, own.Ratio.IntervalAt(bootstrap.Alpha));
            return
            [
                own.Time,
                own.Ratio.Value,
                own.Ratio.StandardError,
                percent.Value,
                percent.Interval?.Lower,
                percent.Interval?.Upper,
                percent.Interval?.PValue,
            ];
        }
        return Table.Of("ratios", "event_time,log_ratio,se,percent,percent_lower,percent_upper,p_value", ratios, Row);
    }

    private IEnumerable<object?[]> Summary(string name, LinearEstimate overall, Part[] parts)
    {
        double critical = Critical(parts.Select(part => part.Gap));
        yield return [name, "overall", .. Cells(overall, critical: double.NaN)];
        foreach (var (label, gap) in parts)
            yield return [name, label, .. Cells(gap, critical)];
    }

    private double Critical(IEnumerable<LinearEstimate> gaps) => bootstrap.Critical(gaps, work);

    private object?[] Cells(LinearEstimate gap, double critical)
    {
        double error = gap.StandardError;
        if (error == 0)
            return [gap.Value, .. new object?[6]];
        if (gap.IntervalAt(bootstrap.Alpha) is not var (lower, upper, pValue))
            return [gap.Value, error, .. new object?[5]];
        double half = critical * gap.Allowance.Stretch(bootstrap.Alpha) * error;
        return [gap.Value, error, lower, upper, pValue, gap.Value - half, gap.Value + half];
    }

    private sealed record Part(string Label, LinearEstimate Gap);
}
