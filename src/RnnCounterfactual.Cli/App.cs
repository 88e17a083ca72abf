using System.CommandLine;

namespace RnnCounterfactual.Cli;

/// <summary>Parses the command line, runs one command, and turns its outcome into an exit code.</summary>
internal static class App
{
    public static readonly Verb[] Verbs =
    [
        EstimateCommand.Verb, DemoCommand.Verb, InspectCommand.Verb, MethodsCommand.Verb, BacktestCommand.Verb, ModelCommands.Train, ModelCommands.Predict,
        BoundsCommand.Verb, ReconcileCommand.Verb, RegressCommand.Verb, ResponseCommand.Verb, DiscontinuityCommand.Verb, StudyCommand.Verb,
    ];

    public static string Version => typeof(App).Assembly.GetName().Version!.ToString(3);

    public static int Run(string[] args, TextWriter output, TextWriter error, bool showProgress, CancellationToken cancellation)
    {
        using var progress = showProgress ? new ProgressBar(error) : null;
        try
        {
            var root = new RootCommand("What would have happened without this policy? Counterfactuals and intervals for panel data.\nExample: rnncf demo");
            // Only the chosen command builds its flags, which keeps the start quick.
            foreach (Verb each in Verbs)
                root.Add(each.Build(withFlags: args is [var name, ..] && name == each.Name));
            ParseResult parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false });
            Verb? verb = Array.Find(Verbs, v => v.Name == parsed.CommandResult.Command.Name);
            if (parsed.Errors.Count > 0)
                throw new InputException(Explain(parsed, verb));
            if (verb is null || parsed.Action is not null)
                return parsed.Invoke(new InvocationConfiguration { Output = output, Error = error, ProcessTerminationTimeout = null });

            var call = new Call(parsed, args, output, error, progress, cancellation);
            int? threads = call.Value<int>("threads");
            InputException.Unless(threads is null or >= 1, "--threads must be at least 1.");
            Work.LimitThreads(threads);
            verb.Run(call);
            return 0;
        }
        catch (Exception e) when (e is InputException or OperationCanceledException or OutOfMemoryException)
        {
            progress?.Clear();
            error.WriteLine(e switch
            {
                InputException => $"error: {Text.Plain(e.Message)}",
                OutOfMemoryException => "error: out of memory. Use fewer --threads, or a smaller panel.",
                _ => "Stopped. Earlier results are unchanged.",
            });
            return e is InputException ? 2 : e is OutOfMemoryException ? 1 : 130;
        }
    }

    private static string Explain(ParseResult parsed, Verb? verb) => verb is null
        ? Text.Unknown("command", parsed.UnmatchedTokens.Count > 0 ? parsed.UnmatchedTokens[0] : "", Verbs.Select(v => v.Name))
        : parsed.Tokens.Select(t => t.Value).FirstOrDefault(t => t.StartsWith("--", StringComparison.Ordinal) && t.Length > 2 && !parsed.CommandResult.Command.Options.Any(o => o.Name == t)) is { } flag
            ? Text.Unknown("option", flag, parsed.CommandResult.Command.Options.Select(o => o.Name))
            : $"{parsed.Errors[0].Message} See 'rnncf {verb.Name} --help'.";
}
