using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>Dynamic effects of a policy.</summary>
/// <param name="Responses">One for each level beyond the baseline, in each regime.</param>
/// <param name="Overlap">
/// Each complete row's level and its chance of every level. Empty for the difference in means.
/// </param>
/// <param name="Warnings">What was left out or trimmed.</param>
public sealed record ResponseResult(
    IReadOnlyList<ResponsePath> Responses,
    Table Overlap,
    IReadOnlyList<string> Warnings
)
{
    /// <summary>The effects with their pointwise intervals.</summary>
    public Table ToTable(double alpha = 0.05)
    {
        Stats.CheckAlpha(alpha);
        object?[] Row(ResponsePath response, int h)
        {
            EffectPath path = response.Path;
            double error = Math.Sqrt(path.Covariance(h, h));
            var (lower, upper, pValue) = Interval.FromError(path.Estimates[h], error, alpha, path.Degrees);
            return
            [
                response.Level,
                response.Regime,
                (int)path.Horizons[h],
                path.Estimates[h],
                error,
                lower,
                upper,
                pValue,
                response.Observations[h],
            ];
        }
        IEnumerable<object?[]> rows =
            from response in Responses
            from h in Vec.Range(response.Observations.Count)
            select Row(response, h);
        return new Table(
            "response",
            "level,regime,horizon,estimate,se,lower,upper,p_value,observations".Split(','),
            rows
        );
    }

    /// <summary>The covariance of each response across its horizons, one pair to a row.</summary>
    public Table CovarianceTable()
    {
        IEnumerable<object?[]> rows =
            from response in Responses
            let path = response.Path
            from h in Vec.Range(path.Horizons.Count)
            from k in Vec.Range(path.Horizons.Count)
            select (object?[])
                [response.Level, response.Regime, path.Horizons[h], path.Horizons[k], path.Covariance(h, k)];
        return new Table("covariance", ["level", "regime", "horizon", "other_horizon", "covariance"], rows);
    }
}
