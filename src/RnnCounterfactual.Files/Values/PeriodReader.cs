using System.Globalization;
using System.Text.RegularExpressions;

namespace RnnCounterfactual.Files.Values;

/// <summary>
/// Places period labels on a time axis: numbers as they are, and everything on a calendar in fractional years.
/// </summary>
internal sealed partial class PeriodReader(bool? dayFirst)
{
    public const string Spellings =
        "Periods are numbers (2005, 2005.25), quarters or months (2005Q1, 2005m3, 2005-03), or dates with a "
        + "four-digit year.";

    private static readonly string[] Months =
    [
        "january",
        "february",
        "march",
        "april",
        "may",
        "june",
        "july",
        "august",
        "september",
        "october",
        "november",
        "december",
    ];

    public bool? DayFirst => dayFirst;

    /// <summary>Reads a column. Whether the day or the month comes first is settled once, for all of it.</summary>
    public static (Period[] ByRow, PeriodReader Reader) Read(Sheet sheet, string name)
    {
        int column = sheet.Column(name);
        string[] labels = sheet.Labels(name);
        var reader = new PeriodReader(sheet.Format.DayFirst ?? DateOrder(sheet, column, labels));

        Dictionary<string, double> positions = [];
        for (int row = 0; row < labels.Length; row++)
        {
            if (positions.ContainsKey(labels[row]))
                continue;
            double? position = (sheet.Rows[row].Cells[column] as Labelled)?.Value ?? reader.Position(labels[row]);
            positions[labels[row]] = position
                ?? throw sheet.Fault(row, column, $"'{labels[row]}' is not a period. {Spellings}");
        }

        string? odd = positions.Keys.FirstOrDefault(label => IsNumber(label) != IsNumber(labels[0]));
        if (odd is not null && !sheet.Rows.Exists(row => row.Cells[column] is Labelled))
            throw sheet.Fault(
                Array.IndexOf(labels, odd),
                column,
                $"'{odd}' and '{labels[0]}' are periods of different kinds. Keep one kind, and delete rows of totals."
            );

        // One spelling stands for each period, whatever the order of the rows.
        Dictionary<double, string> spellings = [];
        foreach (string label in positions.Keys.Order(StringComparer.Ordinal))
            spellings.TryAdd(positions[label], label);
        return (Array.ConvertAll(labels, label => new Period(spellings[positions[label]], positions[label])), reader);
    }

    /// <summary>Whether the day comes first, as the column's dates tell; null if it does not matter.</summary>
    private static bool? DateOrder(Sheet sheet, int column, string[] labels)
    {
        var dayFirst = new PeriodReader(true);
        var monthFirst = new PeriodReader(false);
        bool ReadsTwoWays(string label) =>
            label.Length >= "1/2/2005".Length && dayFirst.Position(label) != monthFirst.Position(label);
        string[] differing = [.. labels.Distinct().Where(ReadsTwoWays)];
        if (differing.Length == 0)
            return null;
        if (differing.Any(label => monthFirst.Position(label) is null))
            return true;
        if (differing.Any(label => dayFirst.Position(label) is null))
            return false;
        throw sheet.Fault(
            Array.IndexOf(labels, differing[0]),
            column,
            $"'{differing[0]}' could have the day or the month first, and no date in the column tells which. "
                + "Set --date-order dmy or --date-order mdy."
        );
    }

    public static bool Recognises(string label) =>
        (new PeriodReader(true).Position(label) ?? new PeriodReader(false).Position(label)) is not null;

    /// <summary>A period that the user typed for a flag.</summary>
    public double Required(string label, string flag) =>
        Position(label.Trim()) ?? throw new InputException($"{flag} '{label}' is not a period. {Spellings}");

    /// <summary>The positions of --start and --end, either of which may be absent.</summary>
    public (double First, double Last) Range(string? start, string? end) =>
        (
            start is null ? double.MinValue : Required(start, "--start"),
            end is null ? double.MaxValue : Required(end, "--end")
        );

