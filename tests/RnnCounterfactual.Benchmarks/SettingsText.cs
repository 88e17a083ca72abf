using RnnCounterfactual.Cli;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Benchmarks;

/// <summary>Methods and procedures from text such as "encoder-decoder:epochs=0:pretrained=false".</summary>
internal static class SettingsText
{
    public static Method Method(string text) => With(Catalogue.Find(text.Split(':')[0]), text);

    public static T With<T>(T owner, string text)
        where T : class
    {
        foreach (var (name, value) in ValueText.Pairs(text.Split(':')[1..], "settings"))
        {
            Setting setting = Setting.Of(owner).Single(candidate => candidate.Name == name);
            owner = setting.With(owner, ValueText.Parse(setting.Type, value, name));
        }
        return owner;
    }
}
