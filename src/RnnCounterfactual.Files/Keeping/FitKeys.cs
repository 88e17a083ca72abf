using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Files.Keeping;

/// <summary>What identifies a kept fit. A change to a key makes the fits that users have kept run again.</summary>
internal static class FitKeys
{
    public static string Version { get; } = typeof(Panel).Assembly.GetName().Version!.ToString(3);

    public static string Of(Method method)
    {
        IEnumerable<string> settings = Setting
            .Of(method)
            .Select(setting => $"{setting.Name}={Wording.Exact(setting.ValueIn(method))}");
        string predictors = string.Concat((method as Scm)?.Predictors ?? []);
        return $"{method.Name} seed={method.Seed} impute={method.Impute} {string.Join(' ', settings)} {predictors}"
            + Revised(method.Revision)
            + (method.Limitation() is null ? "" : " limited");
    }

    public static string Of(Inference? inference) => $"{inference}{Revised(inference?.Revision ?? 0)}";

    /// <summary>A hash of all that a method reads.</summary>
    public static string Of(Grid grid, Method? method)
    {
        Variable[] columns = method is Scm ? [.. grid.Covariates, .. grid.Predictors] : grid.Covariates;
        if (grid.Weights is not null)
            columns = [.. columns, grid.Weights with { Name = "\0weights" }];
        if (grid.Exposure is not null)
            columns = [.. columns, grid.Exposure with { Name = "\0exposure" }];
        string[] labels =
        [
            .. grid.Units,
            .. grid.Periods.Select(period => Wording.Exact(period.Position)),
            .. columns.Select(column => column.Name),
            .. grid.Clusters?.Labels ?? [],
            .. grid.Subgroups?.Labels.Prepend("\0subgroups") ?? [],
            .. grid.Anticipation > 0 ? (string[])[$"\0anticipation {grid.Anticipation}"] : [],
            .. grid.Places?.Concat(grid.UnseenTreated ?? []).Select(place => $"\0place {place}") ?? [],
            // A fit that was kept before its method adjusted for covariates must not stand in for one that does.
            .. method is Estimator estimator && estimator.Adjusted(grid).Length > 0 ? (string[])["\0adjusted"] : [],
        ];
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(Encoding.UTF8.GetBytes(string.Join('\0', labels)));
        foreach (Matrix values in columns.Select(column => column.Values).Prepend(grid.Outcomes))
        {
            // NaN has many bit patterns.
            double[] cells = values.Map(value => double.IsNaN(value) ? double.MaxValue : value).Data;
            hash.AppendData(MemoryMarshal.AsBytes<double>(cells));
        }
        foreach (bool[] schedule in grid.Treated)
            hash.AppendData(MemoryMarshal.AsBytes<bool>(schedule));
        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    /// <summary>What was never revised keeps the key that it had in format 1.</summary>
    private static string Revised(int revision) => revision == 0 ? "" : $" revision={revision}";
}