    public double? Position(string label) =>
        Number(label) ?? (label.Length <= 40 ? Calendar(label.ToLowerInvariant()) : null);

    private static bool IsNumber(string label) => Number(label).HasValue;

    private static double? Number(string label) => NumberColumn.ParseEither(label);

    private static double? Date(int year, int month, int day, double time = 0)
    {
        if (year is < 1 or > 9999 || month is < 1 or > 12)
            return null;
        int days = DateTime.DaysInMonth(year, month);
        return day >= 1 && day <= days ? year + (month - 1 + (day - 1 + time) / days) / 12 : null;
    }

    private static double? Part(int year, string letter, int number)
    {
        int perYear = letter switch
        {
            "q" => 4,
            "m" => 12,
            "h" or "s" => 2,
            "w" => 53,
            _ => 0,
        };
        return number >= 1 && number <= perYear ? year + (number - 1.0) / perYear : null;
    }

    private static int MonthOf(string word) =>
        word.Length >= 3 ? Array.FindIndex(Months, month => month.StartsWith(word, StringComparison.Ordinal)) + 1 : 0;

    /// <summary>
    /// Y is a four-digit year, n a number of one or two digits, M a month's name, and w any other word.
    /// </summary>
    private static char ShapeOf(string token)
    {
        if (!char.IsAsciiDigit(token[0]))
            return MonthOf(token) > 0 ? 'M' : 'w';
        return token.Length switch
        {
            4 => 'Y',
            <= 2 => 'n',
            _ => '?',
        };
    }

    /// <summary>One of a date's two readings: the settled one, or else the only one that there is.</summary>
    private double? Settled(double? asDayFirst, double? asMonthFirst) =>
        dayFirst switch
        {
            true => asDayFirst,
            false => asMonthFirst,
            null when asDayFirst is null || asMonthFirst is null || asDayFirst == asMonthFirst => asDayFirst
                ?? asMonthFirst,
            null => null,
        };

    [GeneratedRegex(@"^(.+?)[t ]+([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:\.[0-9]+)?)? ?(am|pm)?(?:z|\+00:?00)?$")]
    private static partial Regex WithTime();

    [GeneratedRegex(@"[0-9]{1,8}|[a-z]+|[^-/.,:_ \[\]]")]
    private static partial Regex Token();

    private double? Calendar(string label)
    {
        static int Whole(string digits) => digits.Length == 0 ? 0 : int.Parse(digits, CultureInfo.InvariantCulture);
        double time = 0;
        if (WithTime().Match(label) is { Success: true, Groups: var g })
        {
            int hour = g[5].Success ? Whole(g[2].Value) % 12 + (g[5].Value == "pm" ? 12 : 0) : Whole(g[2].Value);
            label = g[1].Value;
            time = (hour * 3600 + Whole(g[3].Value) * 60 + Whole(g[4].Value)) / 86_400.0;
        }
        string[] tokens = [.. Token().Matches(label).Select(m => m.Value)];
        int[] n = Array.ConvertAll(tokens, t => char.IsAsciiDigit(t[0]) ? Whole(t) : MonthOf(t));
        return string.Concat(tokens.Select(ShapeOf)) switch
        {
            "Ywn" => Part(n[0], tokens[1], n[2]),
            "wnY" => Part(n[2], tokens[0], n[1]),
            "Yn" or "YM" => Date(n[0], n[1], 1),
            "nY" or "MY" => Date(n[1], n[0], 1),
            "Ynn" or "YMn" => Date(n[0], n[1], n[2], time),
            "nMY" => Date(n[2], n[1], n[0], time),
            "MnY" => Date(n[2], n[0], n[1], time),
            "nnY" => Settled(Date(n[2], n[1], n[0], time), Date(n[2], n[0], n[1], time)),
            "wY" when tokens[0] is "x" or "y" or "yr" or "fy" => n[1],
            "YwY" when tokens[1] == "yr" && n[0] == n[2] => n[0],
            _ => null,
        };
    }
}
