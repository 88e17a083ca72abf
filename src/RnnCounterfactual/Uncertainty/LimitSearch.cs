namespace RnnCounterfactual.Uncertainty;

/// <summary>Inverts a test that can only be evaluated at one null at a time.</summary>
internal static class LimitSearch
{
    // A test that accepts an effect this many times the noise accepts any.
    private const double Farthest = 1e4;

    // Each costs a fit, and ten find a limit to a thousandth of the last step.
    private const int Halvings = 10;

    /// <summary>
    /// Steps outwards until the test rejects, then bisects. Zero is tried first on its side, so the interval agrees
    /// with the p-value.
    /// </summary>
    /// <param name="estimate">Where to start.</param>
    /// <param name="pValue">The p-value of an effect.</param>
    /// <param name="scale">The first step: about the size of the noise.</param>
    /// <param name="alpha">One less the level.</param>
    public static Interval Invert(double estimate, Func<double, double> pValue, double scale, double alpha)
    {
        double pAtZero = pValue(0);
        double Limit(int direction)
        {
            bool towardsZero = direction * estimate <= 0;
            double accepted = towardsZero && pAtZero > alpha ? 0 : estimate;
            for (double step = scale; step < Farthest * scale; step *= 2)
            {
                double next = accepted + direction * step;
                bool passesRejectedZero = towardsZero && pAtZero <= alpha && direction * next >= 0;
                if (passesRejectedZero)
                    return Bisect(accepted, 0);
                if (pValue(next) <= alpha)
                    return Bisect(accepted, next);
                accepted = next;
            }
            return direction * double.PositiveInfinity;
        }

        double Bisect(double accepted, double rejected)
        {
            for (int halving = 0; halving < Halvings; halving++)
            {
                double middle = (accepted + rejected) / 2;
                if (pValue(middle) > alpha)
                    accepted = middle;
                else
                    rejected = middle;
            }
            return accepted;
        }

        return new Interval(Limit(-1), Limit(1), pAtZero);
    }
}
