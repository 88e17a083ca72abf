using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Periods;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Files.Values;

/// <summary>
/// Turns dates of adoption into treated periods. A period that is or may be treated in part counts as treated, so that
/// no fit learns from it.
/// </summary>
internal sealed class AdoptionDates(Sheet sheet, CellIndex index)
{
    private const int MostNamed = 5;

    private readonly Calendar calendar = index.Calendar;
    private readonly PeriodSpans spans = new(index.Time, index.Calendar);

    /// <summary>Whether a date lies in the panel's last period or before it.</summary>
    public bool IsReached(Extent time) =>
        Place(time, "") is var adoption && (adoption.IsDoubtful ? time.Start : adoption.Start) < calendar.Whole.End;

    /// <param name="dates">Each unit's adoption, with its text.</param>
    public Treatment ToTreatment((Extent Time, string Text)[] dates)
    {
        Dictionary<Extent, Adoption> byDate = dates
            .DistinctBy(date => date.Time)
            .ToDictionary(date => date.Time, date => Place(date.Time, date.Text));
        Warn([.. byDate.DistinctBy(own => own.Key.Start).OrderBy(own => own.Key.Start).Select(own => own.Value)]);

        Adoption[] adoptions = Array.ConvertAll(dates, date => byDate[date.Time]);
        Dictionary<int, bool[]> schedules = byDate
            .Values.Select(adoption => adoption.Period)
            .Distinct()
            .ToDictionary(period => period, period => Grid.Schedule(index.Periods.Length, period));
        return new Treatment(
            Array.ConvertAll(adoptions, adoption => schedules[adoption.Period]),
            calendar.HasAbsentPeriods ? Array.ConvertAll(adoptions, own => calendar.AbsentSince(own.Start)) : null,
            Array.ConvertAll(adoptions, adoption => calendar.PeriodsUntil(adoption.Start))
        )
        {
            Doubtful = adoptions
                .Index()
                .Where(own => own.Item.IsDoubtful)
                .ToDictionary(own => own.Index, own => own.Item.Period),
        };
    }

    private Adoption Place(Extent time, string text)
    {
        if (spans.Around(time) is not var (earlier, later, side))
            return AsWritten(time, text);

        Adoption inEarlier = AsWritten(earlier, text);
        Adoption inLater = AsWritten(later, text);
        return side switch
        {
            LabelSide.First => inEarlier with { IsInside = Has(earlier) },
            LabelSide.Last => inLater with
            {
                IsInside = Has(later) && time.Start > earlier.End && time.End <= later.Start,
            },
            _ => Has(earlier) ? inEarlier with { IsDoubtful = true } : inLater,
        };
    }

    private Adoption AsWritten(Extent time, string text)
    {
        int period = calendar.FirstReaching(time.Start);
        var adoption = new Adoption(text, time.Start, period);
        if (period == index.Periods.Length)
            return adoption;

        Extent first = calendar.ExtentOf(period);
        return adoption with { IsInside = time.Start > first.Start, IsBetween = time.End <= first.Start && period > 0 };
    }

    private bool Has(Extent period) =>
        calendar.FirstReaching(period.Start) is var t && t < index.Periods.Length && calendar.ExtentOf(t) == period;

    private void Warn(Adoption[] adoptions)
    {
        string Listed(Func<Adoption, bool> holds, string relation) =>
            Wording.List(
                adoptions.Where(holds).Select(own => $"{own.Text} {relation} {index.Periods[own.Period]}"),
                MostNamed
            );

        if (adoptions.Any(own => own.IsInside))
            sheet.Warn(
                $"Adoption falls inside a period ({Listed(own => own.IsInside, "in")}). "
                    + "That period counts as treated, though it is so only in part."
            );
        if (adoptions.Any(own => own.IsBetween))
            sheet.Warn(
                $"Adoption falls between the panel's periods ({Listed(own => own.IsBetween, "before")}). "
                    + "The next one is the first treated."
            );
        if (adoptions.Any(own => own.IsDoubtful))
            sheet.Warn(
                $"Nothing tells whether the labels of '{index.Time.Header}' open or close their periods, so adoption "
                    + $"may fall inside the period before it ({Listed(own => own.IsDoubtful, "in")}). The adopters' "
                    + "outcomes in that period count neither as history nor in any effect or total. To settle it, give "
                    + "the adoption as the label of its period, or put 'start' or 'end' in the column's name."
            );
    }

    /// <param name="Text">The date as it was written.</param>
    /// <param name="Start">The date, or the label of the period that holds it.</param>
    /// <param name="Period">The first treated period; the number of periods if there is none.</param>
    private sealed record Adoption(string Text, double Start, int Period)
    {
        public bool IsInside { get; init; }

        public bool IsBetween { get; init; }

        /// <summary>Whether the first treated period may in truth have ended before the date.</summary>
        public bool IsDoubtful { get; init; }
    }
}
