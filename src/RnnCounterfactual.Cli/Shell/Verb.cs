using System.CommandLine;

namespace RnnCounterfactual.Cli.Shell;

/// <summary>One command of the tool.</summary>
/// <param name="Name">What the user types.</param>
/// <param name="Summary">What it does.</param>
/// <param name="Example">A command line that works from a clone of the repository; the tests run it.</param>
/// <param name="Argument">The name of its one positional argument, if it has one.</param>
/// <param name="Flags">Its options.</param>
/// <param name="Run">Its work.</param>
internal sealed record Verb(
    string Name,
    string Summary,
    string Example,
    string? Argument,
    Func<IEnumerable<Flag>> Flags,
    Action<Call> Run
)
{
    public const string FileHelp =
        "delimited text, Excel, Parquet, Stata, SPSS or R data, also packed; - for standard input.";

    public Flag[] AllFlags() => [.. Flags(), Flag.Threads];

    public Command Build(bool withFlags)
    {
        var command = new Command(Name, Summary);
        if (!withFlags)
            return command;
        if (Argument is not null)
            command.Add(new Argument<string>(Argument));
        foreach (Flag flag in AllFlags())
            command.Add(flag.Build());
        return command;
    }
}
