using System.Globalization;
using System.Text;
using ExcelDataReader;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>Reads one sheet of an .xlsx or .xls workbook.</summary>
internal static class ExcelFile
{
    private static readonly Unreadable Uncalculated = new(
        "the cell has a formula that was never calculated, so the file holds no value for it. "
            + "Open the workbook in a spreadsheet program, recalculate it and save it."
    );

    public static Sheet Read(byte[] bytes, string name, string? wanted, string[] expected)
    {
        List<NamedRows> sheets = Load(bytes, name);
        NamedRows chosen = sheets[
            TableChoice.Among([.. sheets.Select(sheet => (sheet.Name, sheet.Matches(expected)))], wanted, "sheet", name)
        ];
        return HeaderSearch.Table(name, chosen, expected) with
        {
            Description = $"Excel workbook, sheet '{chosen.Name}'",
        };
    }

    private static List<NamedRows> Load(byte[] bytes, string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            Dictionary<string, WorksheetScan> scans = bytes[0] == 'P' ? WorksheetScan.OfWorkbook(bytes, name) : [];
            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(new MemoryStream(bytes));
            List<NamedRows> sheets = [];
            do
            {
                sheets.Add(ReadSheet(reader, scans.GetValueOrDefault(reader.Name), name));
            } while (reader.NextResult());
            return sheets.FindAll(sheet => sheet.Count > 0);
        }
        catch (Exception e) when (e is not InputException)
        {
            throw new InputException(
                $"'{name}' is not an Excel workbook that can be read ({e.Message}). It is damaged, or has a password.",
                e
            );
        }
    }

    private static NamedRows ReadSheet(IExcelDataReader reader, WorksheetScan? scan, string name)
    {
        // Formatting alone can stretch a sheet to a million rows, so only the range with values is read.
        int height = Math.Min(reader.RowCount, scan?.Rows ?? int.MaxValue);
        int width = Math.Min(reader.FieldCount, scan?.Columns ?? int.MaxValue);
        Limits.CheckTable(name, height, width);
        List<object?[]> rows = [];
        while (rows.Count < height && reader.Read())
        {
            int row = rows.Count;
            rows.Add(
                Vec.Of(width, column =>
                    scan?.Uncalculated.Contains((row, column)) == true ? Uncalculated : Cell(reader, column)
                )
            );
        }

        // A merged cell's value holds for each of its rows. Across columns, only a header's does.
        foreach (CellRange merged in reader.MergeCells ?? [])
        {
            for (
                int row = merged.FromRow + 1;
                row <= merged.ToRow && row < rows.Count && merged.FromColumn < width;
                row++
            )
                rows[row][merged.FromColumn] = rows[merged.FromRow][merged.FromColumn];
        }
        return NamedRows.Of(reader.Name, rows);
    }

    /// <summary>A code that is stored as a number but shown with leading zeros keeps them as a label.</summary>
    private static object? Cell(IExcelDataReader reader, int column)
    {
        object? value = reader.GetValue(column);
        if (value is DateTime { Year: >= 100 } time)
            return DateScale.Excel.Cell(time.ToOADate());

        // The built-in formats of dates in Chinese, Japanese, Korean and Thai, which the library takes for numbers.
        if (
            value is double days
            && reader.GetNumberFormatIndex(column) is (>= 27 and <= 36) or (>= 50 and <= 58) or (>= 71 and <= 81)
        )
            return DateScale.Excel.Cell(days);
        if (value is not double code || !double.IsInteger(code))
            return Sheet.Clean(value);
        string format = reader.GetNumberFormatString(column) ?? "";
        bool padsWithZeros = format.Length > 1 && format.All(c => c == '0');
        return padsWithZeros ? new Labelled(code, code.ToString(format, CultureInfo.InvariantCulture)) : code;
    }
}
