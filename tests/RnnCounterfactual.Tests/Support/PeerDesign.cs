using System.Text;

namespace RnnCounterfactual.Tests;

/// <summary>
/// A seeded staggered panel that combines gaps, late entry, weights, clusters, covariates, anticipation, a cut end and a
/// control group, each by chance. It is for holding our numbers against those of the R packages.
/// </summary>
internal sealed class PeerDesign
{
    public static readonly string[] Peers = ["did", "didimputation", "fixest", "fect"];

    private const int UnitsPerCluster = 2;

    private readonly List<Row> rows = [];
    private readonly int periods;

    public PeerDesign(int seed)
    {
        var rng = new Rng(27, seed);
        periods = rng.Between(7, 10);
        HasWeights = rng.Chance(0.4);
        HasClusters = rng.Chance(0.4);
        HasCovariate = rng.Chance(0.5);
        Anticipation = rng.Chance(0.3) ? 1 : 0;
        End = rng.Chance(0.3) ? periods - 2 : periods;
        bool allAdopt = rng.Chance(0.2);
        NeverTreated = !allAdopt && rng.Chance(0.5);
        Form = (CovariateForm)rng.Below(3);
        double gaps = rng.Chance(0.4) ? 0.04 : 0;
        double lateEntry = rng.Chance(0.3) ? 0.15 : 0;

        // Zero is never. The last cohort adopts just after a cut end.
        int[] cohorts = [allAdopt ? periods : 0, 4, 5, periods - 1];
        double[] trend = rng.Normals(periods);
        for (int unit = 0, units = 8 * rng.Between(12, 20); unit < units; unit++)
        {
            int adoption = cohorts[unit / UnitsPerCluster % cohorts.Length];
            double trait = rng.Normal() + (adoption == 4 ? 0.3 : 0);
            double weight = Math.Round(Math.Exp(rng.Normal() / 2), 3);
            double level = rng.Normal();
            for (int time = rng.Chance(lateEntry) ? 2 : 1; time <= periods; time++)
            {
                double moving = rng.Normal();
                double effect = adoption > 0 && time >= adoption - Anticipation ? 1 + 0.3 * (time - adoption) : 0;
                double outcome = level + trend[time - 1] + 0.1 * trait * time + 0.5 * moving + effect + rng.Normal();
                if (!rng.Chance(gaps))
                    rows.Add(
                        new Row(
                            unit + 1,
                            time,
                            adoption,
                            Math.Round(outcome, 6),
                            Math.Round(trait, 6),
                            Math.Round(moving, 6),
                            weight
                        )
                    );
            }
        }
    }

    public bool HasWeights { get; }

    public bool HasClusters { get; }

    public bool HasCovariate { get; }

    public int Anticipation { get; }

    /// <summary>The last period that is used.</summary>
    public int End { get; }

    public bool NeverTreated { get; }

    public CovariateForm Form { get; }

    public string Csv() =>
        Table
            .Of("", "id,time,g,y,trait,moving,w,cluster", rows, row =>
                [
                    row.Unit,
                    row.Time,
                    row.Adoption,
                    row.Outcome,
                    row.Trait,
                    row.Moving,
                    row.Weight,
                    (row.Unit - 1) / UnitsPerCluster,
                ]
            )
            .ToCsv();

    /// <summary>Our estimate and standard error by the method that a package has. NaN where it gives no such number.</summary>
    public (double Estimate, double Error) Ours(string peer)
    {
        var columns = new PanelColumns("id", "time", "y")
        {
            FirstTreated = "g",
            End = $"{End}",
            Anticipation = Anticipation,
            Weights = HasWeights && peer != "fect" ? "w" : null,
            Cluster = HasClusters ? "cluster" : null,
            Covariates = HasCovariate ? [peer == "did" ? "trait" : "moving"] : [],

            // did drops every unit that has a gap.
            ExcludeUnits = peer == "did" ? [.. Incomplete()] : [],
        };
        Panel panel = new PanelSource(
            DataFile.Read(Encoding.UTF8.GetBytes(Csv()), "design", new FileFormat()),
            columns
        ).Build();
        if (peer == "fixest")
        {
            Coefficient treated = PanelRegression.TwoWay(panel).Coefficients[0];
            return (treated.Value, treated.StandardError);
        }

        Method method = peer == "did" ? new CallawaySantanna { NeverTreated = NeverTreated, Form = Form } : new Did();
        Estimate estimate = method.Estimate(panel);
        return (
            estimate.Att,
            peer == "fect"
                ? double.NaN
                : new AnalyticInference { Draws = 10 }
                    .Run(estimate)
                    .StandardError
        );
    }

    /// <summary>Where every unit adopts, did first drops the periods from the last adoption on.</summary>
    private IEnumerable<string> Incomplete()
    {
        int last = rows.Exists(row => row.Adoption == 0) ? End : Math.Min(End, periods - Anticipation - 1);
        return rows.Where(row => row.Time <= last)
            .CountBy(row => row.Unit)
            .Where(unit => unit.Value < last)
            .Select(unit => $"{unit.Key}");
    }

    private sealed record Row(
        int Unit,
        int Time,
        int Adoption,
        double Outcome,
        double Trait,
        double Moving,
        double Weight
    );
}
