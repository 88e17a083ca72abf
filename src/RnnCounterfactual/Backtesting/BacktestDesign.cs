namespace RnnCounterfactual;

/// <summary>Who pretends to be treated in a backtest, and when.</summary>
public enum BacktestDesign
{
    /// <summary>
    /// The real adoption dates, given to about the real share of the controls, and at most half of them.
    /// </summary>
    Mirror,

    /// <summary>
    /// Half of the controls, adopting at evenly spread dates from the middle to the end (Poulos and Zeng, section 4).
    /// </summary>
    Published,
}
