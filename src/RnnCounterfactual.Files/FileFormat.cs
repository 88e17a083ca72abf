namespace RnnCounterfactual;

/// <summary>
/// Settles what a file leaves open. Everything is detected where it can be, and nothing ambiguous is guessed.
/// </summary>
public sealed record FileFormat
{
    /// <summary>The field separator of a text file.</summary>
    public char? Separator { get; init; }

    /// <summary>The decimal mark, '.' or ','.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>The encoding of a text file, such as "windows-1250".</summary>
    public string? Encoding { get; init; }

    /// <summary>Whether dates such as 01/02/2005 put the day first.</summary>
    public bool? DayFirst { get; init; }

    /// <summary>The sheet of a workbook.</summary>
    public string? Sheet { get; init; }
}
