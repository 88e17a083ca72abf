using System.Runtime.CompilerServices;

namespace RnnCounterfactual.Numerics;

/// <summary>
/// The problem of <see cref="Simplex"/> with a positive ridge, solved among the observations. That is far cheaper where
/// donors are many, since a ridge spreads the weight over most of them.
/// </summary>
/// <remarks>
/// At the optimum the residual r = y - X'w gives the weights: w is the projection of Xr / ridge on the simplex. So r
/// minimises the convex dual |r|^2 / 2 - y'r + r'X'w - ridge |w|^2 / 2, which is quadratic wherever the same donors
/// have weight. Newton's method therefore ends exactly, once it has found those donors.
/// </remarks>
/// <param name="donors">Donors by observations.</param>
/// <param name="target">The series to match.</param>
/// <param name="ridge">The penalty on the squared weights.</param>
/// <param name="precision">Divides the ridge, donor by donor. Zero leaves a donor out.</param>
internal sealed class RidgeSimplex(Matrix donors, double[] target, double ridge, double[] precision)
{
    // Five steps are usual. Only a ridge that is nearly zero needs many more.
    private const int MostSteps = 30;
    private const int MostHalvings = 40;

    // Armijo's rule: a step must gain this share of what the slope promises.
    private const double SufficientGain = 1e-4;

    // The gradient is taken for zero at this share of the target's size.
    private const double Tolerance = 1e-11;

    /// <summary>The weights; null if the steps did not settle.</summary>
    public double[]? Weights()
    {
        Point point = At(new double[target.Length]);
        for (int step = 0; step < MostSteps; step++)
        {
            double[] gradient = Vec.Minus(Vec.Plus(point.Residual, point.Fit), target);
            if (Vec.Norm(gradient) <= Tolerance * Vec.Norm(target))
                return Normalised(point.Weights);

            double[] direction = new Cholesky(Hessian(point.Support), 0).Solve(gradient);
            Point next = At(Vec.Minus(point.Residual, direction));
            if (next.Support.AsSpan().SequenceEqual(point.Support))
                return Normalised(next.Weights);
            if (Backtracked(point, next, direction, Vec.Dot(gradient, direction)) is not { } lower)
                return null;
            point = lower;
        }
        return null;
    }

    /// <summary>The weights, if rounding has left their sum at one. Under a tiny ridge it may not have.</summary>
    private static double[]? Normalised(double[] weights) => Math.Abs(weights.Sum() - 1) < Tolerance ? weights : null;

    /// <summary>The level above which the scores, times the precisions, add up to one (Michelot 1986).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Threshold(double[] scores)
    {
        double threshold = double.NegativeInfinity;
        while (true)
        {
            double sum = 0;
            double total = 0;
            for (int j = 0; j < scores.Length; j++)
            {
                double counted = scores[j] > threshold ? precision[j] : 0;
                sum += counted * scores[j];
                total += counted;
            }

            // Each round drops the scores that lie below the last one's level, and so raises it, until none is dropped.
            double next = (sum - 1) / total;
            if (!(next > threshold))
                return threshold;
            threshold = next;
        }
    }

    private Point? Backtracked(Point from, Point whole, double[] direction, double slope)
    {
        Point next = whole;
        double length = 1;
        for (int halving = 0; halving < MostHalvings; halving++)
        {
            if (next.Dual <= from.Dual - SufficientGain * length * slope)
                return next;

            length /= 2;
            double[] residual = [.. from.Residual];
            Vec.AddScaled(residual, -length, direction);
            next = At(residual);
        }
        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Point At(double[] residual)
    {
        double[] weights = donors.Times(residual);
        Vec.Scale(weights, 1 / ridge);
        double threshold = Threshold(weights);

        List<int> support = [];
        double squares = 0;
        double[] fit = new double[target.Length];
        for (int j = 0; j < weights.Length; j++)
        {
            weights[j] = precision[j] * Math.Max(0, weights[j] - threshold);
            if (weights[j] == 0)
                continue;
            support.Add(j);
            squares += weights[j] * weights[j] / precision[j];
            Vec.AddScaled(fit, weights[j], donors[j]);
        }
        double dual = Vec.SumOfSquares(residual) / 2 + Vec.Dot(residual, Vec.Minus(fit, target)) - ridge * squares / 2;
        return new Point(residual, weights, [.. support], fit, dual);
    }

    /// <summary>The identity, plus the scatter of the donors that have weight over the ridge.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Matrix Hessian(int[] support)
    {
        double[] centre = new double[target.Length];
        double total = support.Sum(j => precision[j]);
        foreach (int j in support)
            Vec.AddScaled(centre, precision[j] / total, donors[j]);

        Matrix hessian = Matrix.Identity(target.Length);
        double[] centred = new double[target.Length];
        foreach (int j in support)
        {
            donors[j].CopyTo(centred);
            Vec.AddScaled(centred, -1, centre);
            for (int t = 0; t < centred.Length; t++)
                Vec.AddScaled(hessian[t], precision[j] / ridge * centred[t], centred);
        }
        return hessian;
    }

    private sealed record Point(double[] Residual, double[] Weights, int[] Support, double[] Fit, double Dual);
}
