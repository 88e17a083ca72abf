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
    private const string FileHelp =
        "CSV or other delimited text (also .gz), Excel, Parquet, .dta or .rds; - for standard input.";

    public Command Build(bool withFlags)
    {
        var command = new Command(Name, withFlags ? $"{Summary}\nExample: rnncf {Name} {Example}".TrimEnd() : Summary);
        if (!withFlags)
            return command;
        if (Argument is not null)
            command.Add(new Argument<string>(Argument) { Description = Argument == "FILE" ? FileHelp : null });
        foreach (Flag flag in Flags().Append(Flag.Threads))
            command.Add(flag.Build());
        return command;
    }
}
