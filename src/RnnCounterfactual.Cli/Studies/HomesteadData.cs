namespace RnnCounterfactual.Cli;

/// <summary>Poulos and Zeng's files: log education spending per head under each of their five imputations.</summary>
internal static class HomesteadData
{
    public const string Source = "https://raw.githubusercontent.com/jvpoulos/rnns-causal/1fc293acc4ace6b51340f9595b530149b8050297/data/";

    public static readonly Dictionary<string, string> Checksums = new()
    {
        ["locf"] = "3db8578c8f28f7c797c5e61a9c8f18f3b41411cd2a7a9dc7af27e0302e83bd99",
        ["knn"] = "e3da986d5d6181771a8481c16257ab884817122706839895ef4608667e25d6d6",
        ["linear"] = "3589a533e2171884ac57eddceec2cce327edc70993d51a59b94cf3eb50c8a71d",
        ["mice"] = "9a6851405ddd58d068d547271c336a0748f4afd0750c5129b80096d641414148",
        ["rf"] = "5512116ed78e0c9216dba000f1b580f632a58ec2196451642e0beae136d4566e",
    };

    public static string FileName(string imputation) => $"capacity-outcomes-{imputation}.rds";

    /// <summary>The panel as the authors filled it, and with only its observed cells. From --data if that is given, and else downloaded.</summary>
    public static (Panel Filled, Panel Observed) Load(Study study, string imputation)
    {
        string name = FileName(imputation);
        byte[] content = study.Call["data"] is { } folder
            ? study.Find(name) ?? throw new InputException($"There is no {name} in '{folder}'. {Advice(folder)}")
            : study.Record(name, Fetch(imputation, study.Call.Cancellation));
        InputException.Unless(Download.Matches(content, Checksums[imputation]), $"{name} is not the authors' file: its SHA-256 checksum differs. Get it again from {Source}{name}.");
        return Parse(content, name);
    }

    /// <summary>The data step alone: the panel as a long table, for your own analysis.</summary>
    public static Action PlanExport(Study study)
    {
        study.Call.Refuse("has no effect on the data step.", "full", "repeats");
        var (carried, observed) = Load(study, "locf");
        Grid grid = observed.Grid;
        Table cells = Table.Of("education", "state,year,log_spending,carried_forward,treated", Enumerable.Range(0, grid.Outcomes.Data.Length).Select(k => Math.DivRem(k, grid.Periods.Length)), c =>
            [grid.Units[c.Quotient], grid.Periods[c.Remainder].Label, grid.Outcomes[c.Quotient, c.Remainder], carried.Outcome(c.Quotient, c.Remainder), grid.Treated[c.Quotient][c.Remainder] ? 1 : 0]);
        return () => study.Begin("The homestead data", $"education.csv holds Poulos and Zeng's {grid.Units.Length} states over {grid.Periods.Length} years.", cells.Take(3))
            .Add(Plots.Design(observed)).Add(cells, "Log education spending per head, as observed and as the authors carried it forward.");
    }

    public static (Panel Filled, Panel Observed) Parse(byte[] content, string name)
    {
        RObject data = RdsFile.Read(SheetReader.Unpacked(content, name), name)["educ.pc"]!;
        string[] Names(string matrix, int side) => Array.ConvertAll(((RObject)data[matrix]!.Attributes["dimnames"].Items[side]!).Items, n => (string)n!);
        string[] states = Names("M", 0), years = Names("M", 1);
        Matrix Values(string matrix) => Matrix.Of(states.Length, data[matrix]!.Items.Length / states.Length, (i, t) => data[matrix]!.Items[t * states.Length + i] as double? ?? double.NaN);
        // Each covariate table has its own order of states. The authors' code joins them by position; here they are joined by name.
        (string, Matrix) Covariate(string label, string matrix, string year)
        {
            var byState = Names(matrix, 0).Zip(Values(matrix).Column(Array.IndexOf(Names(matrix, 1), year))).DistinctBy(s => s.First).ToDictionary();
            return (label, Matrix.Of(states.Length, years.Length, (i, _) => byState.GetValueOrDefault(states[i], double.NaN)));
        }
        Matrix outcomes = Values("M"), mask = Values("mask"), seen = Values("M.missing");
        var grid = new Grid(states, Array.ConvertAll(years, y => new Period(SettingText.Parse<double>(y, "data"))), outcomes, Vec.Of(states.Length, i => Array.ConvertAll(mask.Row(i), w => w == 1)),
            [Covariate("farm value 1850", "faval", "1850"), Covariate("farm value 1860", "faval", "1860"), Covariate("farm size 1860", "farmsize", "1860"), Covariate("rail access 1860", "access", "1860")],
            "spending per head");
        return (new Panel(grid, isLog: true), new Panel(grid with { Outcomes = Matrix.Of(states.Length, years.Length, (i, t) => outcomes[i, t] * seen[i, t]) }, isLog: true));
    }

    /// <summary>RNNCF_HOMESTEAD_URL names a mirror of the authors' data folder.</summary>
    private static byte[] Fetch(string imputation, CancellationToken cancellation)
    {
        string folder = UserCache.Folder("homestead"), source = Environment.GetEnvironmentVariable("RNNCF_HOMESTEAD_URL") is { Length: > 0 } mirror ? mirror.TrimEnd('/') + "/" : Source;
        InputException.Unless(Uri.TryCreate(source + FileName(imputation), UriKind.Absolute, out Uri? address) && address.Scheme is "http" or "https", "RNNCF_HOMESTEAD_URL must be an http or https address.");
        try
        {
            return Download.Cached(address, Checksums[imputation], Path.Combine(folder, FileName(imputation)), cancellation);
        }
        catch (InputException e)
        {
            throw new InputException($"{e.Message} {Advice(folder)}", e);
        }
    }

    private static string Advice(string folder) => $"Get {Text.List(Checksums.Keys.Select(FileName))} from {Source} and put them in '{folder}', or in any folder that --data names.";
}
