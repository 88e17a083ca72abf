namespace RnnCounterfactual;

/// <summary>Where the placebos of a <see cref="RandomizationTest"/> come from.</summary>
public enum PlaceboFits
{
    /// <summary>Cross-fitted from 200 control units or clusters on, and refitted below that.</summary>
    Automatic,

    /// <summary>The method is fitted again for each placebo.</summary>
    Refit,

    /// <summary>
    /// A few fits predict many controls from the others, and the placebos are drawn from those errors.
    /// </summary>
    CrossFit,
}
