using RnnCounterfactual.Files.Values;

namespace RnnCounterfactual.Files.Periods;

/// <summary>Periods that are plain numbers. Those that may be years also take dates.</summary>
internal sealed class NumberAxis : TimeAxis
{
    private readonly bool areWhole;
    private readonly bool areYears;

    public NumberAxis(double[] numbers)
    {
        areWhole = numbers.All(double.IsInteger);
        areYears = numbers.All(number => number is >= 1000 and < 3000);
        Labels = Array.ConvertAll(numbers, number => new PlacedLabel(number, ExtentOf(number), number));
    }

    public override Extent? Read(string text, bool? dayFirst)
    {
        if (NumberText.ParseEither(LabelParts.Unmarked(text)) is { } number)
            return ExtentOf(number);

        Stretch? date = areYears ? new Spelling { DayFirst = dayFirst }.Read(LabelParts.Of(text)) : null;
        return date is null ? null : DateAxis.ExtentOf(date);
    }

    public override string Spell(double count) => Wording.Exact(Math.Round(count, 6));

    private Extent ExtentOf(double number) =>
        areWhole && double.IsInteger(number) && number + 1 > number
            ? new Extent(number, number + 1)
            : Extent.Point(number);
}
