using System.CommandLine;

namespace RnnCounterfactual.Cli;

/// <summary>One option of a command. Every value is taken as text, so that all messages about values come from one place.</summary>
/// <param name="Name">The name, without its dashes.</param>
/// <param name="Value">What the value looks like; null for a switch.</param>
/// <param name="Help">What it does.</param>
/// <param name="Repeats">Whether it may be given more than once.</param>
internal sealed record Flag(string Name, string? Value, string Help, bool Repeats = false)
{
    public static readonly Flag Out = new("out", "DIR", "The folder for the results. Default: rnncf-out.");
    public static readonly Flag NoReport = new("no-report", null, "Write no report.html, figures or formatted tables.");
    public static readonly Flag Alpha = new("alpha", "X", "One less the level of the intervals. Default: 0.05.");
    public static readonly Flag Seed = new("seed", "N", "Seeds every random choice. Default: 1.");

    /// <summary>One flag for each setting that any of these records has.</summary>
    public static IEnumerable<Flag> ForSettings(IEnumerable<(string Name, object Owner)> owners) =>
        owners.SelectMany(o => SettingAttribute.Of(o.Owner).Select(s => (Owner: o.Name, s))).GroupBy(x => x.s.Name).Select(g =>
        {
            string help = g.DistinctBy(x => x.s.Setting.Help).Count() > 1 ? "Fix a tuned value; 'rnncf methods' has its meaning for each." : g.First().s.Setting.Help;
            return new Flag(g.Key, SettingText.Placeholder(g.First().s.Property.PropertyType), g.First().Owner == "" ? help : $"{help} ({Text.List(g.Select(x => x.Owner), 4)})");
        });

    public Option Build() => Value is null ? new Option<bool>("--" + Name) { Description = Help, Arity = ArgumentArity.Zero } : new Option<string[]>("--" + Name)
    {
        Description = Help,
        HelpName = Value,
        CustomParser = _ => [],
        Arity = Repeats ? ArgumentArity.OneOrMore : Value == "true|false" ? ArgumentArity.ZeroOrOne : ArgumentArity.ExactlyOne,
    };
}
