using RnnCounterfactual.Files.Values;

namespace RnnCounterfactual.Files.Periods;

/// <summary>How a column spells its periods: all that a single label leaves open.</summary>
internal sealed record Spelling
{
    public const string Examples =
        "Periods are numbers (2005), fiscal years (2005-06, FY05), quarters, months or weeks (2005Q1, 2005-03, "
        + "Mar 2005, 2005-W09), dates or times.";

    /// <summary>Whether 01/02/2005 is in February; null if only dates that read one way are accepted.</summary>
    public bool? DayFirst { get; init; }

    /// <summary>Whether 2005-06 is a fiscal or school year, and not June.</summary>
    public bool SplitsYears { get; init; }

    /// <summary>The latest year that two digits stand for. By default it is POSIX's.</summary>
    public int LastShortYear { get; init; } = 2068;

    /// <summary>Whether 01Q2 is the second quarter of 2001, and not the first of 2002.</summary>
    public bool YearLeads { get; init; }

    public WeekRule Weeks { get; init; }

    /// <summary>Whether a label is a period in some spelling.</summary>
    public static bool Recognises(string label) =>
        NumberText.ParseEither(LabelParts.Unmarked(label)) is not null || Guess(label) is not null;

    /// <summary>The span of a label that stands alone, in the first spelling that it fits.</summary>
    public static Stretch? Guess(string label)
    {
        LabelParts parts = LabelParts.Of(label);
        return new Spelling { DayFirst = true, Weeks = WeekRule.NewYear }.Read(parts)
            ?? new Spelling { DayFirst = false }.Read(parts);
    }

    /// <summary>Whether a label names a year and the next, as 2005/06, 05-06 and 2005-2006 do.</summary>
    public static bool IsSplitYear(LabelParts label) =>
        label.Shape.TrimStart('y') is "Yn" or "YY" or "nn" && label.Numbers[^1] % 100 == (label.Numbers[^2] + 1) % 100;

    /// <summary>A label's span; null if it has none.</summary>
    public Stretch? Read(LabelParts label)
    {
        Stretch? date = DateOf(label);
        if (label.Time is not { } time)
            return date;
        return date?.Grain == Grain.Day ? Stretch.Moment(date.Start + time) with { Offset = label.Offset } : null;
    }

    private Stretch? DateOf(LabelParts label)
    {
        // The World Bank repeats a period in brackets: 2005 [YR2005].
        int half = label.Shape.Length / 2;
        if (
            half > 0
            && label.Shape == $"{label.Shape[..half]}y{label.Shape[..half]}"
            && label.Numbers[0] == label.Numbers[^half]
        )
            return DateOf(new LabelParts(label.Shape[..half], label.Numbers[..half]));

        string shape = label.Shape.TrimStart('y');
        int[] n = label.Numbers[^shape.Length..];
        bool saysYear = shape.Length < label.Shape.Length;
        int Year(int part) => shape[part] == 'Y' ? n[part] : LastShortYear - (LastShortYear - n[part]) % 100;

        if (IsSplitYear(label) && (SplitsYears || saysYear || shape == "YY" || (shape == "Yn" && n[1] is 0 or > 12)))
            return Stretch.Year(Year(0));

        return shape switch
        {
            "Y" => Stretch.Year(n[0]),
            "n" when saysYear && label.Numbers.Length == 2 => Stretch.Year(Year(0)),
            ['Y', 'q' or 'm' or 'h' or 'k', 'n'] => Part(shape[1], n[0], n[2]),
            ['Y', 'n', 'q' or 'h'] => Part(shape[2], n[0], n[1]),
            ['q' or 'm' or 'h' or 'k', 'n', 'Y' or 'n'] => Part(shape[0], Year(2), n[1]),
            ['n', 'q' or 'h', 'Y'] => Part(shape[1], n[2], n[0]),
            ['n', 'q' or 'h' or 'm' or 'k', 'n'] when saysYear || n[0] > 4 || shape[1] is 'm' or 'k' || YearLeads =>
                Part(shape[1], Year(0), n[2]),
            ['n', 'q' or 'h', 'n'] => Part(shape[1], Year(2), n[0]),
            "qnyY" or "qnyn" => Part('q', Year(3), n[1]),
            "Yn" or "YM" or "nM" => Part('m', Year(0), n[1]),
            "nY" or "MY" or "Mn" => Part('m', Year(1), n[0]),
            "Ynn" or "YMn" => Stretch.Day(n[0], n[1], n[2]),
            "nMY" or "nMn" => Stretch.Day(Year(2), n[1], n[0]),
            "MnY" or "Mnn" => Stretch.Day(Year(2), n[0], n[1]),
            "nnY" or "nnn" => Settled(Stretch.Day(Year(2), n[1], n[0]), Stretch.Day(Year(2), n[0], n[1])),
            _ => null,
        };
    }

    private Stretch? Part(char kind, int year, int number) =>
        kind switch
        {
            'q' => Stretch.Part(Grain.Quarter, year, number),
            'h' => Stretch.Part(Grain.HalfYear, year, number),
            'k' => Periods.Weeks.Of(Weeks, year, number),
            _ => Stretch.Part(Grain.Month, year, number),
        };

    /// <summary>One of a date's two readings: the settled one, or else the only one that there is.</summary>
    private Stretch? Settled(Stretch? asDayFirst, Stretch? asMonthFirst) =>
        DayFirst switch
        {
            true => asDayFirst,
            false => asMonthFirst,
            null when asDayFirst is null || asMonthFirst is null || asDayFirst == asMonthFirst => asDayFirst
                ?? asMonthFirst,
            null => null,
        };
}
