namespace RnnCounterfactual.Cli.Shell;

/// <summary>The flags that stand for the settings of methods and procedures.</summary>
internal static class SettingFlags
{
    /// <summary>A flag for each setting of one record.</summary>
    public static IEnumerable<Flag> Of(object owner) => Setting.Of(owner).Select(For);

    /// <summary>One flag for each setting that any of some records has, with help that names them.</summary>
    public static IEnumerable<Flag> Of<T>(IEnumerable<T> owners, Func<T, string> name)
        where T : class
    {
        var uses =
            from owner in owners
            from setting in Setting.Of(owner)
            group (Owner: name(owner), Setting: setting) by setting.Name;
        foreach (var shared in uses)
        {
            Setting first = shared.First().Setting;
            bool meansOneThing = shared.All(use => use.Setting.Help == first.Help);
            string help = meansOneThing ? first.Help : "Fix a tuned value; 'rnncf methods' has its meaning for each.";
            yield return For(first) with
            {
                Help = $"{help} ({Wording.List(shared.Select(use => use.Owner), 4)})",
            };
        }
    }

    /// <summary>A copy of a record, with those of its settings that the call gives.</summary>
    public static T Apply<T>(T owner, Call call)
        where T : class
    {
        foreach (Setting setting in Setting.Of(owner))
        {
            if (call.Get(For(setting)) is { } value)
                owner = setting.With(owner, value);
        }
        return owner;
    }

    /// <summary>Those of some flags that none of the owners has a setting for.</summary>
    public static IEnumerable<Flag> Unused(IEnumerable<Flag> flags, IEnumerable<object> owners) =>
        flags.ExceptBy(owners.SelectMany(Setting.Of).Select(setting => setting.Name), flag => flag.Name);

    private static Flag<object?> For(Setting setting)
    {
        object? Read(string[] given) =>
            given is [.., var last] ? ValueText.Parse(setting.Type, last, setting.Name) : null;
        return new Flag<object?>(setting.Name, ValueText.Placeholder(setting.Type), setting.Help, Read);
    }
}
