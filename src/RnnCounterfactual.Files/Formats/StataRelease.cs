namespace RnnCounterfactual.Files.Formats;

/// <summary>The widths, in bytes, that differ between Stata's formats.</summary>
internal readonly record struct StataRelease(int Number)
{
    /// <summary>From format 117 on, each section stands between tags.</summary>
    public bool IsTagged => Number >= 117;

    public bool IsKnown =>
        Number is (>= 102 and <= 105) or 108 or 110 or 111 or (>= 113 and <= 115) or (>= 117 and <= 121);

    public int Name =>
        Number switch
        {
            >= 118 => 129,
            > 108 => 33,
            _ => 9,
        };

    public int Format =>
        Number switch
        {
            >= 118 => 57,
            > 113 => 49,
            > 104 => 12,
            _ => 7,
        };

    /// <summary>The label of a variable and, before the tags, of the data.</summary>
    public long Label =>
        Number switch
        {
            >= 118 => 321,
            > 105 => 81,
            _ => 32,
        };

    public int TimeStamp => Number > 104 ? 18 : 0;

    public int VariableIndex => Number is 119 or 121 ? 4 : 2;

    public int RowCount =>
        Number switch
        {
            >= 118 => 8,
            > 102 => 4,
            _ => 2,
        };

    /// <summary>
    /// Each whole type keeps its largest values for the missing codes: 27 from format 113 on, and one before.
    /// </summary>
    public int MissingCodes => Number >= 113 ? 27 : 1;

    /// <summary>The smallest double that stands for a missing value.</summary>
    public double MissingDouble => Math.Pow(2, Number > 105 ? 1023 : 333);
}
