namespace RnnCounterfactual.Files;

/// <summary>
/// Limits on what is read. They sit well above real use: 5,000 units by 500 periods are 2.5 million cells.
/// </summary>
internal static class Limits
{
    public const int Bytes = 1 << 30;
    public const long TableCells = 100_000_000;
    public const long PanelCells = 50_000_000;
    public const int Columns = 50_000;

    /// <summary>
    /// Past 32 MB, compressed data may not expand more than 200-fold. Real tables reach about 20-fold.
    /// </summary>
    public static void CheckExpansion(string name, long packed, long unpacked) =>
        InputException.Unless(
            unpacked <= Bytes && (unpacked <= 32 << 20 || unpacked <= 200 * packed),
            $"'{name}' expands beyond the limit of 1 GB, or of 200 times its size. "
                + "If it is real data, unpack it and keep only the columns that you need."
        );

    public static void CheckTable(string name, long rows, long columns)
    {
        if (rows < 0 || columns is < 0 or > Columns || rows > TableCells / Math.Max(columns, 1))
            throw TooLarge(name, rows, columns);
    }

    public static InputException TooLarge(string name, long rows, long columns) =>
        new(
            $"'{name}' claims {Wording.Count(rows, "row")} by {Wording.Count(columns, "column")}, beyond "
                + "the limit of 100 million cells or 50,000 columns. It is damaged, or holds more than is needed."
        );
}
