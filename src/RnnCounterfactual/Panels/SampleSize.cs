using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>What an estimate rests on.</summary>
/// <param name="Observations">The unit-periods with an observed outcome.</param>
/// <param name="TreatedUnits">The treated units that enter the estimate.</param>
/// <param name="ControlUnits">The units that are never treated.</param>
/// <param name="Periods">The number of periods.</param>
/// <param name="Clusters">The number of clusters, which are the units unless the panel groups them.</param>
public sealed record SampleSize(int Observations, int TreatedUnits, int ControlUnits, int Periods, int Clusters)
{
    /// <summary>The counts of observations and units.</summary>
    public override string ToString() =>
        $"{Wording.Count(Observations, "observation")}, {Wording.Count(TreatedUnits, "treated unit")}, "
        + Wording.Count(ControlUnits, "control unit");

    internal static SampleSize Of(Grid grid) =>
        new(
            grid.People?.Count ?? (grid.IsSeries ? grid.PickUnits(grid.TreatedUnits()) : grid).ObservedCount(),
            grid.CountOf(grid.TreatedUnits()),
            grid.ControlCount(),
            grid.PeriodCount,
            grid.People?.Clusters?.Count ?? grid.BlockCount
        );
}
