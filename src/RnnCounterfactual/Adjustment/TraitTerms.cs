using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Adjustment;

/// <summary>
/// Double selection (Belloni, Chernozhukov and Hansen 2014): the terms that predict the controls' outcomes, and those
/// that predict adoption. A covariate that predicts neither stays out, and so costs nothing.
/// </summary>
/// <param name="ForOutcome">The terms of the outcome regression. They include the others.</param>
/// <param name="ForAdoption">The terms of the propensity model.</param>
internal sealed record TraitTerms(Term[] ForOutcome, Term[] ForAdoption)
{
    // The chance that pure noise gets any term into one of the three regressions, shared out over the candidates.
    private const double EntryLevel = 0.06;

    // Once a trait is known to matter, leaving out a bend costs more than adding one.
    private const double ShapeLevel = 0.02;

    // A curve matters most in the tail, where the treated units are and the controls say little. So it needs little
    // evidence.
    private const double CurveLevel = 0.25;

    // Fewer treated units say nothing of what drives adoption.
    private const int FewestTreated = 4;

    // The growth is measured from the last period, the last few, or all before adoption.
    private static readonly int[] BaseWindows = [1, 4, int.MaxValue];

    /// <param name="panel">The design.</param>
    /// <param name="traits">The traits.</param>
    /// <param name="outcomes">The controls' outcomes, without gaps.</param>
    /// <param name="precisions">The controls' weights.</param>
    public static TraitTerms Select(UntreatedPanel panel, Trait[] traits, Matrix outcomes, double[] precisions)
    {
        int[] controls = panel.Controls;
        Term[] entries = [.. Term.Entries(traits, controls)];
        double level = EntryLevel / Math.Max(entries.Length, 1);

        int[] everyUnit = Vec.Range(panel.UnitCount);

        List<Term> forAdoption =
            panel.TreatedUnits.Length >= FewestTreated
                ? new TermSelection(everyUnit, panel.Adopts(), Vec.Ones(panel.UnitCount)).Select(entries, level)
                : [];

        double[] means = Vec.Of(outcomes.Rows, control => Vec.Mean(outcomes[control]));
        List<Term> forLevel = new TermSelection(controls, means, precisions).Select(entries, level);

        var growth = new TermSelection(controls, Growth(panel, outcomes), precisions);
        List<Term> terms = growth.Select(entries, level);
        growth.Force([.. forAdoption, .. forLevel]);
        terms.AddRange([.. forAdoption, .. forLevel]);

        HashSet<Trait> entered = [.. terms.SelectMany(term => term.Traits)];
        Term[] curves = [.. traits.Where(entered.Contains).SelectMany(Term.Curves)];
        Term[] shapes =
        [
            .. entries.Where(term => term.Traits.All(entered.Contains)),
            .. traits.Where(entered.Contains).SelectMany(trait => Term.Refinements(trait, controls)),
            .. curves,
        ];
        terms.AddRange(growth.Select(shapes, ShapeLevel));
        terms.AddRange(growth.Select(curves, CurveLevel));
        return new TraitTerms([.. terms], [.. forAdoption]);
    }

    /// <summary>
    /// How much each control grew over the treated units' dates, from whichever base leaves the least spread.
    /// </summary>
    private static double[] Growth(UntreatedPanel panel, Matrix outcomes)
    {
        double[] From(int window)
        {
            double[] contrast = new double[panel.PeriodCount];
            foreach (var (adoption, units) in panel.Cohorts.Where(cohort => cohort.Adoption > 0))
            {
                int length = Math.Min(window, adoption);
                double treatedCells = units.Length * (panel.PeriodCount - adoption);
                Vec.Shift(contrast.AsSpan(adoption), units.Length);
                Vec.Shift(contrast.AsSpan(adoption - length, length), -treatedCells / length);
            }
            return outcomes.Times(contrast);
        }
        return BaseWindows.Select(From).MinBy(Stats.Sd)!;
    }
}
