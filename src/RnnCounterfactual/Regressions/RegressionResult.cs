using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Regressions;

namespace RnnCounterfactual;

/// <summary>A panel regression.</summary>
/// <param name="Coefficients">The regressor of interest first, then the covariates.</param>
/// <param name="Observations">The number of cells used.</param>
/// <param name="Warnings">What was left out, and why the errors may mislead.</param>
public sealed record RegressionResult(
    IReadOnlyList<Coefficient> Coefficients,
    int Observations,
    IReadOnlyList<string> Warnings
)
{
    /// <summary>An event study's coefficients by time since adoption, with zero in the reference period.</summary>
    public EffectPath? Path { get; init; }

    /// <summary>The numbers of observations, units and clusters that entered.</summary>
    public SampleSize? Sample { get; internal init; }

    /// <summary>A Poisson model's first coefficient as a change of the mean; null for least squares.</summary>
    public PercentEffect? Percent =>
        Design is { IsPoisson: true } ? PercentEffect.OfLog(Coefficients[0].Value, Coefficients[0].Interval) : null;

    internal RegressionDesign? Design { get; init; }

    /// <summary>The coefficients' covariance; null where only their standard errors are known.</summary>
    internal Matrix? Covariance { get; init; }

    /// <summary>The coefficients with their standard errors, confidence intervals and p-values, and the sample.</summary>
    public override string ToString()
    {
        static EstimateRow Row(Coefficient own) =>
            new(
                own.Name,
                EstimateText.For(own.Value, own.StandardError, own.Interval),
                own.Value,
                own.StandardError,
                own.Interval
            );
        Table table = EstimateRow.ToTable("Term", "Estimate", Design?.Alpha ?? 0.05, Coefficients.Select(Row));
        if (Design is not { Panel: var panel })
            return $"{table}";
        string clusters = $"clustered by {panel.ClusterName ?? "unit"} ({Wording.Count(Sample!.Clusters, "cluster")})";
        var text = new EstimateText(1);
        string percent = Percent is (var change, var (lower, upper, _))
            ? $"\nIn percent of the mean: {text.Number(change)}%, {EstimateText.Level(Design.Alpha)} CI {text.Limits(lower, upper, "%")}"
            : "";
        return $"{Design.Heading}, on {panel.OutcomeLabel}{(panel.IsLog || Design.IsPoisson ? ", in log points" : "")}\n{table}{percent}\n{Sample}; standard errors {clusters}.";
    }

    /// <summary>The coefficients' covariance, with the columns term, cov_1, cov_2 and so on. What is not known is empty.</summary>
    public Table CovarianceTable()
    {
        int count = Coefficients.Count;
        double Cell(int j, int k) =>
            j == k ? Math.Pow(Coefficients[k].StandardError, 2) : Covariance?[j, k] ?? double.NaN;
        object?[] Row(int j) => [Coefficients[j].Name, .. Vec.Of(count, k => Cell(j, k))];
        return new Table("regression-covariance", ["term", .. Vec.Of(count, k => $"cov_{k + 1}")], Vec.Of(count, Row));
    }

    /// <summary>The coefficients as a table.</summary>
    public Table ToTable() =>
        Table.Of("regression", "term,estimate,se,lower,upper,p_value", Coefficients, c =>
            [c.Name, c.Value, c.StandardError, c.Interval.Lower, c.Interval.Upper, c.Interval.PValue]
        );
}
