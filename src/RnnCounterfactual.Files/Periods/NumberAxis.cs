using RnnCounterfactual.Files.Values;

namespace RnnCounterfactual.Files.Periods;

/// <summary>Periods that are plain numbers. Those that may be years also take dates.</summary>
internal sealed class NumberAxis : TimeAxis
{
    private const int Decimals = 6;

    /// <summary>Numbers that differ by less are spelled alike.</summary>
    public static readonly double Resolution = Math.Pow(10, -Decimals);

    private readonly bool areWhole;
    private readonly bool areYears;

    public NumberAxis(double[] numbers)
    {
        areWhole = numbers.All(double.IsInteger);
        areYears = numbers.All(number => number is >= 1000 and < 3000);
        Labels = Array.ConvertAll(numbers, number => new PlacedLabel(number, ExtentOf(number), number));
    }

    public override bool TakesDates => areYears;

    public override double LabelLength => areWhole ? 1 : 0;

    public override Extent? Read(string text, bool? dayFirst)
    {
        // Among years, 20050301 is a date and no year of the far future.
        if (areYears && text.All(char.IsAsciiDigit) && NumberedPeriods.ReadingOf([text])?.Invoke(text) is { } digits)
            return DateAxis.ExtentOf(digits);
        if (NumberText.ParseEither(LabelParts.Unmarked(text)) is { } number)
            return ExtentOf(number);

        Stretch? date = areYears ? new Spelling { DayFirst = dayFirst }.Read(LabelParts.Of(text)) : null;
        return date is null ? null : DateAxis.ExtentOf(date);
    }

    public override string Spell(double count) => Wording.Exact(Math.Round(count, Decimals));

    public override Extent ExtentAt(double count) => ExtentOf(Math.Round(count, Decimals));

    private Extent ExtentOf(double number) =>
        areWhole && double.IsInteger(number) && number + 1 > number
            ? new Extent(number, number + 1)
            : Extent.Point(number);
}
