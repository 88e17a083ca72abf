using System.CommandLine;

namespace RnnCounterfactual.Cli.Shell;

/// <summary>
/// One option of a command. The parser takes every value as text, so that all messages about values come from here.
/// </summary>
/// <param name="Name">The name, without its dashes.</param>
/// <param name="Placeholder">What the value looks like; null for a switch.</param>
/// <param name="Help">What it does.</param>
internal abstract record Flag(string Name, string? Placeholder, string Help)
{
    public static readonly Flag<string?> Out = Text("out", "DIR", "The folder for the results. Default: rnncf-out.");
    public static readonly Flag<bool> NoReport = Switch(
        "no-report",
        "Write no report.html, figures or formatted tables."
    );
    public static readonly Flag<double?> Alpha = Number("alpha", "One less the confidence level. Default: 0.05.");
    public static readonly Flag<int?> Seed = Whole("seed", "Seeds every random choice. Default: 1.");
    public static readonly Flag<int?> Threads = Whole(
        "threads",
        "The most threads to use. Results do not depend on it."
    );

    /// <summary>Whether it may be given more than once.</summary>
    public bool Repeats { get; init; }

    public static Flag<bool> Switch(string name, string help) => new(name, null, help, given => given.Length > 0);

    public static Flag<string?> Text(string name, string placeholder, string help) =>
        new(name, placeholder, help, given => given.LastOrDefault());

    public static Flag<int?> Whole(string name, string help) => Value<int>(name, help);

    public static Flag<double?> Number(string name, string help) => Value<double>(name, help);

    /// <summary>A number, or one of an enumeration's choices.</summary>
    public static Flag<T?> Value<T>(string name, string help)
        where T : struct =>
        Parsed(name, ValueText.Placeholder(typeof(T)), help, text => (T)ValueText.Parse(typeof(T), text, name));

    public static Flag<T?> Parsed<T>(string name, string placeholder, string help, Func<string, T> parse)
        where T : struct => new(name, placeholder, help, given => given is [.., var last] ? parse(last) : null);

    /// <summary>Every value as it was typed.</summary>
    public static Flag<string[]> Repeated(string name, string placeholder, string help) =>
        new(name, placeholder, help, given => given) { Repeats = true };

    /// <summary>Every value, split at commas.</summary>
    public static Flag<string[]> List(string name, string placeholder, string help) =>
        new(name, placeholder, help, ValueText.Split) { Repeats = true };

    /// <summary>Values of the form NAME=VALUE.</summary>
    public static Flag<Dictionary<string, string>> Pairs(string name, string placeholder, string help) =>
        new(name, placeholder, help, given => ValueText.Pairs(given, name)) { Repeats = true };

    public Option Build()
    {
        if (Placeholder is null)
            return new Option<bool>($"--{Name}") { Description = Help, Arity = ArgumentArity.Zero };
        ArgumentArity once = Placeholder == ValueText.YesOrNo ? ArgumentArity.ZeroOrOne : ArgumentArity.ExactlyOne;
        return new Option<string[]>($"--{Name}")
        {
            Description = Help,
            HelpName = Placeholder,
            CustomParser = _ => [],
            Arity = Repeats ? ArgumentArity.OneOrMore : once,
        };
    }
}

/// <summary>A flag with the type of its value.</summary>
/// <param name="Name">The name, without its dashes.</param>
/// <param name="Placeholder">What the value looks like; null for a switch.</param>
/// <param name="Help">What it does.</param>
/// <param name="Read">Its value, from what was typed for it, which may be nothing.</param>
internal sealed record Flag<T>(string Name, string? Placeholder, string Help, Func<string[], T> Read)
    : Flag(Name, Placeholder, Help);
