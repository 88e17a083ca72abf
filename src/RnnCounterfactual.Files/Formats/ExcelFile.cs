using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>Reads one sheet of an .xlsx or .xls workbook.</summary>
internal static class ExcelFile
{
    public static Sheet Read(byte[] bytes, string name, string? wanted, string[] expected)
    {
        var sheets = Load(bytes, name);
        InputException.Unless(sheets.Count > 0, $"The workbook '{name}' is empty.");
        int Score(Worksheet sheet) =>
            sheet.Rows.Take(HeaderSearch.Depth).Max(row => HeaderSearch.Matches(row.Cells, expected));
        int best = sheets.Max(Score);
        bool Fits(Worksheet sheet) =>
            wanted is null ? Score(sheet) == best : sheet.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase);
        List<Worksheet> fitting = sheets.FindAll(Fits);
        InputException.Unless(
            fitting.Count > 0,
            $"{name}: {Wording.Unknown("sheet with data called", wanted ?? "", sheets.Select(s => s.Name))}"
        );
        InputException.Unless(
            fitting.Count == 1,
            $"Several sheets of '{name}' could hold the data: {Wording.List(fitting.Select(s => s.Name))}. "
                + "Choose one with --sheet."
        );
        return HeaderSearch.Table(name, fitting[0].Rows, expected) with
        {
            Description = $"Excel workbook, sheet '{fitting[0].Name}'",
        };
    }

    private static List<Worksheet> Load(byte[] bytes, string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            if (bytes[0] == 'P')
            {
                using var zip = new ZipArchive(new MemoryStream(bytes));
                Limits.CheckExpansion(name, bytes.Length, zip.Entries.Sum(e => Math.Min(e.Length, int.MaxValue)));
            }
            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(new MemoryStream(bytes));
            List<Worksheet> sheets = [];
            do
            {
                Limits.CheckTable(name, reader.RowCount, reader.FieldCount);
                List<SheetRow> rows = [];
                for (int line = 1; reader.Read(); line++)
                {
                    object?[] row = Vec.Of(reader.FieldCount, c => Cell(reader, c));
                    if (Array.Exists(row, cell => cell is not null))
                        rows.Add(new SheetRow(line, row));
                }
                if (rows.Count > 0)
                    sheets.Add(new Worksheet(reader.Name, rows));
            } while (reader.NextResult());
            return sheets;
        }
        catch (Exception e) when (e is not InputException)
        {
            throw new InputException(
                $"'{name}' is not an Excel workbook that can be read ({e.Message}). "
                    + "If it is a zip archive, unpack it; if it has a password, remove it.",
                e
            );
        }
    }

    /// <summary>A code that is stored as a number but shown with leading zeros keeps them as a label.</summary>
    private static object? Cell(IExcelDataReader reader, int column)
    {
        object? value = reader.GetValue(column);
        if (value is not double code || !double.IsInteger(code))
            return Sheet.Clean(value);
        string format = reader.GetNumberFormatString(column) ?? "";
        bool padsWithZeros = format.Length > 1 && format.All(c => c == '0');
        return padsWithZeros
            ? new Labelled(code, code.ToString(format, System.Globalization.CultureInfo.InvariantCulture))
            : code;
    }

    private sealed record Worksheet(string Name, List<SheetRow> Rows);
}
