using ScottPlot;

namespace RnnCounterfactual;

/// <summary>The horizontal axis for treated units: real time if they adopt together, and otherwise periods since adoption.</summary>
internal sealed class AdoptionAxis
{
    private readonly Estimate estimate;
    private readonly Grid grid;
    private readonly int[] adoptions;
    private readonly int[] events;
    private readonly bool staggered;

    public AdoptionAxis(Estimate estimate)
    {
        (this.estimate, grid) = (estimate, estimate.Panel.Grid);
        adoptions = Array.ConvertAll(estimate.Layout.Slots, grid.Adoption);
        staggered = adoptions.Min() != adoptions.Max();
        // The history is shown as far back as half of the units have one.
        int back = adoptions.Order().ElementAt(adoptions.Length / 2);
        events = Vec.Of(back + grid.Periods.Length - adoptions.Min(), k => k - back);
    }

    public double[] X => Array.ConvertAll(events, At);

    public string Note => staggered ? " Units adopt at different times, so the ends of the axis rest on fewer of them." : "";

    public double At(int sinceAdoption) => staggered ? sinceAdoption : grid.Periods[adoptions[0] + sinceAdoption].Position;

    public Plot Canvas(string y)
    {
        Plot plot = staggered ? Style.Canvas("Periods since adoption", y).WholeNumbers() : Style.Canvas("Period", y).Timed(grid.Periods);
        plot.Upright(events[0] < 0 ? (At(-1) + At(0)) / 2 : At(0));
        return plot;
    }

    /// <summary>The mean over the treated units' cells that have both an outcome and a prediction, so that lines are comparable.</summary>
    public double[] Means(Func<int, int, double> value, bool needsPrediction = true) => Array.ConvertAll(events, e =>
    {
        (int Unit, int Period)[] cells = [.. estimate.Layout.Slots.Select((i, s) => (i, adoptions[s] + e)).Where(c => c.Item2 >= 0 && c.Item2 < grid.Periods.Length && grid.Treated[c.i][c.Item2] == e >= 0)];
        var both = Array.FindAll(cells, c => double.IsFinite(estimate.Gap(c.Unit, c.Period)));
        return Stats.Mean((both.Length > 0 || needsPrediction ? both : cells).Select(c => value(c.Unit, c.Period)));
    });
}
