using RnnCounterfactual.Cli.Flags;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>Chooses where to run a test, and gives its power.</summary>
internal static class DesignCommand
{
    private const string DefaultMethod = "encoder-decoder";

    public static readonly Flag<string[]> TreatedCounts = Flag.List(
        "treated-count",
        "K[,K...]",
        "How many units to treat, or clusters with --cluster."
    );
    public static readonly Flag<string[]> Durations = Flag.List(
        "duration",
        "L[,L...]",
        "How many periods the test runs."
    );
    private static readonly Flag<string[]> Given = Flag.Repeated(
        "treated-units",
        "A,B",
        "Search for nothing, and give the power of these units."
    );
    private static readonly Flag<string[]> MustTreat = Flag.Repeated(
        "must-treat",
        "A,B",
        "Units that must be treated."
    );
    private static readonly Flag<string[]> NeverTreat = Flag.Repeated(
        "never-treat",
        "A,B",
        "Units that must not be treated. They stay donors."
    );
    private static readonly Flag<string[]> NotDonors = Flag.Repeated(
        "not-donors",
        "A,B",
        "Units that may not be donors."
    );
    private static readonly Flag<string?> Neighbours = Flag.Text(
        "neighbours",
        "FILE",
        "A table with the columns unit and neighbour. A treated unit's neighbours are no donors."
    );

    public static Verb Verb =>
        new(
            "design",
            "Choose which units to treat and for how long, and give the test's power.",
            "data/cigar.csv --unit state --time year --outcome sales --end 1988 --treated-count 3 "
                + "--duration 3 --method sdid",
            "FILE",
            () =>
                [
                    .. Reading,
                    .. Planning,
                    Flag.Out,
                    Flag.NoReport,
                    Flag.Alpha,
                    .. MethodFlags.All(DefaultMethod),
                    .. ShardFlags.All,
                    ShardFlags.Resume,
                ],
            call => Run(call, DefaultMethod)
        );

    private static IEnumerable<Flag> Reading =>
        PanelFlags.All.Except([.. PanelFlags.Treatment, PanelFlags.Anticipation]);

    private static IEnumerable<Flag> Planning =>
        [
            TreatedCounts,
            Durations,
            Given,
            MustTreat,
            NeverTreat,
            NotDonors,
            Neighbours,
            .. SettingFlags.Of(new DesignConstraints()),
        ];

    public static void Run(Call call, string defaultMethod)
    {
        var results = new ResultFiles(call, PanelFlags.UnitFile(call), call.Get(Neighbours));
        results.Expect("designs.csv", "design-units.csv");
        InputException.Unless(call.Has(Durations), "--duration is required: for how many periods will the test run?");
        InputException.Unless(
            call.Has(TreatedCounts) != call.Has(Given),
            "Give either --treated-count, to search for units, or --treated-units, for their power."
        );
        if (call.Has(Given))
            call.Refuse(
                "applies to a search, with --treated-count.",
                Planning.Where(flag =>
                    flag.Name is "must-treat" or "never-treat" or "min-share" or "max-share" or "representative"
                )
            );
        Method[] chosen = MethodFlags.Named(call, defaultMethod);
        InputException.Unless(chosen.Length == 1, "A design is made for one --method.");

        var flags = new MethodFlags(call, chosen);
        PanelSource source = flags.Open(PanelFlags.ColumnsOf(call, needsTreatment: false) with { TreatedUnits = [] });
        Method method = flags.Methods(source)[0];
        results.Warnings.AddRange(method.Limitation() is { } limitation ? [limitation] : []);
        var planner = new DesignPlanner(method, Numbers(call, TreatedCounts), Numbers(call, Durations))
        {
            Constraints = Constraints(call, source),
            Alpha = call.Alpha,
            Seed = call.Seed,
        };
        var shards = new ShardFlags(call, results);
        planner = shards.KeepsFits ? shards.Store.Keeping(planner) : planner;
        Panel panel = PanelFlags.Build(call, source);
        DesignResult result = call.Has(Given)
            ? planner.PowerOf(panel, source.UnitsNamed(call.Get(Given)), call.Progress, call.Cancellation)
            : planner.Search(panel, call.Progress, call.Cancellation);
        shards.ReportPlacebos();
        if (!shards.IsShard)
            Write(result, EstimateArguments(call, source, result, chosen[0]), results);
    }

    private static int[] Numbers(Call call, Flag<string[]> flag) =>
        Array.ConvertAll(call.Get(flag), text => (int)ValueText.Parse(typeof(int), text, flag.Name));

    private static DesignConstraints Constraints(Call call, PanelSource source) =>
        SettingFlags.Apply(new DesignConstraints(), call) with
        {
            MustTreat = source.UnitsNamed(call.Get(MustTreat)),
            NeverTreat = source.UnitsNamed(call.Get(NeverTreat)),
            NotDonors = source.UnitsNamed(call.Get(NotDonors)),
            Neighbours = call.Get(Neighbours) is { } path
                ? [.. DataFile.Read(path, new FileFormat(), "unit", "neighbour").ToPairs("unit", "neighbour")]
                : [],
        };

    /// <summary>
    /// The command for the first candidate: this one's way of reading and fitting, with the treatment and the test.
    /// </summary>
    private static List<string> EstimateArguments(Call call, PanelSource source, DesignResult result, Method method)
    {
        List<string> arguments = ["estimate", call.Argument == "" ? "FILE" : call.Argument];
        void Add(string flag, params IEnumerable<string> values)
        {
            // A value that begins with a dash would be taken for a flag.
            foreach (string value in values)
                arguments.AddRange(value.StartsWith('-') ? [$"--{flag}={value}"] : [$"--{flag}", value]);
        }

        IEnumerable<Flag> carried = Reading.Concat(MethodFlags.All("")).Append(Flag.Alpha);
        foreach (Flag flag in carried.Where(flag => call.Has(flag) && flag.Name is not ("end" or "method")))
            Add(flag.Name, call.Given[flag.Name]);

        DesignCandidate best = result.Candidates[0];
        Add("method", method.Name);
        Add("treated-units", best.Units);
        Add("exclude-units", best.BarredDonors);
        Add("from", source.PeriodAfter(1) ?? "FIRST_PERIOD");
        Add("end", source.PeriodAfter(best.Duration) ?? "LAST_PERIOD");
        Add("unseen-periods", Wording.Exact(result.Test.UnseenPeriods));
        return arguments;
    }

    private static void Write(DesignResult result, List<string> arguments, ResultFiles results)
    {
        const int MostPrinted = 10;
        string command = Call.Quoted(arguments);
        results.Warnings.AddRange(result.Warnings);
        results.Add(result.Designs(), result.Units(), result.PowerCurves(), result.Donors());
        results.Summary["recommendation"] = result.Finding;
        results.Summary["units"] = result.Candidates[0].Units;
        results.Summary["duration"] = result.Candidates[0].Duration;
        results.Summary["detectable"] = result.Candidates[0].Detectable;
        results.Summary["unseen_periods"] = result.Test.UnseenPeriods;
        results.Summary["command"] = command;
        results.Summary["arguments"] = arguments;
        results.Report = () => result.ToReport(command);
        string[] ranking = result.Ranking is { } why ? [why] : [];
        results.Finish([
            result.Finding,
            "",
            result.Overview().Take(MostPrinted),
            .. ranking,
            "",
            "Once the data are in, run:",
            command,
        ]);
    }
}
