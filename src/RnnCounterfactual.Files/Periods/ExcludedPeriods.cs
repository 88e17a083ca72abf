namespace RnnCounterfactual.Files.Periods;

/// <summary>The periods that a user leaves out: single ones, ranges such as 2020-03..2020-06, and weekdays.</summary>
internal sealed class ExcludedPeriods
{
    private const string Setting = "exclude-periods";

    private readonly TimeColumn time;
    private readonly List<(string Text, Predicate<Extent> Holds)> rules;

    public ExcludedPeriods(TimeColumn time, IEnumerable<string> typed)
    {
        this.time = time;
        rules = [.. typed.Select(text => (text, RuleOf(text.Trim())))];
        foreach (var (text, holds) in rules.Where(rule => !time.Axis.Labels.Any(label => rule.Holds(label.Extent))))
            Idle.Add(text);
    }

    /// <summary>What was named, and has no row.</summary>
    public List<string> Idle { get; } = [];

    public bool Has(Extent period) => rules.Exists(rule => rule.Holds(period));

    /// <summary>Whether any row from some time on is left out.</summary>
    public bool Reach(double start) =>
        rules.Count > 0 && time.Axis.Labels.Any(label => label.Extent.Start >= start && Has(label.Extent));

    private Predicate<Extent> RuleOf(string text)
    {
        bool Names(DayOfWeek day) =>
            text.Length >= "sun".Length && $"{day}s".StartsWith(text, StringComparison.OrdinalIgnoreCase);
        if (Enum.GetValues<DayOfWeek>().Where(Names).ToArray() is [var weekday])
        {
            InputException.Unless(
                time.Axis.CountsDays,
                $"'{text}' is a weekday, and the periods of '{time.Header}' are not days.",
                Setting
            );
            return period => DateAxis.WeekdayOf(period) == weekday;
        }

        string[] ends = text.Split("..", 2);
        double start = time.Required(ends[0], "The excluded period", Setting).Start;
        double end = time.Required(ends[^1], "The excluded period", Setting).End;
        InputException.Unless(start < end, $"The range '{text}' ends before it starts.", Setting);
        return period => period.End > start && period.Start < end;
    }
}
