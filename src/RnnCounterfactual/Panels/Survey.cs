using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>Repeated cross-sections: the people behind a grid of places. Every array but the first is by person.</summary>
/// <param name="Rows">By place and period, the people. None lacks a value, and all have weight.</param>
/// <param name="Outcomes">The outcomes.</param>
/// <param name="Weights">The weights.</param>
/// <param name="Covariates">The covariates.</param>
internal sealed record Survey(int[][][] Rows, double[] Outcomes, double[] Weights, RowVariable[] Covariates)
{
    /// <summary>What the cells' weights are called where the people have none.</summary>
    public const string Headcount = "the number of people";

    /// <summary>The clusters, where they are finer than places or cut across them; otherwise null.</summary>
    public RowClusters? Clusters { get; init; }

    /// <summary>Each unit's place, where the units are kinds of people within places; otherwise null.</summary>
    public string[]? Homes { get; init; }

    public int Count => Rows.Sum(place => place.Sum(cell => cell.Length));

    /// <summary>The weighted mean by place and period; NaN where there is nobody.</summary>
    public Matrix Means(double[] values) =>
        ByCell(rows => Vec.Dot(Weights.Pick(rows), values.Pick(rows)) / Total(rows));

    /// <summary>The total weight by place and period.</summary>
    public Matrix Totals() => ByCell(Total);

    public bool HasAny(Func<double, bool> isSuch) =>
        Rows.Any(place => place.Any(cell => cell.Any(row => isSuch(Outcomes[row]))));

    /// <summary>The same people, with NaN for the outcomes of those in some cells and of those who are in none.</summary>
    public Survey Erased(IEnumerable<Cell> cells)
    {
        double[] outcomes = Vec.Filled(Outcomes.Length, double.NaN);
        foreach (int[] cell in Rows.SelectMany(place => place))
            Array.ForEach(cell, row => outcomes[row] = Outcomes[row]);
        foreach (var (place, period) in cells)
            Array.ForEach(Rows[place][period], row => outcomes[row] = double.NaN);
        return this with { Outcomes = outcomes };
    }

    public Survey PickUnits(int[] places) => this with { Rows = Rows.Pick(places), Homes = Homes?.Pick(places) };

    public Survey PickPeriods(IReadOnlyList<int> periods) =>
        this with
        {
            Rows = Array.ConvertAll(Rows, place => place.Pick(periods)),
        };

    /// <summary>Each person's cluster, among a grid's blocks or else among its own.</summary>
    public RowClusters ClustersIn(Grid grid)
    {
        if (Clusters is not null)
            return Clusters;
        int[] blockOf = grid.BlockNumbers();
        int[] codes = new int[Outcomes.Length];
        foreach (var (place, period) in grid.Cells())
            Array.ForEach(Rows[place][period], row => codes[row] = blockOf[place]);
        return new RowClusters("place", codes, grid.BlockCount);
    }

    private double Total(int[] rows) => Weights.Pick(rows).Sum();

    private Matrix ByCell(Func<int[], double> value) =>
        Matrix.Of(Rows.Length, Rows[0].Length, (i, t) => value(Rows[i][t]));
}

/// <summary>A covariate's values by row, and the category that it is an indicator of, if any.</summary>
internal sealed record RowVariable(string Name, double[] Values, Category? Category = null);

/// <summary>Each row's cluster, as a number below the count.</summary>
internal sealed record RowClusters(string Name, int[] Codes, int Count)
{
    /// <summary>Whether nobody named them, and each person is one for want of places.</summary>
    public bool AreImplied { get; init; }
}
