using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>A covariate or a regressor.</summary>
/// <param name="Name">Its name in outputs.</param>
/// <param name="Values">Units by periods, with NaN for a gap.</param>
internal sealed record Variable(string Name, Matrix Values)
{
    /// <summary>For an indicator, the category that it comes from.</summary>
    public Category? Category { get; init; }

    /// <summary>The column that users know it by.</summary>
    public string Column => Category?.Name ?? Name;

    /// <summary>Whether it changes within some unit.</summary>
    public bool Moves() => Vec.Range(Values.Rows).Any(unit => Values[unit].ContainsAnyExcept(Values[unit, 0]));

    public Variable Map(Func<Matrix, Matrix> change) => this with { Values = change(Values) };
}
