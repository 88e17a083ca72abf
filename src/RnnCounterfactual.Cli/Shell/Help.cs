namespace RnnCounterfactual.Cli.Shell;

/// <summary>A command's help: the common flags in groups on one screen, or all of them.</summary>
internal static class Help
{
    public const string AllFlag = "--help-all";

    private const int Width = 100;
    private const int Indent = 26;

    // A command with no more flags than this shows them all at once.
    private const int FewFlags = 16;

    /// <summary>The common flags, by group, with words short enough for one line.</summary>
    private static readonly (string Group, (string Flag, string? Brief)[] Flags)[] Common =
    [
        (
            "Data",
            [
                ("unit", "The column of units; none for one series."),
                ("time", null),
                ("outcome", "The column of outcomes."),
                ("transform", null),
                ("covariates", "Columns of covariates, or a file of them."),
                ("controls", null),
                ("cluster", "The groups that were assigned together."),
                ("running", null),
            ]
        ),
        (
            "Treatment",
            [
                ("treated", null),
                ("first-treated", "Or a column of adoption periods."),
                ("treated-units", null),
                ("from", null),
                ("treatment", null),
                ("cutoff", null),
            ]
        ),
        ("The test to plan", [("treated-count", null), ("duration", null)]),
        (
            "Analysis",
            [
                ("method", null),
                ("estimator", null),
                ("model", null),
                ("horizons", null),
                ("inference", "Another test than the default, or none."),
                ("check", null),
            ]
        ),
        ("Results", [("spend", null), ("out", null)]),
    ];

    /// <summary>The other flags, by group. Those in none are the command's own.</summary>
    private static readonly (string Group, string Flags)[] Rest =
    [
        ("Reading the file", "layout sheet separator decimal date-order encoding never"),
        ("The sample", "where start end exclude-units exclude-periods aggregate absent impute"),
        ("Covariates, weights and subgroups", "covariates-file categorical weights anticipation by own-controls"),
        ("Counts, people, doses and triple differences", "exposure family cross-sections dose eligible"),
        ("Confidence intervals", "alpha draws scale-placebos placebos unseen-periods blocks fit-filter"),
        ("Event studies and checks", "balanced-horizon leads check-periods temporary-until"),
        ("Sensitivity to trends", "target magnitudes smoothness earlier-periods"),
        ("Series that add up", "group sum hierarchy hierarchy-columns reconcile weight non-negative recompute-totals"),
        (
            "Limits on the test",
            "must-treat never-treat not-donors neighbours min-share max-share cost budget representative"
        ),
        ("Difference in differences", "never-treated form base covariate-changes"),
        ("Synthetic controls", "predictor predictor-weights selection donor-count kernel-donors unit-decay time-decay"),
        ("Penalties, lags and factors", "penalty mixing common-history lags rank max-rank"),
        ("The networks", "hidden-units activation dropout window members pretrained device"),
        ("Training", "epochs patience episodes batch-size learning-rate overlap-weights robust-loss"),
        ("The run", "seed threads no-report runs shard merge resume"),
    ];

    public static IEnumerable<string> Of(Verb verb, bool showsAll)
    {
        Flag[] flags = verb.AllFlags();
        showsAll |= flags.Length <= FewFlags;
        List<string> lines =
        [
            .. Wrapped(verb.Summary, Width),
            $"Usage: rnncf {verb.Name} {verb.Argument} [flags]".Replace("  ", " ", StringComparison.Ordinal),
        ];
        lines.Add($"Example: rnncf {verb.Name} {verb.Example}".TrimEnd());
        if (showsAll && verb.Argument == "FILE")
            lines.Add($"FILE: {Verb.FileHelp}");

        Dictionary<string, Flag> left = flags.ToDictionary(flag => flag.Name);
        foreach (
            var (group, members) in Common.Where(group => group.Flags.Any(member => left.ContainsKey(member.Flag)))
        )
        {
            lines.Add($"{group}:");
            foreach (var (name, brief) in members)
            {
                if (left.Remove(name, out Flag? flag))
                    lines.AddRange(Lines(flag, showsAll ? flag.Help : brief ?? flag.Help));
            }
        }
        if (!showsAll)
            return [.. lines, $"'rnncf {verb.Name} {AllFlag}' lists {left.Count} more flags."];

        int PlaceOf(Flag flag) => Array.FindIndex(Rest, own => own.Flags.Split(' ').Contains(flag.Name));
        foreach (var group in flags.Where(flag => left.ContainsKey(flag.Name)).GroupBy(PlaceOf).OrderBy(own => own.Key))
        {
            lines.Add(group.Key < 0 ? $"More for {verb.Name}:" : $"{Rest[group.Key].Group}:");
            lines.AddRange(group.SelectMany(flag => Lines(flag, flag.Help)));
        }
        return lines;
    }

    private static IEnumerable<string> Lines(Flag flag, string help)
    {
        string name = $"  --{flag.Name} {flag.Placeholder}";
        string[] lines = [.. Wrapped(help, Width - Indent).Select(line => new string(' ', Indent) + line)];
        return name.Length < Indent && lines.Length > 0
            ? [name + lines[0][name.Length..], .. lines[1..]]
            : [name, .. lines];
    }

    private static IEnumerable<string> Wrapped(string text, int width)
    {
        string line = "";
        foreach (string word in text.Split(' '))
        {
            if (line != "" && line.Length + 1 + word.Length > width)
            {
                yield return line;
                line = "";
            }
            line = line == "" ? word : $"{line} {word}";
        }
        yield return line;
    }
}
