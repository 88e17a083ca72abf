using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>How long a panel's periods are, where its calendar tells.</summary>
/// <param name="Noun">What people call one.</param>
/// <param name="PerYear">How many a year has; zero if that is not known.</param>
internal sealed record Cadence(string Noun, double PerYear)
{
    public static readonly Cadence Unknown = new("period", 0);
    public static readonly Cadence Hour = new("hour", 365.25 * 24);
    public static readonly Cadence Day = new("day", 365.25);
    public static readonly Cadence Week = new("week", 365.25 / 7);
    public static readonly Cadence Month = new("month", 12);
    public static readonly Cadence Quarter = new("quarter", 4);
    public static readonly Cadence HalfYear = new("half-year", 2);
    public static readonly Cadence Year = new("year", 1);

    // Times count in twelfths of a year for each month, so a day of February is a tenth longer than one of March.
    private const double Slack = 0.12;

    // Numbers outside this range are no years.
    private const int FirstYear = 1500;
    private const int LastYear = 2200;

    public static Cadence Of(Grid grid)
    {
        double[] years = grid.TimesInYears();
        if (years.Length < 2 || years.Min() < FirstYear || years.Max() > LastYear)
            return Unknown;
        double step = Stats.Median(Vec.Minus(years.AsSpan(1), years.AsSpan(0, years.Length - 1)));
        Cadence[] known = [Hour, Day, Week, Month, Quarter, HalfYear, Year];
        return Array.Find(known, own => Math.Abs(step * own.PerYear - 1) < Slack) ?? Unknown;
    }

    /// <summary>The moment at a time in years, in which every month is a twelfth.</summary>
    public static DateTime DateAt(double years)
    {
        // A second later, since a midnight in years may round to just before it.
        double months = 12 * (years + 1.0 / (366 * TimeSpan.SecondsPerDay));
        var first = new DateTime((int)months / 12, (int)months % 12 + 1, 1);
        return first.AddDays(months % 1 * DateTime.DaysInMonth(first.Year, first.Month));
    }
}
