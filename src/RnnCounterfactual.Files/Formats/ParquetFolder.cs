using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>Reads a folder of Parquet files as one table. A subfolder named as year=2005 adds that column.</summary>
internal static class ParquetFolder
{
    // What Hive, Spark and Arrow call the folder of a missing value.
    private const string NoValue = "__HIVE_DEFAULT_PARTITION__";

    public static Sheet Read(string folder)
    {
        string[] Steps(string file) => Path.GetRelativePath(folder, file).Split(Path.DirectorySeparatorChar);
        string[] files =
        [
            .. Directory
                .EnumerateFiles(
                    folder,
                    "*",
                    new EnumerationOptions { RecurseSubdirectories = true, IgnoreInaccessible = false }
                )
                .Where(file =>
                    Path.GetExtension(file) is ".parquet" or ".pq" && !Steps(file).Any(step => step[0] is '.' or '_')
                )
                .Order(StringComparer.Ordinal),
        ];
        InputException.Unless(files.Length > 0, $"'{folder}' is a folder without Parquet files, and a file is needed.");

        List<Sheet> parts = [];
        long rows = 0;
        foreach (string file in files)
        {
            parts.Add(Steps(file)[..^1].Aggregate(ParquetFile.Read(SheetReader.Load(file), file), WithPartition));
            rows += parts[^1].RowCount;
            Limits.CheckTable(folder, rows, parts[^1].Headers.Length);
            string[] differing =
            [
                .. parts[0].Headers.Except(parts[^1].Headers),
                .. parts[^1].Headers.Except(parts[0].Headers),
            ];
            InputException.Unless(
                differing.Length == 0,
                $"'{file}' and '{files[0]}' differ in the columns {Wording.List(differing, 10)}."
            );
        }

        CellColumn Stacked(string header) =>
            new ValueColumn([
                .. parts.SelectMany(part =>
                    Vec.Of(part.RowCount, row => part.Columns[Array.IndexOf(part.Headers, header)][row])
                ),
            ]);
        return new Sheet(
            folder,
            parts[0].Headers,
            Array.ConvertAll(parts[0].Headers, Stacked),
            Vec.Of((int)rows, row => row + 1)
        )
        {
            Description = Wording.Count(files.Length, "Parquet file"),
            Categories = parts[0].Categories,
            Warnings = parts[0].Warnings,
        };
    }

    private static Sheet WithPartition(Sheet part, string subfolder)
    {
        if (subfolder.Split('=', 2) is not [var column, var value] || part.Headers.Contains(column))
            return part;
        object? cell = value == NoValue ? null : Sheet.Clean(Uri.UnescapeDataString(value));
        return part.Adding(column, new ValueColumn(Vec.Of(part.RowCount, _ => cell)));
    }
}
