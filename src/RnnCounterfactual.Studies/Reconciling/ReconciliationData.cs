using RnnCounterfactual.Studies.Running;

namespace RnnCounterfactual.Studies.Reconciling;

/// <summary>
/// A two-level hierarchy for the reconciliation study: the total first, as the sum of the other series.
/// </summary>
/// <param name="Name">What it measures.</param>
/// <param name="Series">All positive, on numbered units and periods.</param>
/// <param name="PrePeriods">The short and the long training period.</param>
/// <param name="PaperBlock">Its block of rows in the paper's tables, if it has one.</param>
/// <param name="Note">How it differs from the paper's data.</param>
internal sealed record ReconciliationData(string Name, Panel[] Series, int[] PrePeriods, int? PaperBlock, string Note)
{
    // Five placebo states need some donors, and the longest horizon needs its periods.
    private const int FewestStates = 12;
    private const int LongestHorizon = 12;

    private static readonly string[] Industries = "3 6 10 11 12 34 35 36 45 51 56 60 64 65 69 70 76 79 82".Split(' ');

    public static ReconciliationData[] Load(StudyRun run)
    {
        if (run.Study.DataFolder is null)
            return [Simulate(new Rng(run.Study.Seed))];

        List<ReconciliationData> found = [];
        if (run.Open("state-gdp-by-industry.csv", new PanelColumns("state", "quarter", "gdp")) is { } gdp)
        {
            const string Note =
                "The paper's 19 private industries, from an earlier vintage that lacks its last five "
                + "quarters. The paper sums what is available; here states with a suppressed or zero cell "
                + "are left out.";
            found.Add(
                new ReconciliationData("GDP", [], [24, 36], PaperBlock: 0, Note).With(
                    gdp.BuildGroups("line"),
                    Industries
                )
            );
        }
        if (
            run.Open("state-employment.csv", new PanelColumns("state", "year", "employment_thousands")) is
            { } employment
        )
        {
            const string Note =
                "Annual survey data (CES) stand in for the paper's quarterly census (QCEW). "
                + "Horizons are therefore years, and training periods are 12 and 18 years, not 24 "
                + "and 36 quarters.";
            string[] sectors = ["goods_producing", "private_service_providing"];
            found.Add(
                new ReconciliationData("employment", [], [12, 18], PaperBlock: 1, Note).With(
                    employment.BuildGroups("series"),
                    sectors
                )
            );
        }
        InputException.Unless(
            found.Count > 0,
            "The data folder needs state-gdp-by-industry.csv (state, quarter, line, gdp) or "
                + "state-employment.csv (state, year, series, employment_thousands).",
            "data"
        );
        return [.. found];
    }

    /// <summary>
    /// Five industries in 30 regions of unequal size. Each is smaller and noisier than the last, with factors of its
    /// own.
    /// </summary>
    public static ReconciliationData Simulate(Rng rng)
    {
        const int Regions = 30;
        const int Quarters = 60;
        double[] regionSizes = Array.ConvertAll(Arrays.Upto(Regions), _ => rng.Normal());
        double[,] Industry(int k)
        {
            double[,] shocks = SimulatedOutcomes.Factors(Regions, Quarters, rng, rank: 2, noise: 1, persistence: 0.8);
            double logSize = 5 - 0.5 * k;
            double volatility = 0.01 * (1 + k);
            return Arrays.Cells(Regions, Quarters, (i, t) =>
                Math.Exp(logSize + 0.5 * regionSizes[i] + volatility * shocks[i, t])
            );
        }
        const string Note = "A generated hierarchy of five industries in 30 regions. The paper has no figures for it.";
        return new ReconciliationData(
            "simulated",
            WithTotal(Array.ConvertAll(Arrays.Upto(5), Industry)),
            [24, 36],
            null,
            Note
        );
    }

    private static Panel[] WithTotal(double[][,] parts)
    {
        double[,] total = Arrays.Cells(parts[0].GetLength(0), parts[0].GetLength(1), (i, t) =>
            parts.Sum(part => part[i, t])
        );
        return [.. parts.Prepend(total).Select(PanelEdit.Numbered)];
    }

    /// <summary>These data, with the states that are positive throughout in all of some series.</summary>
    private ReconciliationData With(IReadOnlyDictionary<string, Panel> groups, string[] names)
    {
        foreach (string name in names)
            InputException.Unless(
                groups.ContainsKey(name),
                $"The {Name} file: {Wording.Unknown("series", name, groups.Keys)}"
            );
        Panel[] parts = Array.ConvertAll(names, name => groups[name]);
        bool IsComplete(int state) => parts.SelectMany(part => part.Series(state)).All(value => value > 0);
        int[] states = [.. parts[0].UnitsByOutcomes().Where(IsComplete)];

        int periods = parts[0].Periods.Count;
        int needed = PrePeriods[1] + LongestHorizon;
        InputException.Unless(
            states.Length >= FewestStates && periods >= needed,
            $"The {Name} file needs 12 states with complete positive data over {needed} periods."
        );
        double[,] Kept(Panel part) => Arrays.Cells(states.Length, periods, (i, t) => part.Outcome(states[i], t));
        return this with
        {
            Series = WithTotal(Array.ConvertAll(parts, Kept)),
            Note = $"{Note} That leaves {states.Length} of {parts[0].Units.Count} states, over {periods} periods.",
        };
    }
}
