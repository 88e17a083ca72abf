using System.Globalization;
using System.Runtime.CompilerServices;

namespace RnnCounterfactual.Files.Values;

/// <summary>Reads a number that has only a sign, digits, a point and an exponent.</summary>
internal static class PlainNumber
{
    // So many digits, and ten to that power, are exact as doubles. One division then rounds rightly (Clinger 1990).
    private const int ExactDigits = 15;

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>NaN for any other text.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Parse(ReadOnlySpan<byte> text)
    {
        bool isNegative = text is [(byte)'-', ..];
        ReadOnlySpan<byte> body = isNegative ? text[1..] : text;
        if (body.Length is 0 or > ExactDigits || body is [(byte)'.'])
            return InFull(text);

        long digits = 0;
        int decimals = -1;
        for (int k = 0; k < body.Length; k++)
        {
            if (char.IsAsciiDigit((char)body[k]))
                digits = 10 * digits + (body[k] - '0');
            else if (body[k] == '.' && decimals < 0)
                decimals = body.Length - 1 - k;
            else
                return InFull(text);
        }
        double size = digits / PowersOfTen[Math.Max(decimals, 0)];
        return isNegative ? -size : size;
    }

    private static double InFull(ReadOnlySpan<byte> text) =>
        double.TryParse(text, NumberText.Plain, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : double.NaN;
}
