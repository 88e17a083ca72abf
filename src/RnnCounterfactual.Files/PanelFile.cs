namespace RnnCounterfactual;

/// <summary>
/// Reads panels from delimited text (also gzipped), Excel, Parquet, Arrow, JSON, Stata, SPSS and R files. The path "-" is standard
/// input.
/// </summary>
public static class PanelFile
{
    /// <summary>Reads a long table with a column of 0/1, true/false or yes/no for the treatment.</summary>
    /// <exception cref="InputException">
    /// The file cannot be read as such a panel. The message names the row and column.
    /// </exception>
    public static Panel Read(string path, string unit, string time, string outcome, string treated) =>
        Read(path, new PanelColumns(unit, time, outcome) { Treated = treated });

    /// <summary>Reads a panel in any layout.</summary>
    /// <exception cref="InputException">
    /// The file cannot be read as such a panel. The message names the row and column.
    /// </exception>
    public static Panel Read(string path, PanelColumns columns) => Open(path, columns).Build();

    /// <summary>
    /// Reads one panel for each value of the column <paramref name="group"/>, all with the same units, periods and
    /// treatment.
    /// </summary>
    public static IReadOnlyDictionary<string, Panel> ReadGroups(string path, PanelColumns columns, string group) =>
        Open(path, columns).BuildGroups(group);

    private static PanelSource Open(string path, PanelColumns columns) =>
        new(
            DataFile.Read(
                path,
                columns.Format,
                [.. new[] { columns.Unit, columns.Time, columns.Outcome }.Where(name => name != "")]
            ),
            columns
        );
}
