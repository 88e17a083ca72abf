namespace RnnCounterfactual;

/// <summary>How a <see cref="RandomizationTest"/> turns its placebos into intervals.</summary>
public enum PlaceboRule
{
    /// <summary>By their ranks. A 95% interval is unbounded with fewer than 19 placebos.</summary>
    Ranks,

    /// <summary>
    /// The default: a standard error from their spread, with a critical value that is calibrated on real panels. It needs
    /// 3 controls, and with fewer a forecast stands in.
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
