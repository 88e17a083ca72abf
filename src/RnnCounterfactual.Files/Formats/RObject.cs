using RnnCounterfactual.Files.Formats;

namespace RnnCounterfactual;

/// <summary>An R vector or list with its attributes, for data that are not a data frame.</summary>
/// <param name="Items">Each is null (NA), a double, a string or another object.</param>
/// <param name="Attributes">Such as names, dim and class.</param>
public sealed record RObject(object?[] Items, Dictionary<string, RObject> Attributes)
{
    internal string[] Names => Strings("names");

    /// <summary>The element of a list with this name, or null.</summary>
    public RObject? this[string name] => Items.ElementAtOrDefault(Array.IndexOf(Names, name)) as RObject;

    /// <summary>Reads the content of an .rds file, under a name for messages.</summary>
    public static RObject Read(byte[] content, string name) =>
        RdsFile.Read(Packing.Unpacked(content, name), name, encoding: null);

    internal static RObject Of(params object?[] items) => new(items, []);

    internal string[] Strings(string attribute) =>
        Attributes.TryGetValue(attribute, out RObject? value)
            ? Array.ConvertAll(value.Items, item => item as string ?? "")
            : [];

    internal bool Is(string rClass) => Strings("class").Contains(rClass);
}
