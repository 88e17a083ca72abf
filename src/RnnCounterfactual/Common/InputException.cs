using System.Diagnostics.CodeAnalysis;

namespace RnnCounterfactual;

/// <summary>The data or the settings cannot be used. The message names the cause and what to do.</summary>
public sealed class InputException(string message, Exception? inner = null) : Exception(message, inner)
{
    /// <summary>The setting that would settle the matter, such as "bandwidth", if there is one.</summary>
    public string? Setting { get; init; }

    /// <summary>Throws unless the condition holds.</summary>
    public static void Unless([DoesNotReturnIf(false)] bool condition, string message, string? setting = null)
    {
        if (!condition)
            throw new InputException(message) { Setting = setting };
    }
}
