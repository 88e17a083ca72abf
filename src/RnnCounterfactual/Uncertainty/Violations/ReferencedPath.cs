using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.Violations;

/// <summary>
/// An event study without its reference period, in which the bias is zero, and the weighted sum of its later effects
/// that is of interest.
/// </summary>
internal sealed class ReferencedPath
{
    // Steps that differ by less than this share are equal.
    private const double Rounding = 1e-6;

    /// <param name="path">The estimates. The reference is a row of zeros, or the one period before treatment that has no row, or else lies just before treatment.</param>
    /// <param name="target">A weight for each horizon after treatment, from the first; empty for their mean.</param>
    /// <param name="mostBefore">How many periods before the reference to use.</param>
    public ReferencedPath(EffectPath path, IReadOnlyList<double> target, int mostBefore)
    {
        InputException.Unless(
            path.SharesOneReference,
            "The sensitivity analysis needs estimates that all compare with one period. Those of did, and of "
                + "callaway-santanna under a varying base, do not. "
                + "Use callaway-santanna with the universal base, or an event-study regression."
        );
        int count = path.Horizons.Count;
        int treated = count - path.PrePeriods;
        InputException.Unless(
            treated > 0 && treated <= count,
            $"Of {Wording.Count(count, "horizon")}, {path.PrePeriods} cannot lie before treatment.",
            "pre-periods"
        );
        int[] zeros = Vec.Where(path.PrePeriods, h => path.Estimates[h] == 0 && path.Variance[h, h] == 0);
        InputException.Unless(
            zeros.Length <= 1,
            $"The sensitivity analysis needs one reference period, and {zeros.Length} estimates are exactly zero."
        );
        int reference = zeros is [var zero] ? zero : OmittedReference(path);
        InputException.Unless(
            reference > 0,
            "The sensitivity analysis needs an estimate for a period before the reference period, and there is none.",
            "pre-periods"
        );
        InputException.Unless(
            target.Count <= treated
                && target.All(double.IsFinite)
                && (target.Count == 0 || target.Any(weight => weight != 0)),
            $"The target needs a weight for at most {Wording.Count(treated, "horizon")} after treatment, not all zero.",
            "target"
        );

        Before = Math.Min(reference, mostBefore);
        int[] kept = [.. Vec.Range(count)[(reference - Before)..].Except(zeros)];
        Estimates = path.Estimates.Pick(kept);
        Variance = path.VarianceOf(kept);
        Target = new double[kept.Length];
        (target.Count > 0 ? [.. target] : Vec.Filled(treated, 1.0 / treated)).CopyTo(Target, kept.Length - treated);

        // A reference that has no row leaves a step of two.
        double[] steps = Vec.Of(count - 1, h =>
            (path.Horizons[h + 1] - path.Horizons[h]) / (zeros.Length == 0 && h + 1 == reference ? 2 : 1)
        );
        IsEvenlySpaced = steps.Max() <= steps.Min() * (1 + Rounding);
    }

    /// <summary>How many estimates lie before the reference.</summary>
    public int Before { get; }

    public double[] Estimates { get; }

    public Matrix Variance { get; }

    /// <summary>Each estimate's weight in the effect of interest.</summary>
    public double[] Target { get; }

    public bool IsEvenlySpaced { get; }

    public double Effect => Vec.Dot(Target, Estimates);

    public double StandardError => Math.Sqrt(Covariance(Target, Target));

    /// <summary>How many periods after the reference an estimate lies; negative before it.</summary>
    public int Time(int position) => position < Before ? position - Before : position - Before + 1;

    /// <summary>The weights that pick the estimate at some time. The reference has none.</summary>
    public double[] At(int time) => Vec.Of(Estimates.Length, position => Time(position) == time ? 1.0 : 0);

    /// <summary>Of two weighted sums of the estimates.</summary>
    public double Covariance(double[] first, double[] second) => Vec.Dot(first, Variance.Times(second));

    /// <summary>The position of the first estimate after the reference, where that has no row.</summary>
    private static int OmittedReference(EffectPath path)
    {
        double Step(int h) => path.Horizons[h] - path.Horizons[h - 1];
        int[] later = Vec.Range(path.Horizons.Count)[1..];
        double shortest = later.Select(Step).DefaultIfEmpty().Min();
        int[] longer = Array.FindAll(later, h => Step(h) > shortest * (1 + Rounding));
        return longer is [var only] && only < path.PrePeriods && Math.Abs(Step(only) / shortest - 2) < Rounding
            ? only
            : path.PrePeriods;
    }
}
