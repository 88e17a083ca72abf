using System.Globalization;

namespace RnnCounterfactual.Cli;

/// <summary>Reads and writes the settings of methods and procedures as text.</summary>
internal static class SettingText
{
    public static IEnumerable<(string Name, object? Value)> Values(object owner) => SettingAttribute.Of(owner).Select(s => (s.Name, Plain(s.Property.GetValue(owner))));

    /// <summary>A copy of a record with those of the given settings that it has.</summary>
    public static T With<T>(T owner, IReadOnlyDictionary<string, string> given) where T : class
    {
        var copy = (T)owner.GetType().GetMethod("<Clone>$")!.Invoke(owner, null)!;
        foreach (var (name, property, _) in SettingAttribute.Of(owner))
        {
            if (given.TryGetValue(name, out string? text))
                property.SetValue(copy, Parse(property.PropertyType, text, name));
        }
        SettingAttribute.Check(copy);
        return copy;
    }

    public static T Parse<T>(string text, string flag) => (T)Parse(typeof(T), text, flag);

    public static string[] Choices(Type type) => Array.ConvertAll(Enum.GetNames(type), Text.Kebab);

    /// <summary>What a flag's value looks like, for help.</summary>
    public static string Placeholder(Type type) => (Nullable.GetUnderlyingType(type) ?? type) switch
    {
        { IsEnum: true } t => string.Join('|', Choices(t)),
        var t => t == typeof(bool) ? "true|false" : t == typeof(int) ? "N" : t == typeof(double) ? "X" : "X,...",
    };

    private static object? Plain(object? value) => value switch
    {
        Enum choice => Text.Kebab(choice.ToString()),
        IReadOnlyList<double> list => list.Count == 0 ? null : string.Join(',', list.Select(x => Text.Exact(x))),
        _ => value,
    };

    private static object Parse(Type type, string text, string flag)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        InputException Needs(string what) => new($"--{flag} needs {what}, not '{text}'.");
        if (type.IsEnum)
            return Array.IndexOf(Choices(type), text.ToLowerInvariant()) is var k and >= 0 ? Enum.GetValues(type).GetValue(k)! : throw Needs($"one of {Text.List(Choices(type))}");
        if (type == typeof(bool))
            return TreatmentReader.Flag(text) ?? throw Needs("true or false");
        if (type == typeof(int))
            return int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out int whole) ? whole : throw Needs("a whole number");
        double Number(string part) => double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double x) && double.IsFinite(x) ? x : throw Needs("a number, with a decimal point");
        return type == typeof(double) ? Number(text) : Array.ConvertAll(text.Split(','), Number);
    }
}
