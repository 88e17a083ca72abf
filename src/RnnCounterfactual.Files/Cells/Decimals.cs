using System.Globalization;
using System.Numerics;

namespace RnnCounterfactual.Files.Cells;

/// <summary>Decimals of any width, in which databases keep both amounts and long identifiers.</summary>
internal static class Decimals
{
    // The widest decimal has 76 digits, so a point further away than this comes from a damaged file.
    private const int MostPlaces = 100;

    /// <summary>The cell for some digits, of which so many follow the point.</summary>
    public static object Cell(BigInteger digits, int places)
    {
        if (places is > MostPlaces or < -MostPlaces)
            throw new InvalidDataException($"a decimal claims to have {places} places");
        if (places < 0)
            return Cell(digits * BigInteger.Pow(10, -places), 0);

        string padded = BigInteger.Abs(digits).ToString(CultureInfo.InvariantCulture).PadLeft(places + 1, '0');
        return Sheet.FromDigits($"{(digits.Sign < 0 ? "-" : "")}{padded[..^places]}.{padded[^places..]}");
    }
}
