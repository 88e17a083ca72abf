using System.Diagnostics.CodeAnalysis;

namespace RnnCounterfactual;

/// <summary>The data or the settings cannot be used. The message names the cause and what to do.</summary>
public sealed class InputException(string message, Exception? inner = null) : Exception(message, inner)
{
    internal static void Unless([DoesNotReturnIf(false)] bool condition, string message)
    {
        if (!condition)
            throw new InputException(message);
    }
}
