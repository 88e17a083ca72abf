using RnnCounterfactual.Studies.Running;

namespace RnnCounterfactual.Studies.Homestead;

/// <summary>
/// An estimate as the paper averages it: over every treated state, from the first adoption to 1942, including cells
/// before a state's own adoption.
/// </summary>
internal sealed class PublishedWindow(Estimate estimate)
{
    public const int FirstAdoption = 1869;
    public const int LastYear = 1942;

    // Where the paper's Figure 4 starts.
    private const int FirstShownYear = 1809;

    private readonly Panel panel = estimate.Panel;
    private readonly int[] treated = estimate.Panel.TreatedRows();
    private readonly Dictionary<int, double[]> predictions = estimate
        .Panel.TreatedRows()
        .ToDictionary(unit => unit, unit => estimate.Counterfactual(estimate.Panel.Units[unit]));

    private int[] Averaged => [.. PeriodsFrom(0).Where(t => t >= treated.Min(panel.Adoption))];

    private int[] Shown => PeriodsFrom(FirstShownYear);

    public double Average() => (from t in Averaged from unit in treated select Gap(unit, t)).MeanOfPresent();

    public double AverageHalfWidth(InferenceResult inference) =>
        Averaged.Select(t => HalfWidth(inference, t)).MeanOfPresent();

    public Figure Trajectories()
    {
        double[] predicted = Means(treated, (unit, t) => predictions[unit][t]);
        ScottPlot.Plot plot = Canvas($"log {panel.OutcomeName}")
            .Outcomes(Means(treated, panel.Outcome), Means(panel.ControlRows(), panel.Outcome), predicted);
        return new Figure(
            "figure-4-top",
            "Figure 4, top: the published encoder-decoder on carried-forward data, for the first seed.",
            plot
        );
    }

    public Figure Gaps(InferenceResult inference)
    {
        double[] halfWidths = Array.ConvertAll(Shown, t => HalfWidth(inference, t));
        ScottPlot.Plot plot = Canvas($"Effect on log {panel.OutcomeName}")
            .Gaps(Means(treated, Gap), halfWidths, "Algorithm 1, nominally 95%");
        return new Figure("figure-4-bottom", "Figure 4, bottom: the gap between the two treated lines.", plot);
    }

    private int[] PeriodsFrom(int year) =>
        [
            .. Arrays
                .Upto(panel.Periods.Count)
                .Where(t => panel.Periods[t].Position >= year && panel.Periods[t].Position <= LastYear),
        ];

    private double Gap(int unit, int period) => panel.Outcome(unit, period) - predictions[unit][period];

    private double HalfWidth(InferenceResult inference, int period)
    {
        Effect? effect = inference.Effects.FirstOrDefault(own =>
            own.Kind == EffectKind.Period && own.Label == panel.Periods[period].Label
        );
        return effect?.Interval is { } interval ? (interval.Upper - interval.Lower) / 2 : double.NaN;
    }

    private double[] Means(int[] units, Func<int, int, double> value) =>
        Array.ConvertAll(Shown, t => units.Select(unit => value(unit, t)).MeanOfPresent());

    private TimePlot Canvas(string yLabel) =>
        new(Array.ConvertAll(Shown, t => panel.Periods[t].Position), FirstAdoption, "Year", yLabel);
}
