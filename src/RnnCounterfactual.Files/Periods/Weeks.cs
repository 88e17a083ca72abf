using System.Globalization;

namespace RnnCounterfactual.Files.Periods;

/// <summary>How a year's weeks are numbered.</summary>
internal enum WeekRule
{
    /// <summary>ISO 8601: weeks start on Monday, and the first holds 4 January.</summary>
    Iso,

    /// <summary>Epidemiological weeks: the same, from Sunday.</summary>
    Sunday,

    /// <summary>Stata's: the first starts on 1 January, and the 52nd runs to the end of the year.</summary>
    Stata,

    /// <summary>The first starts on 1 January, and the last day or two are a 53rd.</summary>
    NewYear,
}

/// <summary>Places numbered weeks on the calendar.</summary>
internal static class Weeks
{
    /// <summary>Null if the year has no such week.</summary>
    public static Stretch? Of(WeekRule rule, int year, int week)
    {
        if (!Stretch.IsYear(year) || !Stretch.IsYear(year + 1) || week is < 1 or > 53)
            return null;

        DateTime start = First(rule, year).AddDays(7 * (week - 1));
        DateTime nextYear = First(rule, year + 1);
        if (rule is WeekRule.Iso or WeekRule.Sunday)
            return start < nextYear ? new Stretch(Grain.Week, start, start.AddDays(7), Stretch.Days(start) / 7) : null;

        int perYear = rule == WeekRule.Stata ? 52 : 53;
        DateTime end = week == perYear ? nextYear : start.AddDays(7);
        return week <= perYear ? new Stretch(Grain.Week, start, end, year * perYear + week) : null;
    }

    private static DateTime First(WeekRule rule, int year)
    {
        var fourth = new DateTime(year, 1, 4);
        return rule switch
        {
            WeekRule.Iso => ISOWeek.GetYearStart(year),
            WeekRule.Sunday => fourth.AddDays(-(int)fourth.DayOfWeek),
            _ => new DateTime(year, 1, 1),
        };
    }
}
