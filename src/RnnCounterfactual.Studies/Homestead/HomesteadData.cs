using RnnCounterfactual.Studies.Running;

namespace RnnCounterfactual.Studies.Homestead;

/// <summary>Poulos and Zeng's files: log education spending per head under each of their five imputations.</summary>
internal static class HomesteadData
{
    public const string Source =
        "https://raw.githubusercontent.com/jvpoulos/rnns-causal/1fc293acc4ace6b51340f9595b530149b8050297/data/";

    public static readonly Dictionary<string, string> Checksums = new()
    {
        ["locf"] = "3db8578c8f28f7c797c5e61a9c8f18f3b41411cd2a7a9dc7af27e0302e83bd99",
        ["knn"] = "e3da986d5d6181771a8481c16257ab884817122706839895ef4608667e25d6d6",
        ["linear"] = "3589a533e2171884ac57eddceec2cce327edc70993d51a59b94cf3eb50c8a71d",
        ["mice"] = "9a6851405ddd58d068d547271c336a0748f4afd0750c5129b80096d641414148",
        ["rf"] = "5512116ed78e0c9216dba000f1b580f632a58ec2196451642e0beae136d4566e",
    };

    public static string FileName(string imputation) => $"capacity-outcomes-{imputation}.rds";

    /// <summary>
    /// The panel as the authors filled it, and with only its observed cells. From the data folder if one is given, and
    /// else downloaded.
    /// </summary>
    public static (Panel Filled, Panel Observed) Load(StudyRun run, string imputation)
    {
        string name = FileName(imputation);
        string? folder = run.Study.DataFolder;
        byte[]? content = folder is null ? run.Record(name, Fetch(imputation, run.Cancellation)) : run.Find(name);
        InputException.Unless(content is not null, $"There is no {name} in '{folder}'. {Advice(folder!)}", "data");
        InputException.Unless(
            Download.Matches(content, Checksums[imputation]),
            $"{name} is not the authors' file: its SHA-256 checksum differs. Get it again from {Source}{name}."
        );
        return Parse(content, name);
    }

    /// <summary>The data step alone: the panel as a long table, for your own analysis.</summary>
    public static Func<StudyResult> PlanExport(StudyRun run)
    {
        run.RefuseSizes("the data step");
        var (carried, observed) = Load(run, "locf");
        IEnumerable<object?[]> rows =
            from i in Arrays.Upto(observed.Units.Count)
            from t in Arrays.Upto(observed.Periods.Count)
            select (object?[])
                [
                    observed.Units[i],
                    observed.Periods[t].Label,
                    observed.Outcome(i, t),
                    carried.Outcome(i, t),
                    observed.IsTreated(i, t) ? 1 : 0,
                ];
        var cells = new Table("education", ["state", "year", "log_spending", "carried_forward", "treated"], rows);

        StudyResult WriteUp()
        {
            string finding =
                $"education.csv holds Poulos and Zeng's {observed.Units.Count} states over "
                + $"{observed.Periods.Count} years.";
            StudyResult result = run.Begin("The homestead data", finding, cells.Take(3));
            result.Report.Add(Plots.Design(observed));
            result.Report.Add(
                cells,
                "Log education spending per head, as observed and as the authors carried it forward."
            );
            return result;
        }
        return WriteUp;
    }

    public static (Panel Filled, Panel Observed) Parse(byte[] content, string name)
    {
        RObject data = RObject.Read(content, name)["educ.pc"]!;
        RMatrix Matrix(string element) => new(data[element]!);
        RMatrix outcomes = Matrix("M");
        RMatrix treatment = Matrix("mask");
        // One where a cell was observed, and NA where it was imputed.
        RMatrix observed = Matrix("M.missing");
        string[] states = outcomes.RowNames;
        Period[] years = Array.ConvertAll(outcomes.ColumnNames, year => new Period(
            double.Parse(year, System.Globalization.CultureInfo.InvariantCulture)
        ));

        // Each covariate table has its own order of states. The authors' code joins them by position; here they are
        // joined by name.
        Dictionary<string, double> ByState(string element, string year)
        {
            RMatrix table = Matrix(element);
            return states.ToDictionary(state => state, state => table.At(state, year));
        }

        Panel Build(Func<int, int, double> outcome)
        {
            bool[,] treated = Arrays.Cells(states.Length, years.Length, (i, t) => treatment[i, t] == 1);
            return Panel
                .FromArrays(
                    states,
                    years,
                    Arrays.Cells(states.Length, years.Length, outcome),
                    treated,
                    "spending per head"
                )
                .WithCovariate("farm value 1850", ByState("faval", "1850"))
                .WithCovariate("farm value 1860", ByState("faval", "1860"))
                .WithCovariate("farm size 1860", ByState("farmsize", "1860"))
                .WithCovariate("rail access 1860", ByState("access", "1860"))
                .AsLog();
        }
        return (Build((i, t) => outcomes[i, t]), Build((i, t) => outcomes[i, t] * observed[i, t]));
    }

    /// <summary>RNNCF_HOMESTEAD_URL names a mirror of the authors' data folder.</summary>
    private static byte[] Fetch(string imputation, CancellationToken cancellation)
    {
        string folder = UserCache.Folder("homestead");
        string source = Environment.GetEnvironmentVariable("RNNCF_HOMESTEAD_URL") is { Length: > 0 } mirror
            ? mirror.TrimEnd('/') + "/"
            : Source;
        InputException.Unless(
            Uri.TryCreate(source + FileName(imputation), UriKind.Absolute, out Uri? address)
                && address.Scheme is "http" or "https",
            "RNNCF_HOMESTEAD_URL must be an http or https address."
        );
        try
        {
            return Download.Cached(
                address,
                Checksums[imputation],
                Path.Combine(folder, FileName(imputation)),
                cancellation
            );
        }
        catch (InputException e)
        {
            throw new InputException($"{e.Message} {Advice(folder)}", e) { Setting = "data" };
        }
    }

    private static string Advice(string folder) =>
        $"Get {Wording.List(Checksums.Keys.Select(FileName))} from {Source} and put them in '{folder}', or in "
        + "any folder that you name as the data folder.";
}
