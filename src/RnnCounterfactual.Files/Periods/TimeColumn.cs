using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Values;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Periods;

/// <summary>A column of periods, with its spelling and its axis settled once, from all of its labels.</summary>
internal sealed class TimeColumn
{
    private readonly Sheet sheet;
    private readonly int column;
    private readonly Coded cells;
    private readonly string[] labels;
    private readonly Dictionary<string, Extent> byLabel = [];

    public TimeColumn(Sheet sheet, string name)
    {
        this.sheet = sheet;
        column = sheet.Column(name);
        cells = WithEpochsAsDates(sheet.Filled(column));
        labels = Array.ConvertAll(cells.Values, Sheet.TextOf);
        Axis = ReadAxis();
        for (int code = 0; code < labels.Length; code++)
            byLabel[labels[code]] = Axis.Labels[code].Extent;
    }

    public TimeAxis Axis { get; }

    public string Header => sheet.Headers[column];

    /// <summary>The scale on which the file counts these dates, if it says.</summary>
    public DateScale? Scale => (cells.Values[0] as Dated)?.Scale;

    /// <summary>The time that a text covers; null if it is no period here.</summary>
    public Extent? Read(string text, bool? dayFirst = null) =>
        byLabel.TryGetValue(text, out Extent known)
            ? known
            : Axis.Read(AsDate(text), dayFirst ?? sheet.Format.DayFirst);

    /// <summary>The period that the file stores as this number under a label, if any.</summary>
    public Extent? WithCode(double code) =>
        cells.Values.OfType<Labelled>().FirstOrDefault(cell => cell.Value == code) is { } match
            ? byLabel[match.Label]
            : null;

    /// <summary>The time that a row's period covers.</summary>
    public Extent OfRow(int row) => Axis.Labels[cells.Codes[row]].Extent;

    /// <summary>A period that the user typed.</summary>
    public Extent Required(string text, string what, string? setting = null) =>
        Read(text.Trim())
        ?? throw new InputException(
            $"{what} '{text}' is not a period on the calendar of '{Header}', which has labels like '{labels[0]}'."
        )
        {
            Setting = setting,
        };

    /// <summary>Whether a period overlaps the time from a start to an end, either of which may be absent.</summary>
    public Func<Extent, bool> Between(string? start, string? end)
    {
        double first = start is null ? double.NegativeInfinity : Required(start, "The start", "start").Start;
        double last = end is null ? double.PositiveInfinity : Required(end, "The end", "end").End;
        return period => period.End > first && period.Start < last;
    }

    /// <summary>The same for each row.</summary>
    public bool[] RowsBetween(string? start, string? end) =>
        cells.Spread([.. Axis.Labels.Select(label => label.Extent).Select(Between(start, end))]);

    public int[] RowsIn(Func<Extent, bool> isWanted)
    {
        bool[] byCode = Array.ConvertAll(Axis.Labels, label => isWanted(label.Extent));
        int count = cells.Codes.Length;
        return byCode.Contains(false) ? Vec.Where(count, row => byCode[cells.Codes[row]]) : Vec.Range(count);
    }

    /// <summary>The calendar of some rows, and each of those rows' period in it.</summary>
    public (Calendar Calendar, int[] PeriodOf) CalendarOf(int[] rows)
    {
        int[] rowCodes = rows.Length == cells.Codes.Length ? cells.Codes : cells.Codes.Pick(rows);
        bool[] isUsed = new bool[labels.Length];
        foreach (int code in rowCodes)
            isUsed[code] = true;

        // One spelling stands for each period, whatever the order of the rows.
        int[][] synonyms =
        [
            .. Vec.Where(labels.Length, code => isUsed[code])
                .OrderBy(code => labels[code], StringComparer.Ordinal)
                .GroupBy(code => Axis.Labels[code].Extent.Start)
                .OrderBy(codes => codes.Key)
                .Select(codes => codes.ToArray()),
        ];
        int[] periodOfCode = new int[labels.Length];
        foreach (var (period, codes) in synonyms.Index())
            Array.ForEach(codes, code => periodOfCode[code] = period);

        int[] chosen = Array.ConvertAll(synonyms, codes => codes[0]);
        return (new Calendar(labels.Pick(chosen), Axis.Labels.Pick(chosen), Axis), periodOfCode.Pick(rowCodes));
    }

