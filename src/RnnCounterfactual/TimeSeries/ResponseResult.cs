namespace RnnCounterfactual;

/// <summary>Dynamic effects of a policy.</summary>
/// <param name="Responses">One for each level beyond the baseline, in each regime.</param>
/// <param name="Overlap">Each complete row's level and its chance of every level. Empty for the difference in means.</param>
/// <param name="Warnings">What was left out or trimmed.</param>
public sealed record ResponseResult(IReadOnlyList<ResponsePath> Responses, Table Overlap, IReadOnlyList<string> Warnings)
{
    /// <summary>The effects with their pointwise intervals.</summary>
    public Table ToTable(double alpha = 0.05)
    {
        Stats.CheckAlpha(alpha);
        return Table.Of("response", "level,regime,horizon,estimate,se,lower,upper,p_value,observations", Responses.SelectMany(r => r.Observations.Select((n, h) => (r, n, h))), x =>
        {
            EffectPath path = x.r.Path;
            double error = Math.Sqrt(path.Covariance(x.h, x.h));
            Interval interval = Interval.FromError(path.Estimates[x.h], error, alpha, path.Draws - 1 ?? double.PositiveInfinity);
            return [x.r.Level, x.r.Regime, (int)path.Horizons[x.h], path.Estimates[x.h], error, interval.Lower, interval.Upper, interval.PValue, x.n];
        });
    }
}
