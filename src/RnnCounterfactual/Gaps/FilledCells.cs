namespace RnnCounterfactual.Gaps;

/// <summary>The untreated gaps that were filled for a fit.</summary>
/// <param name="Count">How many.</param>
/// <param name="Untreated">How many untreated cells there are.</param>
/// <param name="ShareOfTreated">The share of the treated units' untreated cells that were filled.</param>
/// <param name="How">The imputation.</param>
internal sealed record FilledCells(int Count, int Untreated, double ShareOfTreated, Imputation How)
{
    public string Warning =>
        $"Filled {Wording.Count(Count, "missing outcome")} of {Wording.Count(Untreated, "untreated unit-period")} "
        + $"by {Wording.Kebab(How.ToString())} imputation, including {Wording.Percent(ShareOfTreated)} "
        + "of the treated units' own. Effects use observed outcomes only.";
}
