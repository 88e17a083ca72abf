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
                ("unit", null),
                ("time", null),
                ("outcome", "The column of outcomes."),
                ("transform", null),
                ("covariates", "Columns of covariates, or a file of them."),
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
        ("Results", [("out", null)]),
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
        return
        [
            .. lines,
            "Other flags:",
            .. flags.Where(flag => left.ContainsKey(flag.Name)).SelectMany(flag => Lines(flag, flag.Help)),
        ];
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
