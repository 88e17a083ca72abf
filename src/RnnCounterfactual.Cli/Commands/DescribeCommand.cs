using System.Text;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>Lists the commands and their flags as JSON. The Python and R packages learn them from here.</summary>
internal static class DescribeCommand
{
    // Raised when the packages come to need something that earlier tools lack.
    private const int Interface = 1;

    public static Verb Verb =>
        new("describe", "List the commands and their flags as JSON, for programs.", "", null, () => [], Run);

    private static void Run(Call call)
    {
        static JsonFields Of(Verb verb) =>
            new(verb.AllFlags().Select(flag => KeyValuePair.Create<string, object?>(flag.Name, Described(flag))));
        JsonFields description = new()
        {
            ["version"] = App.Version,
            ["interface"] = Interface,
            ["commands"] = new JsonFields(
                App.Verbs.Select(verb => KeyValuePair.Create<string, object?>(verb.Name, Of(verb)))
            ),
        };
        call.Screen.Output.Write(Encoding.UTF8.GetString(JsonText.Of(description)));
    }

    private static JsonFields Described(Flag flag) =>
        new()
        {
            ["kind"] =
                flag.Placeholder is null ? "switch"
                : flag.Repeats ? "repeated"
                : "single",
            ["value"] = flag.Placeholder,
            ["help"] = flag.Help,
        };
}
