using System.CommandLine;
using System.CommandLine.Parsing;

namespace RnnCounterfactual.Cli.Shell;

/// <summary>One run of a command: its arguments, and where it writes.</summary>
internal sealed class Call
{
    private readonly Dictionary<string, string[]> given = [];
    private readonly string[] args;
    private readonly HashSet<string> known;

    public Call(ParseResult parsed, string[] args, Screen screen, CancellationToken cancellation)
    {
        this.args = args;
        known = [.. parsed.CommandResult.Command.Options.Select(option => option.Name)];
        Screen = screen;
        Cancellation = cancellation;
        foreach (
            OptionResult option in parsed
                .CommandResult.Children.OfType<OptionResult>()
                .Where(option => !option.Implicit)
        )
            given[option.Option.Name.TrimStart('-')] =
            [
                .. option.Tokens.Select(token => token.Value).DefaultIfEmpty("true"),
            ];
        IEnumerable<Token> positional = parsed
            .CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens);
        Argument = positional.FirstOrDefault()?.Value ?? "";
    }

    public string Argument { get; }

    /// <summary>The whole command line, from the command's name on.</summary>
    public IReadOnlyList<string> Arguments => args;

    /// <summary>Stands in for the file, where the data are built in.</summary>
    public byte[]? BuiltIn { get; set; }

    public Screen Screen { get; }

    public CancellationToken Cancellation { get; }

    public IProgress<ProgressStep>? Progress => Screen.Progress;

    public int Seed => Get(Flag.Seed) ?? 1;

    public double Alpha
    {
        get
        {
            double alpha = Get(Flag.Alpha) ?? 0.05;
            InputException.Unless(
                alpha is > 0 and < 1,
                $"alpha must lie between 0 and 1, such as 0.05 for a 95% interval; it is {Wording.Short(alpha)}."
            );
            return alpha;
        }
    }

    /// <summary>The command line, quoted for a POSIX shell, so that every argument stays text.</summary>
    public string CommandLine => Quoted(args);

    /// <summary>What was typed for each flag, for the record of a run.</summary>
    public IReadOnlyDictionary<string, string[]> Given => given;

    public T Get<T>(Flag<T> flag) => flag.Read(given.GetValueOrDefault(flag.Name, []));

    /// <summary>Whether the command has a flag, or was given it in the user's place.</summary>
    public bool Takes(Flag flag) => Has(flag) || known.Contains($"--{flag.Name}");

    public bool Has(Flag flag) => given.ContainsKey(flag.Name);

    public string Required(Flag<string?> flag) => Get(flag) ?? throw Missing(flag);

    public T Required<T>(Flag<T?> flag)
        where T : struct => Get(flag) ?? throw Missing(flag);

    /// <summary>Gives a flag that the user did not have to type.</summary>
    public void Assume(Flag flag, string value) => given.TryAdd(flag.Name, [value]);

    /// <summary>Refuses flags that would have no effect.</summary>
    public void Refuse(string reason, params IEnumerable<Flag> flags)
    {
        if (flags.FirstOrDefault(Has) is { } flag)
            throw new InputException($"--{flag.Name} {reason}");
    }

    /// <summary>A command line of this tool, quoted for a POSIX shell.</summary>
    public static string Quoted(IEnumerable<string> arguments) =>
        string.Join(' ', arguments.Prepend("rnncf").Select(QuotedWord));

    private static string QuotedWord(string argument)
    {
        bool isPlain =
            argument is [not '=', ..] && argument.All(c => char.IsAsciiLetterOrDigit(c) || "-_./,:+=".Contains(c));
        return isPlain ? argument : $"'{argument.Replace("'", @"'\''", StringComparison.Ordinal)}'";
    }

    private InputException Missing(Flag flag) => new($"--{flag.Name} is required. See 'rnncf {args[0]} --help'.");
}
