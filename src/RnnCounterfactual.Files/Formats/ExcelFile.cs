using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace RnnCounterfactual;

/// <summary>Reads one sheet of an .xlsx or .xls workbook.</summary>
internal static class ExcelFile
{
    public static Sheet Read(byte[] bytes, string name, string? wanted, string[] expected)
    {
        var sheets = Load(bytes, name);
        InputException.Unless(sheets.Count > 0, $"The workbook '{name}' is empty.");
        int Score((string Name, List<(int Line, object?[] Cells)> Rows) sheet) => sheet.Rows.Take(60).Max(r => HeaderSearch.Matches(r.Cells, expected));
        int best = sheets.Max(Score);
        var fitting = sheets.FindAll(s => wanted is null ? Score(s) == best : s.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase));
        InputException.Unless(fitting.Count > 0, $"{name}: {Text.Unknown("sheet with data called", wanted ?? "", sheets.Select(s => s.Name))}");
        InputException.Unless(fitting.Count == 1, $"Several sheets of '{name}' could hold the data: {Text.List(fitting.Select(s => s.Name))}. Choose one with --sheet.");
        return HeaderSearch.Table(name, fitting[0].Rows, expected) with { Description = $"Excel workbook, sheet '{fitting[0].Name}'" };
    }

    private static List<(string Name, List<(int Line, object?[] Cells)> Rows)> Load(byte[] bytes, string name)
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
            List<(string, List<(int, object?[])>)> sheets = [];
            do
            {
                Limits.CheckTable(name, reader.RowCount, reader.FieldCount);
                List<(int, object?[])> rows = [];
                for (int line = 1; reader.Read(); line++)
                {
                    object?[] row = Vec.Of(reader.FieldCount, c => Cell(reader, c));
                    if (Array.Exists(row, cell => cell is not null))
                        rows.Add((line, row));
                }
                if (rows.Count > 0)
                    sheets.Add((reader.Name, rows));
            }
            while (reader.NextResult());
            return sheets;
        }
        catch (Exception e) when (e is not InputException)
        {
            throw new InputException($"'{name}' is not an Excel workbook that can be read ({e.Message}). If it is a zip archive, unpack it; if it has a password, remove it.", e);
        }
    }

    /// <summary>A code that is stored as a number but shown with leading zeros keeps them as a label.</summary>
    private static object? Cell(IExcelDataReader reader, int column) =>
        reader.GetValue(column) is double code && double.IsInteger(code) && reader.GetNumberFormatString(column) is { Length: > 1 } format && format.All(c => c == '0')
            ? new Labelled(code, code.ToString(format, System.Globalization.CultureInfo.InvariantCulture))
            : Sheet.Clean(reader.GetValue(column));
}
