using System.Globalization;
using System.Text.RegularExpressions;

namespace RnnCounterfactual;

/// <summary>Places period labels on a time axis: numbers as they are, and everything on a calendar in fractional years.</summary>
internal sealed partial class PeriodReader(bool? dayFirst)
{
    public const string Spellings = "Periods are numbers (2005, 2005.25), quarters or months (2005Q1, 2005m3, 2005-03), or dates with a four-digit year.";

    private static readonly string[] Months = ["january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november", "december"];

    public bool? DayFirst => dayFirst;

    /// <summary>Reads a column. Whether the day or the month comes first is settled once, for all of it.</summary>
    public static (Period[] ByRow, PeriodReader Reader) Read(Sheet sheet, string name)
    {
        int column = sheet.Column(name);
        string[] labels = sheet.Labels(name), distinct = [.. labels.Distinct()];
        InputException Fault(string label, string problem) => sheet.Fault(Array.IndexOf(labels, label), column, problem);
        var (day, month) = (new PeriodReader(true), new PeriodReader(false));
        bool? order = sheet.Format.DayFirst;
        if (order is null && distinct.Where(l => l.Length >= 8 && day.Position(l) != month.Position(l)).ToArray() is { Length: > 0 } differing)
        {
            order = differing.Any(l => month.Position(l) is null) ? true : differing.Any(l => day.Position(l) is null) ? false
                : throw Fault(differing[0], $"'{differing[0]}' could have the day or the month first, and no date in the column tells which. Set --date-order dmy or --date-order mdy.");
        }
        var reader = new PeriodReader(order);
        Dictionary<string, double> positions = [];
        for (int r = 0; r < labels.Length; r++)
        {
            if (!positions.ContainsKey(labels[r]))
                positions[labels[r]] = (sheet.Rows[r].Cells[column] as Labelled)?.Value ?? reader.Position(labels[r]) ?? throw sheet.Fault(r, column, $"'{labels[r]}' is not a period. {Spellings}");
        }
        if (Array.Find(distinct, l => IsNumber(l) != IsNumber(distinct[0])) is { } odd && !sheet.Rows.Exists(r => r.Cells[column] is Labelled))
            throw Fault(odd, $"'{odd}' and '{distinct[0]}' are periods of different kinds. Keep one kind, and delete rows of totals.");
        // One spelling stands for each period, whatever the order of the rows.
        Dictionary<double, string> spelling = [];
        foreach (string label in distinct)
            spelling[positions[label]] = spelling.TryGetValue(positions[label], out string? other) && string.CompareOrdinal(other, label) < 0 ? other : label;
        return (Array.ConvertAll(labels, l => new Period(spelling[positions[l]], positions[l])), reader);
    }

    public static bool Recognises(string label) => (new PeriodReader(true).Position(label) ?? new PeriodReader(false).Position(label)) is not null;

    /// <summary>A period that the user typed for a flag.</summary>
    public double Required(string label, string flag) => Position(label.Trim()) ?? throw new InputException($"{flag} '{label}' is not a period. {Spellings}");

    /// <summary>The positions of --start and --end, either of which may be absent.</summary>
    public (double First, double Last) Range(string? start, string? end) => (start is null ? double.MinValue : Required(start, "--start"), end is null ? double.MaxValue : Required(end, "--end"));

    public double? Position(string label) => Number(label) ?? (label.Length <= 40 ? Calendar(label.ToLowerInvariant()) : null);

    private static bool IsNumber(string label) => Number(label).HasValue;

    private static double? Number(string label) => NumberColumn.Parse(label, '.') ?? NumberColumn.Parse(label, ',');

    private static double? Date(int year, int month, int day, double time = 0) => year is >= 1 and <= 9999 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
        ? year + (month - 1 + (day - 1 + time) / DateTime.DaysInMonth(year, month)) / 12 : null;

    private static double? Part(int year, string letter, int number) =>
        letter switch { "q" => 4, "m" => 12, "h" or "s" => 2, "w" => 53, _ => 0 } is var perYear && number >= 1 && number <= perYear ? year + (number - 1.0) / perYear : null;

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
            (label, time) = (g[1].Value, (hour * 3600 + Whole(g[3].Value) * 60 + Whole(g[4].Value)) / 86_400.0);
        }
        string[] tokens = [.. Token().Matches(label).Select(m => m.Value)];
        int MonthOf(string word) => word.Length >= 3 ? Array.FindIndex(Months, m => m.StartsWith(word, StringComparison.Ordinal)) + 1 : 0;
        int[] n = Array.ConvertAll(tokens, t => char.IsAsciiDigit(t[0]) ? Whole(t) : MonthOf(t));
        // Y is a four-digit year, n a number of one or two digits, M a month's name, and w any other word.
        return string.Concat(tokens.Select(t => char.IsAsciiDigit(t[0]) ? t.Length == 4 ? 'Y' : t.Length <= 2 ? 'n' : '?' : MonthOf(t) > 0 ? 'M' : 'w')) switch
        {
            "Ywn" => Part(n[0], tokens[1], n[2]),
            "wnY" => Part(n[2], tokens[0], n[1]),
            "Yn" or "YM" => Date(n[0], n[1], 1),
            "nY" or "MY" => Date(n[1], n[0], 1),
            "Ynn" or "YMn" => Date(n[0], n[1], n[2], time),
            "nMY" => Date(n[2], n[1], n[0], time),
            "MnY" => Date(n[2], n[0], n[1], time),
            "nnY" when dayFirst is null => Date(n[2], n[1], n[0], time) is var a && Date(n[2], n[0], n[1], time) is var b && (a is null || b is null || a == b) ? a ?? b : null,
            "nnY" => dayFirst.Value ? Date(n[2], n[1], n[0], time) : Date(n[2], n[0], n[1], time),
            "wY" when tokens[0] is "x" or "y" or "yr" or "fy" => n[1],
            "YwY" when tokens[1] == "yr" && n[0] == n[2] => n[0],
            _ => null,
        };
    }
}
