namespace RnnCounterfactual;

/// <summary>The total effect set against what the treatment cost.</summary>
/// <param name="Spend">What it cost, in all.</param>
/// <param name="Total">The total effect.</param>
public sealed record ReturnOnSpend(double Spend, TotalEffect Total)
{
    /// <summary>The extra outcome for each unit of spend.</summary>
    public double Value => Total.Value / Spend;

    /// <summary>Its lower confidence limit; NaN if there is none.</summary>
    public double Lower => Total.Lower / Spend;

    /// <summary>Its upper confidence limit; NaN if there is none.</summary>
    public double Upper => Total.Upper / Spend;

    /// <summary>The cost of one extra unit of the outcome; infinite if there is no gain.</summary>
    public double Cost => CostOf(Total.Value);

    /// <summary>Its lower confidence limit.</summary>
    public double CostLower => CostOf(Total.Upper);

    /// <summary>Its upper confidence limit, which is infinite where the effect may be zero.</summary>
    public double CostUpper => CostOf(Total.Lower);

    private double CostOf(double gain) => gain <= 0 ? double.PositiveInfinity : Spend / gain;
}