    /// <summary>The numbers in some labels, unless they are no numbers, or dates written in digits such as 2024100500.</summary>
    private static double[] BareCounts(params string[] texts)
    {
        double[] numbers =
        [
            .. texts
                .Select(text => NumberText.Parse(text, '.'))
                .TakeWhile(number => number is not null)
                .OfType<double>(),
        ];
        return numbers.Length == texts.Length && NumberedPeriods.ReadingOf(texts) is null ? numbers : [];
    }

    private Coded WithEpochsAsDates(Coded written)
    {
        bool areBare = !written.Values.Any(cell => cell is Labelled);
        double[] counts = areBare ? BareCounts(Array.ConvertAll(written.Values, Sheet.TextOf)) : [];
        if (EpochUnit.Of(counts) is not { } unit)
            return written;

        sheet.Warn($"The numbers in '{Header}' are read as dates, counted in {unit.Name} from 1970.");
        bool areLocalDays = unit.AreLocalMidnights(counts);
        if (areLocalDays)
            sheet.Warn(DateScale.TakenAsMidnights(Header));
        return written with { Values = Array.ConvertAll<double, object?>(counts, unit.Scale(areLocalDays).Cell) };
    }

    /// <summary>The date that a count from 1970 stands for. Any other text stays as it is.</summary>
    private string AsDate(string text)
    {
        // In a file of Stata or SPSS, a bare number counts from that program's own day zero.
        bool mayCount = Axis.TakesDates && Scale is null or { CountsFrom1970: true };
        double[] counts = mayCount ? BareCounts(text) : [];
        if (EpochUnit.Of(counts) is not { } unit)
            return text;

        // Where the file's dates are counts too, both are on one clock. Elsewhere a count is a time in UTC.
        DateScale utc = unit.Scale(areLocalDays: false);
        DateScale scale = Scale?.Name == utc.Name ? Scale : utc;
        return scale.Spell(counts[0]) ?? text;
    }

    private TimeAxis ReadAxis()
    {
        // Value labels that are no periods, such as "Wave 1", only name their numbers.
        bool HasWordForLabel(object? cell) => cell is Labelled named && !Spelling.Recognises(named.Label);
        if (cells.Values.Any(HasWordForLabel) && cells.Values.All(cell => cell is Labelled or double))
            return new NumberAxis(Array.ConvertAll(cells.Values, cell => (cell as Labelled)?.Value ?? (double)cell!));

        string[] bare = Array.ConvertAll(labels, LabelParts.Unmarked);
        double[] numbers = [.. bare.Select(NumberText.ParseEither).OfType<double>()];
        if (numbers.Length < labels.Length)
            return Spelled();

        return NumberedPeriods.ReadingOf(bare) is { } reading
            ? new DateAxis(Array.ConvertAll(bare, label => reading(label)!), new Spelling(), reading, numbers)
            : new NumberAxis(numbers);
    }

    private DateAxis Spelled()
    {
        Spelling spelling = SpellingSearch.Settle(labels, sheet.Format.DayFirst, Fault);
        Stretch?[] periods = Array.ConvertAll(labels, label => spelling.Read(LabelParts.Of(label)));
        int[] unread = Vec.Where(labels.Length, code => periods[code] is null);
        if (unread.Length > 0)
        {
            int culprit = unread.MinBy(code => Spelling.Recognises(labels[code]));
            throw Fault(culprit, $"'{labels[culprit]}' is not a period. {Spelling.Examples}");
        }

        Stretch[] spans = InOneGrain(Array.ConvertAll(periods, period => period!));
        Grain GrainOf(int code) => spans[code].Grain == Grain.Moment ? Grain.Day : spans[code].Grain;
        int odd = Array.FindIndex(Vec.Range(labels.Length), code => GrainOf(code) != GrainOf(0));
        if (odd >= 0)
        {
            throw Fault(
                odd,
                $"'{labels[odd]}' and '{labels[0]}' are periods of different kinds. "
                    + "Keep one kind, and delete rows of totals."
            );
        }
        return new DateAxis(spans, spelling);
    }

    /// <summary>Among months or quarters, a date that opens one is another spelling of it.</summary>
    private static Stretch[] InOneGrain(Stretch[] periods)
    {
        Grain longest = periods.Max(period => period.Grain);
        bool allOpen = longest >= Grain.Month && periods.All(period => period.Within(longest).Start == period.Start);
        return allOpen ? Array.ConvertAll(periods, period => period.Within(longest)) : periods;
    }

    private InputException Fault(int code, string problem) => sheet.Fault(cells.FirstRow(code), column, problem);
}
