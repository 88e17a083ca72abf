using MathNet.Numerics;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Adjustment;

/// <summary>Forward selection by F tests, in a weighted regression with a constant.</summary>
internal sealed class TermSelection
{
    // A column with less than this share of its length outside the basis adds nothing to it.
    private const double Dependent = 1e-7;

    private readonly int[] rows;
    private readonly double[] roots;
    private readonly List<double[]> basis = [];
    private readonly double[] residuals;
    private readonly double negligible;

    /// <param name="rows">The units in the regression.</param>
    /// <param name="target">Their values.</param>
    /// <param name="weights">Their weights.</param>
    public TermSelection(int[] rows, double[] target, double[] weights)
    {
        this.rows = rows;
        roots = Array.ConvertAll(weights, Math.Sqrt);
        residuals = Vec.Times(target, roots);
        double[] constant = [.. roots];
        Vec.Scale(constant, 1 / Vec.Norm(constant));
        Absorb([constant]);
        negligible = Dependent * Dependent * Vec.SumOfSquares(residuals);
    }

    /// <summary>
    /// Adds the most telling term while its p-value is below a level, and returns those that were added.
    /// </summary>
    public List<Term> Select(Term[] candidates, double level)
    {
        List<Term> chosen = [];
        while (candidates.Length > 0 && Vec.SumOfSquares(residuals) > negligible)
        {
            List<double[]>[] directions = Array.ConvertAll(candidates, NewDirections);
            double[] pValues = Array.ConvertAll(directions, PValue);
            int best = Vec.ArgMin(pValues);
            if (pValues[best] >= level)
                break;
            chosen.Add(candidates[best]);
            Absorb(directions[best]);
        }
        return chosen;
    }

    /// <summary>Adds terms without a test.</summary>
    public void Force(IEnumerable<Term> terms)
    {
        foreach (Term term in terms)
            Absorb(NewDirections(term));
    }

    private double PValue(List<double[]> directions)
    {
        // Half of the units are left for the error.
        int degrees = rows.Length - basis.Count - directions.Count;
        if (directions.Count == 0 || 2 * degrees < rows.Length)
            return 1;
        double explained = directions.Sum(direction => Math.Pow(Vec.Dot(direction, residuals), 2));
        double shareLeft = Math.Clamp(1 - explained / Vec.SumOfSquares(residuals), 0, 1);
        return SpecialFunctions.BetaRegularized(degrees / 2.0, directions.Count / 2.0, shareLeft);
    }

    /// <summary>Gram-Schmidt: what a term adds to the basis.</summary>
    private List<double[]> NewDirections(Term term)
    {
        List<double[]> directions = [];
        foreach (double[] column in term.Columns)
        {
            double[] direction = Vec.Times(column.Pick(rows), roots);
            double length = Vec.Norm(direction);
            foreach (double[] known in basis.Concat(directions))
                Vec.AddScaled(direction, -Vec.Dot(direction, known), known);
            double left = Vec.Norm(direction);
            if (left <= Dependent * length)
                continue;
            Vec.Scale(direction, 1 / left);
            directions.Add(direction);
        }
        return directions;
    }

    private void Absorb(List<double[]> directions)
    {
        foreach (double[] direction in directions)
            Vec.AddScaled(residuals, -Vec.Dot(residuals, direction), direction);
        basis.AddRange(directions);
    }
}
