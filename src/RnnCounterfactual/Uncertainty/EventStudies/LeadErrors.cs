using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.EventStudies;

/// <summary>The errors of an event study's leads. docs/inference.md has the formulas.</summary>
/// <param name="StandardErrors">One for each lead; NaN where it cannot be told.</param>
/// <param name="Draws">Draws by leads, in the rows of the effects' draws.</param>
internal sealed record LeadErrors(double[] StandardErrors, Matrix Draws)
{
    // A measured noise is shrunk towards the usual one, which counts as this much of an observation. With four, the
    // leads of a unit that is twice as noisy cover 89% after seven periods, and with this 95%.
    private const double PriorObservations = 0.25;

    // Forecasts from a short history miss by far more than the rest, so their errors are drawn from Student's t.
    private const int TailDegrees = 4;

    // A long series needs millions of those, so they are picked from this many.
    private const int PoolSize = 20_000;

    /// <summary>From refits on other sets of units. A lead of one block has no error, since no refit sees its noise.</summary>
    public static LeadErrors OfResamples(Estimate estimate, Matrix deviations)
    {
        double[] squaredShares = Moments.Of(estimate, estimate.Leads.Real(estimate.Gap)).SquaredShares;
        double ErrorOf(int lead) => squaredShares[lead] < 1 ? Stats.Sd(deviations.Column(lead)) : double.NaN;
        return new LeadErrors(Vec.Of(deviations.Columns, ErrorOf), deviations);
    }

    /// <summary>
    /// From the placebos' own leads, each scaled to the treated units' noise. That is measured by the changes from one
    /// lead to the next, so that a pre-trend does not widen the intervals that should show it.
    /// </summary>
    /// <param name="estimate">The estimate.</param>
    /// <param name="donors">How many blocks are its donors.</param>
    /// <param name="placebos">Each placebo's stand-ins, and how many blocks are its donors.</param>
    public static LeadErrors OfPlacebos(
        Estimate estimate,
        double donors,
        IEnumerable<(StandInGaps[] StandIns, double Donors)> placebos
    )
    {
        var real = Moments.Of(estimate, estimate.Leads.Real(estimate.Gap));
        (Moments Moments, double Donors)[] all =
        [
            .. placebos.Select(placebo => (Moments.Of(estimate, placebo.StandIns), placebo.Donors)),
        ];
        double typical = Stats.Median(
            Stats.Observed(all.Select(own => Stats.Mean(own.Moments.Roughness))).DefaultIfEmpty()
        );
        double usual = typical > 0 ? typical : 1;

        double Variance(Moments own, int lead, double ownDonors)
        {
            double observations = own.Changes[lead] / own.SquaredShares[lead];
            double noise = typical > 0 ? Shrunk(own.Roughness[lead], observations, usual) : usual;

            // Where the treated blocks help to fit the period effects, their mean residual is this share of their mean gap.
            double kept = estimate.Refit.PoolsAllUnits ? 1 / (1 + own.Blocks / ownDonors) : 1;
            return kept * kept * (own.SquaredShares[lead] * noise + usual / ownDonors);
        }
        Matrix draws = Matrix.Of(all.Length, real.Means.Length, (draw, lead) =>
        {
            var (own, ownDonors) = all[draw];
            return own.Means[lead] * Math.Sqrt(Variance(real, lead, donors) / Variance(own, lead, ownDonors));
        });
        return new LeadErrors(Vec.Of(draws.Columns, lead => Stats.Rms(draws.Column(lead))), draws);
    }

    /// <summary>
    /// For leads that are forecasts, which did not see their period. Their errors show their own size: in the spread
    /// among the treated blocks, shrunk towards the mean square over all leads. The draws are independent.
    /// </summary>
    public static LeadErrors OfForecasts(Estimate estimate, int draws, Rng rng)
    {
        var real = Moments.Of(estimate, estimate.Leads.Real(estimate.ShownGap));
        double usual = Stats.Mean(real.MeanSquares);
        int donors = Math.Max(1, estimate.Grid.ControlBlocks().Length);
        double ErrorOf(int lead)
        {
            double squaredShares = real.SquaredShares[lead];
            double spread = Math.Max(0, real.MeanSquares[lead] - Math.Pow(real.Means[lead], 2)) / (1 - squaredShares);
            double noise = Shrunk(spread, 1 / squaredShares - 1, usual);
            return Math.Sqrt(noise * (squaredShares + (squaredShares < 1 ? 1.0 / donors : 0)));
        }
        double[] errors = Vec.Of(real.Means.Length, ErrorOf);
        double HeavyTailed() =>
            rng.Normal() * Math.Sqrt((TailDegrees - 2) / Vec.SumOfSquares(rng.Normals(TailDegrees)));
        double[] pool = Vec.Of(PoolSize, _ => HeavyTailed());
        return new LeadErrors(
            errors,
            Matrix.Of(draws, errors.Length, (_, lead) => errors[lead] * pool[rng.Below(pool.Length)])
        );
    }

    private static double Shrunk(double measured, double observations, double usual) =>
        observations > 0
            ? (observations * measured + PriorObservations * usual) / (observations + PriorObservations)
            : usual;

    /// <summary>What an assignment shows in each lead, where block b has the share a_b of its weight.</summary>
    /// <param name="Means">The mean gap.</param>
    /// <param name="SquaredShares">The sum of a_b².</param>
    /// <param name="MeanSquares">The mean of the blocks' squared gaps.</param>
    /// <param name="Roughness">The blocks' mean squared change from lead to lead, averaged by a_b².</param>
    /// <param name="Changes">How many changes a block has, averaged alike.</param>
    private sealed record Moments(
        double[] Means,
        double[] SquaredShares,
        double[] MeanSquares,
        double[] Roughness,
        double[] Changes
    )
    {
        public int Blocks { get; private init; }

        public static Moments Of(Estimate estimate, StandInGaps[] standIns)
        {
            var (means, totals) = estimate.Leads.Summarise(standIns);
            int count = means.Length;
            var sums = new Moments(means, new double[count], new double[count], new double[count], new double[count]);
            ILookup<string, StandInGaps> blocks = standIns.ToLookup(own => estimate.Grid.BlockOf(own.StandIn.Unit));
            foreach (IGrouping<string, StandInGaps> block in blocks)
            {
                var (gaps, weights) = estimate.Leads.Summarise(block);
                double[] seen = Stats.Observed(gaps);
                int changes = Math.Max(0, seen.Length - 1);
                double roughness =
                    changes > 0 ? Vec.SquaredDistance(seen.AsSpan(1), seen.AsSpan(0, changes)) / changes : 0;
                foreach (int lead in Vec.Where(count, lead => weights[lead] > 0))
                {
                    double share = weights[lead] / totals[lead];
                    sums.SquaredShares[lead] += share * share;
                    sums.MeanSquares[lead] += share * gaps[lead] * gaps[lead];
                    sums.Roughness[lead] += share * share * roughness;
                    sums.Changes[lead] += share * share * changes;
                }
            }
            double[] Averaged(double[] sum) => Vec.Of(count, lead => sum[lead] / sums.SquaredShares[lead]);
            return sums with
            {
                Roughness = Averaged(sums.Roughness),
                Changes = Averaged(sums.Changes),
                Blocks = blocks.Count,
            };
        }
    }
}
