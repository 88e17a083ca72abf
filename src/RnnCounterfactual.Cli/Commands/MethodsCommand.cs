namespace RnnCounterfactual.Cli;

/// <summary>Lists each method with its settings.</summary>
internal static class MethodsCommand
{
    public static Verb Verb => new("methods", "List the methods and their settings.", "", null, () => [], call =>
    {
        foreach (var (method, summary) in Catalogue.All)
        {
            call.Print($"{method.Name}: {summary}{(method.UsesCovariates ? "; takes --covariates" : "")}");
            foreach (var ((name, property, setting), (_, value)) in SettingAttribute.Of(method).Zip(SettingText.Values(method)))
                call.Print($"    {$"--{name} {SettingText.Placeholder(property.PropertyType)}",-30}  {setting.Help}{(value is null ? "" : $" Default: {Text.Exact(value).ToLowerInvariant()}.")}");
        }
        call.Print("\nEvery method also takes --seed and --impute.");
    });
}
