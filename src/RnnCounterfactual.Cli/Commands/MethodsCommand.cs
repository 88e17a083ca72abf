using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>Lists each method with its settings.</summary>
internal static class MethodsCommand
{
    public static Verb Verb => new("methods", "List the methods and their settings.", "", null, () => [], Run);

    private static void Run(Call call)
    {
        foreach (var (method, summary) in Catalogue.All)
        {
            call.Screen.Print($"{method.Name}: {summary}{(method.TakesCovariates() ? "; takes --covariates" : "")}");
            foreach (Setting setting in Setting.Of(method))
            {
                string usage = $"--{setting.Name} {ValueText.Placeholder(setting.Type)}";
                string usual = setting.ValueIn(method) is { } value
                    ? $" Default: {Wording.Exact(value).ToLowerInvariant()}."
                    : "";
                call.Screen.Print($"    {usage, -30}  {setting.Help}{usual}");
            }
        }
        call.Screen.Print("", "Every method also takes --seed and --impute.");
    }
}
