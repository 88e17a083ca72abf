namespace RnnCounterfactual;

/// <summary>How a <see cref="RandomizationTest"/> turns its placebos into intervals.</summary>
public enum PlaceboRule
{
    /// <summary>By their ranks. A 95% interval is unbounded with fewer than 19 placebos.</summary>
    Ranks,

    /// <summary>
    /// By ranks where the design has enough placebos for that, and elsewhere as <see cref="Student"/>.
    /// </summary>
    Automatic,

    /// <summary>
    /// By Student's t on their spread. It needs 3 controls, and assumes errors that are about normal.
    /// </summary>
    Student,

    /// <summary>
    /// By ranks, with several treated units' dates permuted over all units. That is Fisher's exact test of an effect that
    /// is the same in every cell, so effects that differ widen the interval.
    /// </summary>
    Exact,
}
