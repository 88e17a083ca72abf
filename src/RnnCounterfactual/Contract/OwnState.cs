using System.Collections;
using System.Reflection;
using RnnCounterfactual.Common;

namespace RnnCounterfactual.Contract;

/// <summary>Identifies a user's own estimator, of which nothing is known, by its code and by every value that it holds.</summary>
internal static class OwnState
{
    // Values that nest deeper than this probably refer to themselves.
    private const int Deepest = 12;

    private const BindingFlags OwnFields =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    /// <summary>A hash. Where some value cannot be read, it is a new one at every call, so that no kept fit matches.</summary>
    public static string Of(Method method)
    {
        Type type = method.GetType();
        List<string> parts = [$"{type.FullName} {type.Module.ModuleVersionId}"];
        if (!AddFields(parts, method, depth: 0))
            parts.Add($"{Guid.NewGuid()}");
        using var hash = new Fingerprint();
        hash.Add(parts);
        return hash.ToString();
    }

    private static bool AddFields(List<string> parts, object owner, int depth)
    {
        for (Type? type = owner.GetType(); type is not null; type = type.BaseType)
        {
            if (!type.GetFields(OwnFields).All(field => Add(parts, field.GetValue(owner), depth + 1)))
                return false;
        }
        return true;
    }

    private static bool Add(List<string> parts, object? value, int depth)
    {
        parts.Add(value?.GetType().FullName ?? "null");
        switch (value)
        {
            case null:
                return true;
            case Delegate or Pointer or nint or MemberInfo:
                return false;
            case IConvertible plain:
                parts.Add(
                    plain is DateTime time
                        ? $"{time.Ticks}"
                        : plain.ToString(System.Globalization.CultureInfo.InvariantCulture)
                );
                return true;
            case Method method when depth < Deepest && method.IsBuiltIn:
                parts.Add(method.Identity);
                return true;
            case ICollection items:
                parts.Add($"{items.Count}");
                return depth < Deepest && items.Cast<object?>().All(item => Add(parts, item, depth + 1));
            default:
                return depth < Deepest && AddFields(parts, value, depth);
        }
    }
}
