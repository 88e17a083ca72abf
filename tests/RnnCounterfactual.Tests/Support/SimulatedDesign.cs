namespace RnnCounterfactual.Tests;

/// <summary>
/// Places over six periods, half of which adopt at two dates. Each place has a level, a wandering shock and four members,
/// of whom two are eligible. The effect is <see cref="Effect"/>: for counts in logs, and for doses of each unit of dose.
/// </summary>
internal sealed class SimulatedDesign
{
    public const double Effect = 0.3;

    private const int Periods = 6;
    private const int Members = 4;

    private readonly List<object?[]> rows = [];

    public SimulatedDesign(int places, int seed)
    {
        var rng = new Rng(seed);
        for (int place = 0; place < places; place++)
        {
            int adoption = place % 2 == 0 ? 0 : 3 + place / 2 % 2 * 2;
            double level = 0.5 * rng.Normal();
            double[] shocks = rng.Normals(Periods);
            double[] ofEligible = rng.Normals(Periods);
            for (int member = 0; member < Members; member++)
            {
                double weight = 0.5 + rng.Uniform();
                double trait = rng.Normal();
                for (int t = 1; t <= Periods; t++)
                {
                    int isOn = adoption > 0 && t >= adoption ? 1 : 0;
                    int isEligible = member % 2;
                    double common = level + 0.1 * t + 0.1 * shocks.Take(t).Sum();
                    double plain = common + 0.5 * trait + 0.5 * rng.Normal();
                    double age = rng.Normal();
                    double dose = 1 + place / 4 % 2 + isOn * (place % 3 == 0 ? -1 : 1);
                    double mean = weight * Math.Exp(common + 0.3 * trait + Effect * isOn);
                    double triple =
                        plain + isEligible * (0.05 * t + 0.2 * ofEligible[t - 1] + Effect * isOn) + 0.4 * isOn;
                    rows.Add([
                        $"{place}-{member}",
                        place,
                        t,
                        adoption,
                        weight,
                        trait,
                        age,
                        isEligible,
                        dose,
                        plain + Effect * isOn,
                        Count(mean, rng),
                        common + age + rng.Normal() + Effect * isOn,
                        triple,
                        plain + Effect * dose,
                        plain,
                        plain + rng.Normal(),
                    ]);
                }
            }
        }
    }

    /// <summary>Each design's columns.</summary>
    public static Dictionary<string, PanelColumns> Columns =>
        new()
        {
            ["counts"] = OfUnits("count") with { Exposure = "weight" },
            ["people"] = new("place", "time", "answer")
            {
                FirstTreated = "adoption",
                CrossSections = true,
                Covariates = ["age"],
                Weights = "weight",
            },
            ["triple"] = OfUnits("triple") with { Eligible = "eligible", Weights = "weight" },
            ["doses"] = OfUnits("response") with { FirstTreated = null, Dose = "dose", Weights = "weight" },
        };

    public static PanelColumns OfUnits(string outcome) =>
        new("unit", "time", outcome) { FirstTreated = "adoption", Cluster = "place" };

    public string Csv() =>
        Table
            .Of(
                "",
                "unit,place,time,adoption,weight,trait,age,eligible,dose,y,count,answer,triple,response,untouched,noisier",
                rows,
                row => row
            )
            .ToCsv();

    public DataFile File() => DataFile.Read(System.Text.Encoding.UTF8.GetBytes(Csv()), "simulated", new FileFormat());

    private static int Count(double mean, Rng rng)
    {
        int count = 0;
        for (double time = -Math.Log(1 - rng.Uniform()); time < mean; time -= Math.Log(1 - rng.Uniform()))
            count++;
        return count;
    }
}
