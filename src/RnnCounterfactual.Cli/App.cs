using System.CommandLine;
using RnnCounterfactual.Cli.Commands;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli;

/// <summary>Parses the command line, runs one command, and turns its outcome into an exit code.</summary>
internal static class App
{
    private const int OutOfMemory = 1;
    private const int BadInput = 2;

    // What shells report for a process that Ctrl-C ended.
    private const int Interrupted = 130;

    public static readonly Verb[] Verbs =
    [
        EstimateCommand.Verb,
        DesignCommand.Verb,
        DemoCommand.Verb,
        InspectCommand.Verb,
        MethodsCommand.Verb,
        BacktestCommand.Verb,
        ModelCommands.Train,
        ModelCommands.Predict,
        BoundsCommand.Verb,
        ReconcileCommand.Verb,
        RegressCommand.Verb,
        ResponseCommand.Verb,
        DiscontinuityCommand.Verb,
        StudyCommand.Verb,
        DescribeCommand.Verb,
    ];

    public static string Version => typeof(App).Assembly.GetName().Version!.ToString(3);

    public static int Run(string[] args, Screen screen, CancellationToken cancellation)
    {
        try
        {
            return Attempt(args, screen, cancellation);
        }
        catch (Exception e) when (FileSizeLimit.Caused(e))
        {
            return TooLarge(screen);
        }
    }

    private static int Attempt(string[] args, Screen screen, CancellationToken cancellation)
    {
        ParseResult parsed = Parse(args);
        try
        {
            return Dispatch(parsed, args, screen, cancellation);
        }
        catch (InputException refused)
        {
            // The libraries name the setting that would settle the matter, and the command line adds its flag.
            string flag = $"--{refused.Setting}";
            screen.Note($"error: {refused.Message}{(FlagsOf(parsed).Contains(flag) ? $" See {flag}." : "")}");
            return BadInput;
        }
        catch (OutOfMemoryException)
        {
            screen.Note("error: out of memory. Use fewer --threads, or a smaller panel.");
            return OutOfMemory;
        }
        catch (OperationCanceledException)
        {
            return Stopped(screen);
        }
    }

    /// <summary>Says that the run was interrupted, and gives the exit code for that.</summary>
    public static int Stopped(Screen screen)
    {
        screen.Note("Stopped. Earlier results are unchanged.");
        return Interrupted;
    }

    /// <summary>For any file but the results: a kept fit, a download, or where the screen is redirected to.</summary>
    private static int TooLarge(Screen screen)
    {
        try
        {
            screen.Note($"error: Cannot go on writing: {FileSizeLimit.Explanation}");
        }
        catch (Exception e) when (FileSizeLimit.Caused(e))
        {
            // Standard error is that file, so only the exit code can tell.
        }
        return BadInput;
    }

    private static ParseResult Parse(string[] args)
    {
        var root = new RootCommand(
            "What would have happened without this policy? Counterfactuals and confidence intervals for panel "
                + "data.\nExample: rnncf demo"
        );
        // Only the chosen command builds its flags, which keeps the start quick.
        foreach (Verb verb in Verbs)
            root.Add(verb.Build(withFlags: verb.Name == args.FirstOrDefault()));
        var literally = new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false };
        return root.Parse(args.Length == 0 ? ["--help"] : args, literally);
    }

    private static int Dispatch(ParseResult parsed, string[] args, Screen screen, CancellationToken cancellation)
    {
        Verb? verb = Array.Find(Verbs, candidate => candidate.Name == parsed.CommandResult.Command.Name);
        bool asksForAll = args.Contains(Help.AllFlag);
        if (verb is not null && (asksForAll || parsed.Action is System.CommandLine.Help.HelpAction))
        {
            screen.Print(Help.Of(verb, asksForAll));
            return 0;
        }
        if (parsed.Errors.Count > 0)
            throw new InputException(Explain(parsed, verb));
        if (verb is null || parsed.Action is not null)
            return parsed.Invoke(
                new InvocationConfiguration
                {
                    Output = screen.Output,
                    Error = screen.Error,
                    ProcessTerminationTimeout = null,
                }
            );

        var call = new Call(parsed, args, screen, cancellation);
        int? threads = call.Get(Flag.Threads);
        InputException.Unless(threads is null or >= 1, "--threads must be at least 1.");
        Work.LimitThreads(threads);
        verb.Run(call);
        return 0;
    }

    private static IEnumerable<string> FlagsOf(ParseResult parsed) =>
        parsed.CommandResult.Command.Options.Select(option => option.Name);

    private static string Explain(ParseResult parsed, Verb? verb)
    {
        if (verb is null)
            return Wording.Unknown(
                "command",
                parsed.UnmatchedTokens.Count > 0 ? parsed.UnmatchedTokens[0] : "",
                Verbs.Select(known => known.Name)
            );

        IEnumerable<string> typedFlags = parsed
            .Tokens.Select(token => token.Value)
            .Where(word => word is ['-', '-', _, ..]);
        if (typedFlags.Select(word => word.Split('=')[0]).Except(FlagsOf(parsed)).FirstOrDefault() is { } unknown)
        {
            // The dashes that all flags share would make any two look alike.
            string? nearest = Wording.Nearest(unknown[2..], FlagsOf(parsed).Select(flag => flag[2..]));
            return $"There is no option '{unknown}'. "
                + (nearest is null ? $"See 'rnncf {verb.Name} {Help.AllFlag}'." : $"Did you mean '--{nearest}'?");
        }
        return $"{parsed.Errors[0].Message} See 'rnncf {verb.Name} --help'.";
    }
}
