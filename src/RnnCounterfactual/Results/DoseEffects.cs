using RnnCounterfactual.Uncertainty.Analytic;

namespace RnnCounterfactual.Results;

/// <summary>The tables that only a dose has, for the times since the first switch that are asked for.</summary>
internal static class DoseEffects
{
    public const string Name = "dose-effects";

    /// <summary>Each effect and placebo, plain and for a unit of dose; the average total effect; and the placebos' joint test.</summary>
    public static Table Of(StaggeredEffects effects, SwitchInfluence model, (int From, int To)? horizons, double alpha)
    {
        bool IsWanted(CohortCell cell) =>
            !cell.IsReference && (horizons is not var (from, to) || (cell.EventTime >= from && cell.EventTime <= to));
        CohortCell[][] byTime =
        [
            .. effects
                .Cells.Where(IsWanted)
                .GroupBy(cell => cell.EventTime)
                .OrderBy(alike => alike.Key)
                .Select(alike => alike.ToArray()),
        ];
        CohortCell[] after = [.. byTime.SelectMany(cells => cells).Where(cell => cell.EventTime >= 0)];
        LinearEstimate[] placebos = [.. byTime.Where(cells => cells[0].EventTime < 0).Select(model.Average)];

        object?[] Row(string kind, int? time, CohortCell[] cells, LinearEstimate own)
        {
            Interval? interval = own.IntervalAt(alpha);
            return
            [
                kind,
                time,
                own.Value,
                own.StandardError,
                interval?.Lower,
                interval?.Upper,
                interval?.PValue,
                cells.Sum(cell => cell.Units.Length),
            ];
        }
        List<object?[]> rows = after.Length > 0 ? [Row("average_total", null, after, model.AverageTotal(after))] : [];
        rows.AddRange(byTime.Select(cells => Row("plain", cells[0].EventTime, cells, model.Average(cells))));
        rows.AddRange(byTime.Select(cells => Row("normalised", cells[0].EventTime, cells, model.Normalised(cells))));
        if (placebos.Length > 0)
            rows.Add(["placebos", null, null, null, null, null, PublishedTest.ByChiSquared(placebos).PValue, null]);
        return Table.Of(Name, "kind,event_time,effect,se,lower,upper,p_value,switchers", rows, row => row);
    }
}
