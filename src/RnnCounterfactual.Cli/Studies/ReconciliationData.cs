namespace RnnCounterfactual.Cli;

/// <summary>A two-level hierarchy for the reconciliation study: the total first, as the sum of the other series.</summary>
/// <param name="Name">What it measures.</param>
/// <param name="Series">Units by periods, all positive.</param>
/// <param name="PrePeriods">The short and the long training period.</param>
/// <param name="PaperBlock">Its block of rows in the paper's tables, or -1.</param>
/// <param name="Note">How it differs from the paper's data.</param>
internal sealed record ReconciliationData(string Name, Matrix[] Series, int[] PrePeriods, int PaperBlock, string Note)
{
    private static readonly string[] Industries = ["3", "6", "10", "11", "12", "34", "35", "36", "45", "51", "56", "60", "64", "65", "69", "70", "76", "79", "82"];

    public static ReconciliationData[] Load(Study study)
    {
        if (study.Call["data"] is null)
            return [Simulate(new Rng(study.Call.Seed))];
        ReconciliationData[] found = [.. new[]
        {
            Read(study.Open("state-gdp-by-industry.csv", new("state", "quarter", "gdp"))?.BuildGroups("line"), Industries, "GDP", [24, 36], 0,
                "The paper's 19 private industries, from an earlier vintage that lacks its last five quarters. The paper sums what is available; here states with a suppressed or zero cell are left out."),
            Read(study.Open("state-employment.csv", new("state", "year", "employment_thousands"))?.BuildGroups("series"), ["goods_producing", "private_service_providing"], "employment", [12, 18], 1,
                "Annual survey data (CES) stand in for the paper's quarterly census (QCEW). Horizons are therefore years, and training periods are 12 and 18 years, not 24 and 36 quarters."),
        }.OfType<ReconciliationData>()];
        InputException.Unless(found.Length > 0, "--data needs state-gdp-by-industry.csv (state, quarter, line, gdp) or state-employment.csv (state, year, series, employment_thousands).");
        return found;
    }

    /// <summary>Five industries of unequal size in 30 regions, each with factors and persistent noise of its own.</summary>
    public static ReconciliationData Simulate(Rng rng)
    {
        double[] sizes = rng.Normals(30);
        return new("simulated", WithTotal(Vec.Of(5, k =>
        {
            Matrix y = Simulated.Factors(sizes.Length, 60, rng, rank: 2, noise: 1, persistence: 0.8);
            return Matrix.Of(y.Rows, y.Columns, (i, t) => Math.Exp(5 - 0.5 * k + 0.5 * sizes[i] + 0.01 * (1 + k) * y[i, t]));
        })), [24, 36], -1, "A generated hierarchy of five industries in 30 regions. The paper has no figures for it.");
    }

    private static Matrix[] WithTotal(Matrix[] parts) => [parts.Aggregate(new Matrix(parts[0].Rows, parts[0].Columns), (sum, part) => sum.Add(part)), .. parts];

    private static ReconciliationData? Read(Dictionary<string, Panel>? groups, string[] parts, string name, int[] prePeriods, int block, string note)
    {
        if (groups is null)
            return null;
        Matrix[] series = Array.ConvertAll(parts, p => groups.GetValueOrDefault(p)?.Grid.Outcomes ?? throw new InputException($"The {name} file: {Text.Unknown("series", p, groups.Keys)}"));
        int[] complete = [.. groups[parts[0]].Grid.CanonicalOrder().Where(i => series.All(s => s.Row(i).All(y => y > 0)))];
        InputException.Unless(complete.Length >= 12 && series[0].Columns >= prePeriods[1] + 12, $"The {name} file needs 12 states with complete positive data over {prePeriods[1] + 12} periods.");
        return new(name, WithTotal(Array.ConvertAll(series, s => s.PickRows(complete))), prePeriods, block, $"{note} That leaves {complete.Length} of {series[0].Rows} states, over {series[0].Columns} periods.");
    }
}
