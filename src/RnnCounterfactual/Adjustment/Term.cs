using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Adjustment;

/// <summary>Regressors that enter a model together.</summary>
/// <param name="Traits">The traits that they are built from.</param>
/// <param name="Columns">Their values by unit.</param>
internal sealed record Term(Trait[] Traits, double[][] Columns)
{
    // The products of more traits than this would outnumber all other terms.
    private const int MostTraitsForProducts = 8;

    // A knot at every eighth of the controls, provided that this many lie on either side of it.
    private const int Pieces = 8;
    private const int FewestBesideKnot = 4;

    /// <summary>
    /// The ways in which a trait can enter: as a line, a parabola, a linear spline, or with another trait.
    /// </summary>
    public static IEnumerable<Term> Entries(Trait[] traits, int[] controls)
    {
        foreach (Trait trait in traits)
        {
            yield return new Term([trait], trait.Columns);
            if (!trait.IsGraded)
                continue;
            double[] x = trait.Columns[0];
            yield return new Term([trait], [x, Vec.Times(x, x)]);
            yield return new Term([trait], [x, .. Knots(x, controls, pieces: 4).Select(knot => Hinge(x, knot))]);
        }

        Trait[] single = [.. traits.Where(trait => trait.Columns.Length == 1)];
        foreach (var (k, first) in single.Length <= MostTraitsForProducts ? single.Index() : [])
        {
            foreach (Trait second in single[(k + 1)..])
            {
                double[] product = Vec.Times(first.Columns[0], second.Columns[0]);
                yield return new Term([first, second], [first.Columns[0], second.Columns[0], product]);
            }
        }
    }

    /// <summary>The parabola and the cubic, for a trait that has entered.</summary>
    public static IEnumerable<Term> Curves(Trait trait)
    {
        if (!trait.IsGraded)
            yield break;
        double[] x = trait.Columns[0];
        double[] squares = Vec.Times(x, x);
        yield return new Term([trait], [squares]);
        yield return new Term([trait], [squares, Vec.Times(squares, x)]);
    }

    /// <summary>Single bends and steps, for a trait that has entered.</summary>
    public static IEnumerable<Term> Refinements(Trait trait, int[] controls)
    {
        double[] x = trait.Columns[0];
        foreach (double knot in trait.IsGraded ? Knots(x, controls, Pieces) : [])
        {
            yield return new Term([trait], [Hinge(x, knot)]);
            yield return new Term([trait], [Array.ConvertAll(x, value => value > knot ? 1.0 : 0)]);
        }
    }

    private static double[] Hinge(double[] x, double knot) => Array.ConvertAll(x, value => Math.Max(0, value - knot));

    /// <summary>Each knot lies halfway between two controls, so that rounding moves none across it.</summary>
    private static IEnumerable<double> Knots(double[] x, int[] controls, int pieces)
    {
        double[] sorted = [.. x.Pick(controls).Order()];
        return from piece in Enumerable.Range(1, pieces - 1)
            let below = piece * sorted.Length / pieces
            where Math.Min(below, sorted.Length - below) >= FewestBesideKnot
            select (sorted[below - 1] + sorted[below]) / 2;
    }
}
