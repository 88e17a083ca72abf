using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Values;

/// <summary>Who is treated when.</summary>
/// <param name="Cells">The treated cells.</param>
/// <param name="Unseen">How many absent periods each unit was treated in before its first treated one.</param>
/// <param name="Later">For each unit that adopts after the panel's end, how many untreated periods lie between.</param>
internal sealed record Treatment(bool[][] Cells, int[]? Unseen, int?[]? Later)
{
    /// <summary>By unit, a period that may or may not be treated. Its outcome is neither history nor effect.</summary>
    public Dictionary<int, int> Doubtful { get; init; } = [];

    /// <summary>The outcomes of units by periods, with a gap in each doubtful cell.</summary>
    public Matrix WithoutDoubtful(Matrix outcomes)
    {
        Matrix certain = Doubtful.Count == 0 ? outcomes : outcomes.Copy();
        foreach (var (unit, period) in Doubtful)
            certain[unit, period] = double.NaN;
        return certain;
    }

    /// <summary>The rows that lie in no doubtful cell.</summary>
    public int[] WithoutDoubtful(int[] rows, CellIndex index) =>
        Array.FindAll(rows, row => Doubtful.GetValueOrDefault(index.UnitOf[row], -1) != index.PeriodOf[row]);
}
