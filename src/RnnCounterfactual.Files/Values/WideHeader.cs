using System.Text.RegularExpressions;
using RnnCounterfactual.Files.Periods;

namespace RnnCounterfactual.Files.Values;

/// <summary>A header that names a period, perhaps beside a variable's name, as in "gdp2005".</summary>
/// <param name="Stub">The variable's name; empty if there is none.</param>
/// <param name="Period">The period.</param>
internal sealed partial record WideHeader(string Stub, string Period)
{
    private const int LongestHeader = 200;

    public Grain? Grain =>
        NumberText.ParseEither(LabelParts.Unmarked(Period)) is { } number
        && !(double.IsInteger(number) && number is >= 1000 and < 3000)
            ? null
            : Spelling.Guess(Period)?.Grain;

    /// <summary>Whether the period is on the calendar, and no mere number.</summary>
    public bool IsDate => Grain is not null;

    /// <summary>Null if the header names no period.</summary>
    public static WideHeader? Of(string header)
    {
        if (header.Length > LongestHeader)
            return null;
        if (Spelling.Recognises(header) && !LetterAndNumber().IsMatch(header))
            return new WideHeader("", header);

        // The longest period wins, whether it follows the stub or leads it.
        int[] cuts = [.. Boundary().Matches(header).Select(match => match.Index)];
        IEnumerable<WideHeader> candidates = cuts.Select(cut => Trimmed(header[..cut], header[cut..]))
            .Concat(cuts.Select(cut => Trimmed(header[cut..], header[..cut])).Where(leading => leading.IsDate));
        return candidates
            .Where(split => split.Stub.Any(char.IsLetter) && Spelling.Recognises(split.Period))
            .MaxBy(split => (split.IsDate, split.Period.Length));
    }

    private static WideHeader Trimmed(string stub, string period) =>
        new(stub.Trim(' ', '_', '.', '-', ':'), period.Trim(' ', '_', '.', '-', ':'));

    /// <summary>R writes X before a header that is a number, and x and y are also common names of variables.</summary>
    [GeneratedRegex("^[xXyY][_.]?[0-9]")]
    private static partial Regex LetterAndNumber();

    [GeneratedRegex(@"(?<=\p{L})(?=[0-9])|(?<=[0-9])(?=\p{L})|[ _.:-]")]
    private static partial Regex Boundary();
}
