namespace RnnCounterfactual;

/// <summary>An R vector or list with its attributes. An item is null (NA), a double, a string or another object.</summary>
internal sealed record RObject(object?[] Items, Dictionary<string, RObject> Attributes)
{
    public static RObject Of(params object?[] items) => new(items, []);

    public string[] Names => Strings("names");

    public RObject? this[string name] => Array.IndexOf(Names, name) is var k and >= 0 ? Items.ElementAtOrDefault(k) as RObject : null;

    public string[] Strings(string attribute) => Attributes.TryGetValue(attribute, out RObject? value) ? Array.ConvertAll(value.Items, v => v as string ?? "") : [];

    public bool Is(string rClass) => Strings("class").Contains(rClass);
}
