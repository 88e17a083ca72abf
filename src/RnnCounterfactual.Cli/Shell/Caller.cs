using System.Text.RegularExpressions;

namespace RnnCounterfactual.Cli.Shell;

/// <summary>Who runs the tool: a shell, or the Python or R package. Messages name options as that caller does.</summary>
/// <param name="Language">"python" or "r"; null for a shell.</param>
/// <param name="Line">The call that reproduces the run, in that language.</param>
internal sealed partial record Caller(string? Language = null, string? Line = null)
{
    /// <summary>The packages say who they are in the environment, since that changes no result.</summary>
    public static Caller FromEnvironment() =>
        Environment.GetEnvironmentVariable("RNNCF_CALLER") is ("python" or "r") and var language
            ? new(language, Environment.GetEnvironmentVariable("RNNCF_CALL") is { Length: > 0 } line ? line : null)
            : new();

    /// <summary>A message with the libraries' settings, and the tool's flags, in the caller's spelling.</summary>
    public string Reword(string message)
    {
        if (Language is null)
            return NamedSetting().Replace(message, match => $"--{match.Groups[1]} {match.Groups[2]}".TrimEnd());

        string Assigned(Match match) =>
            Argument(match.Groups[1].Value) + (match.Groups[2].Success ? Assignment(match.Groups[2].Value) : "");
        string flagless = Flag().Replace(message, Assigned);
        string settled = NamedSetting().Replace(flagless, Assigned);
        return HelpCommand().Replace(settled, Language == "r" ? "flags(\"$1\")" : "rnncf.flags(\"$1\")");
    }

    /// <summary>Flags, each followed by its value, as the arguments of a function.</summary>
    public string Arguments(string[] flags) =>
        string.Join(", ", flags.Chunk(2).Select(pair => Argument(pair[0].TrimStart('-')) + Assignment(pair[1])));

    private string Argument(string flag) => Language == "python" && flag == "from" ? "from_" : flag.Replace('-', '_');

    private string Assignment(string value) =>
        (Language == "r" ? " = " : "=") + $"\"{value.Replace(@"\", @"\\").Replace("\"", "\\\"")}\"";

    [GeneratedRegex(@"[Tt]he setting '([a-z-]+)'(?: = ([^\s;]*[^\s.,;]))?")]
    private static partial Regex NamedSetting();

    /// <summary>A flag, with the placeholder that may follow it.</summary>
    [GeneratedRegex(@"(?<=^|[\s('])--(?!help)([a-z][a-z-]*)(?: ([A-Z][A-Z,=]+)\b)?")]
    private static partial Regex Flag();

    [GeneratedRegex("'rnncf ([a-z]+) --help(?:-all)?'")]
    private static partial Regex HelpCommand();
}
