using System.CommandLine;
using System.CommandLine.Parsing;

namespace RnnCounterfactual.Cli;

/// <summary>One run of a command: its arguments, and where it writes.</summary>
internal sealed class Call
{
    private readonly Dictionary<string, string[]> given = [];
    private readonly string[] args;
    private readonly TextWriter output;
    private readonly TextWriter error;
    private readonly ProgressBar? bar;

    public Call(ParseResult parsed, string[] args, TextWriter output, TextWriter error, ProgressBar? bar, CancellationToken cancellation)
    {
        (this.args, this.output, this.error, this.bar, Cancellation) = (args, output, error, bar, cancellation);
        foreach (OptionResult option in parsed.CommandResult.Children.OfType<OptionResult>().Where(o => !o.Implicit))
            given[option.Option.Name[2..]] = option.Tokens.Count == 0 ? ["true"] : [.. option.Tokens.Select(t => t.Value)];
        Argument = parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(a => a.Tokens).FirstOrDefault()?.Value ?? "";
    }

    public string Argument { get; }

    /// <summary>Stands in for the file, where the data are built in.</summary>
    public byte[]? BuiltIn { get; private set; }

    public CancellationToken Cancellation { get; }

    public IProgress<ProgressStep>? Progress => bar;

    public Work Work => new(bar, Cancellation);

    public int Seed => Value<int>("seed") ?? 1;

    public double Alpha
    {
        get
        {
            double alpha = Value<double>("alpha") ?? 0.05;
            Stats.CheckAlpha(alpha);
            return alpha;
        }
    }

    /// <summary>The command line, quoted for a POSIX shell, so that every argument stays text.</summary>
    public string CommandLine => string.Join(' ', args.Prepend("rnncf").Select(a =>
        a.Length > 0 && a.All(c => char.IsAsciiLetterOrDigit(c) || "-_./,:+=".Contains(c)) && a[0] != '=' ? a : $"'{a.Replace("'", @"'\''", StringComparison.Ordinal)}'"));

    /// <summary>Every flag given, with its last value.</summary>
    public Dictionary<string, string> Given => given.ToDictionary(g => g.Key, g => g.Value[^1]);

    public string? this[string flag] => given.GetValueOrDefault(flag)?[^1];

    /// <summary>Reads built-in data under flags that the user did not have to type.</summary>
    public void UseBuiltIn(byte[] data, params (string Flag, string Value)[] flags)
    {
        BuiltIn = data;
        foreach (var (flag, value) in flags)
            given.TryAdd(flag, [value]);
    }

    public bool Has(string flag) => given.ContainsKey(flag);

    public string Required(string flag) => this[flag] ?? throw new InputException($"--{flag} is required. See 'rnncf {args[0]} --help'.");

    public string[] All(string flag) => given.GetValueOrDefault(flag, []);

    /// <summary>Every value of a flag, split at commas.</summary>
    public string[] List(string flag) => [.. All(flag).SelectMany(v => v.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)).Distinct()];

    public T? Value<T>(string flag) where T : struct => this[flag] is { } text ? SettingText.Parse<T>(text, flag) : null;

    /// <summary>Refuses flags that would have no effect.</summary>
    public void Refuse(string reason, params IEnumerable<string> flags)
    {
        if (flags.FirstOrDefault(Has) is { } flag)
            throw new InputException($"--{flag} {reason}");
    }

    public void Print(string text)
    {
        bar?.Clear();
        output.WriteLine(text);
    }

    public void Warn(IEnumerable<string> warnings) => Note(warnings.Select(w => $"warning: {w}"));

    public void Note(params IEnumerable<string> lines)
    {
        bar?.Clear();
        foreach (string line in lines)
            error.WriteLine(Text.Plain(line));
    }
}
