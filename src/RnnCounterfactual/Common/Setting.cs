using System.Reflection;
using RnnCounterfactual.Common;

namespace RnnCounterfactual;

/// <summary>
/// One setting of a method or a procedure, for programs that list settings or take them from their users.
/// </summary>
public sealed class Setting
{
    private readonly PropertyInfo property;
    private readonly SettingAttribute description;

    private Setting(PropertyInfo property, SettingAttribute description)
    {
        this.property = property;
        this.description = description;
    }

    /// <summary>Its name in messages and outputs, such as "max-rank".</summary>
    public string Name => Wording.Kebab(property.Name);

    /// <summary>What it does, in a sentence.</summary>
    public string Help => description.Help;

    /// <summary>The type of its values: a number, a list of numbers, a switch or an enumeration.</summary>
    public Type Type => Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;

    /// <summary>The settings that a method or a procedure has.</summary>
    public static IReadOnlyList<Setting> Of(object owner)
    {
        List<Setting> settings = [];
        foreach (PropertyInfo property in owner.GetType().GetProperties())
        {
            if (property.GetCustomAttribute<SettingAttribute>() is { } description)
                settings.Add(new Setting(property, description));
        }
        return settings;
    }

    /// <summary>Its value in an owner, with a choice or a list as text; null where it is left to the data.</summary>
    public object? ValueIn(object owner) =>
        property.GetValue(owner) switch
        {
            Enum choice => Wording.Kebab(choice.ToString()),
            IReadOnlyList<double> { Count: 0 } => null,
            IReadOnlyList<double> list => string.Join(',', list.Select(x => Wording.Exact(x))),
            var value => value,
        };

    /// <summary>A copy of the owner with another value.</summary>
    /// <exception cref="InputException">The value is out of range.</exception>
    public T With<T>(T owner, object value)
        where T : class
    {
        // Owners are records, and this is the method behind their "with" expressions.
        MethodInfo clone = owner.GetType().GetMethod("<Clone>$")!;
        var copy = (T)clone.Invoke(owner, null)!;
        property.SetValue(copy, value);
        CheckRange(copy);
        return copy;
    }

    /// <summary>Refuses an owner with any setting out of range.</summary>
    internal static void Check(object owner)
    {
        foreach (Setting setting in Of(owner))
            setting.CheckRange(owner);
    }

    private void CheckRange(object owner)
    {
        double? number = property.GetValue(owner) switch
        {
            int whole => whole,
            double real => real,
            _ => null,
        };
        if (number is not { } value)
            return;
        if (double.IsFinite(value) && value >= description.Min && value <= description.Max)
            return;

        string least = Wording.Short(description.Min);
        string range = double.IsFinite(description.Max)
            ? $"between {least} and {Wording.Short(description.Max)}"
            : $"at least {least}";
        throw new InputException($"The setting '{Name}' must be {range}; it is {Wording.Short(value)}.");
    }
}
