using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty.Analytic;

namespace RnnCounterfactual.Results;

/// <summary>Lines up the errors of analyses whose panels have units or clusters in common.</summary>
internal static class SharedBlocks
{
    public static string[] Labels(Grid grid) =>
        grid.People?.Clusters is { } own
            ? Vec.Of(own.Count, code => Wording.Exact(code))
            : Array.ConvertAll(grid.Blocks(), units => grid.BlockOf(units[0]));

    /// <summary>The overall effects, with their influence on one list of all blocks; null if some have none.</summary>
    public static LinearEstimate[]? Overall(IReadOnlyList<Analysis> analyses)
    {
        if (analyses.Any(own => own.Inference?.Influences is null))
            return null;
        string[][] labels = [.. analyses.Select(own => Labels(own.Estimate.Grid))];
        Dictionary<string, int> places = labels
            .SelectMany(own => own)
            .Distinct()
            .Index()
            .ToDictionary(label => label.Item, label => label.Index);
        LinearEstimate Placed(int k)
        {
            LinearEstimate own = analyses[k].Inference!.Influences![0]!;
            int[] positions = Array.ConvertAll(labels[k], label => places[label]);
            return own with { Influence = Vec.Scatter(places.Count, positions, own.Influence) };
        }
        return Vec.Of(analyses.Count, Placed);
    }

    /// <summary>Draws by analyses, of the overall effect's error; null unless all drew the same units in the same order.</summary>
    public static Matrix? Draws(IReadOnlyList<Analysis> analyses)
    {
        Analysis first = analyses[0];
        bool DrewAlike(Analysis own) =>
            own.Inference is { Errors: { Rows: > 0 } errors } test
            && (test.Placebos is not null || test.Procedure == new Bootstrap().Name)
            && errors.Rows == first.Inference!.Errors!.Rows
            && own.Estimate.Grid.Units.SequenceEqual(first.Estimate.Grid.Units)
            && (test.DrawnUnits ?? [])
                .SelectMany(units => units)
                .SequenceEqual((first.Inference.DrawnUnits ?? []).SelectMany(units => units));
        if (!analyses.All(DrewAlike))
            return null;
        Matrix draws = Matrix.OfRows([.. analyses.Select(own => own.Inference!.Errors!.Column(0))]).Transpose();
        int[] complete = Vec.Where(draws.Rows, draw => !draws[draw].Contains(double.NaN));
        return complete.Length > 0 ? draws.PickRows(complete) : null;
    }
}
