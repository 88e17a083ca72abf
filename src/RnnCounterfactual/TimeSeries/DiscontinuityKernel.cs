namespace RnnCounterfactual;

/// <summary>How rows are weighted by their distance from the cutoff.</summary>
public enum DiscontinuityKernel
{
    /// <summary>Falling linearly to zero at the bandwidth.</summary>
    Triangular,

    /// <summary>Falling as a parabola.</summary>
    Epanechnikov,

    /// <summary>Equally, within the bandwidth.</summary>
    Uniform,
}
