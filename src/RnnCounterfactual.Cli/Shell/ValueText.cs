using System.Globalization;

namespace RnnCounterfactual.Cli.Shell;

/// <summary>Reads the values of flags.</summary>
internal static class ValueText
{
    public const string YesOrNo = "true|false";

    /// <summary>What a value of some type looks like, for help.</summary>
    public static string Placeholder(Type type) =>
        Type.GetTypeCode(type) switch
        {
            _ when type.IsEnum => string.Join('|', Choices(type)),
            TypeCode.Boolean => YesOrNo,
            TypeCode.Int32 => "N",
            TypeCode.Double => "X",
            _ => "X,...",
        };

    public static string[] Choices(Type type) => Array.ConvertAll(Enum.GetNames(type), Wording.Kebab);

    public static InputException Needs(string flag, string what, string text) =>
        new($"--{flag} needs {what}, not '{text}'.");

    public static object Parse(Type type, string text, string flag) =>
        Type.GetTypeCode(type) switch
        {
            _ when type.IsEnum => Choice(type, text, flag),
            TypeCode.Boolean => Boolean(text, flag),
            TypeCode.Int32 => int.TryParse(text, CultureInfo.InvariantCulture, out int whole)
                ? whole
                : throw Needs(flag, "a whole number", text),
            TypeCode.Double => Number(text, flag),
            _ => Array.ConvertAll(text.Split(','), part => Number(part, flag)),
        };

    public static double Number(string text, string flag)
    {
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        return isNumber && double.IsFinite(number) ? number : throw Needs(flag, "a number, with a decimal point", text);
    }

    public static string[] Split(string[] given)
    {
        const StringSplitOptions Tidy = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
        return [.. given.SelectMany(text => text.Split(',', Tidy)).Distinct()];
    }

    public static Dictionary<string, string> Pairs(string[] given, string flag)
    {
        Dictionary<string, string> pairs = [];
        foreach (string pair in given)
        {
            if (
                pair.Split('=', 2, StringSplitOptions.TrimEntries) is not [var name, var value]
                || !pairs.TryAdd(name, value)
            )
                throw Needs(flag, "NAME=VALUE, each name once", pair);
        }
        return pairs;
    }

    private static object Choice(Type type, string text, string flag)
    {
        int position = Array.IndexOf(Choices(type), text.ToLowerInvariant());
        return position >= 0
            ? Enum.GetValues(type).GetValue(position)!
            : throw Needs(flag, $"one of {Wording.List(Choices(type))}", text);
    }

    private static bool Boolean(string text, string flag) =>
        text.ToLowerInvariant() switch
        {
            "true" or "yes" or "t" or "y" or "1" or "1.0" => true,
            "false" or "no" or "f" or "n" or "0" or "0.0" => false,
            _ => throw Needs(flag, "true or false", text),
        };
}
