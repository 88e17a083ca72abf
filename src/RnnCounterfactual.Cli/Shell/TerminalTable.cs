using Spectre.Console;

namespace RnnCounterfactual.Cli.Shell;

/// <summary>Draws a table on a terminal. Cells are plain text, so that no label is read as markup.</summary>
internal static class TerminalTable
{
    // The blank border on either side, and the last column's padding.
    private const int Margins = 8;

    public static void Draw(Table table, TextWriter terminal)
    {
        // A drawn table takes one more character for each column. Where that does not fit, it would fold numbers in
        // two.
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(terminal) });
        string plain = table.ToText();
        if (plain.Split('\n').Max(line => line.Length) + table.Columns.Count + Margins > console.Profile.Width)
        {
            terminal.Write(plain);
            return;
        }
        var drawn = new Spectre.Console.Table { Border = TableBorder.Simple };
        foreach (var (position, name) in table.Columns.Index())
        {
            var heading = new Text(Wording.Plain(name), new Style(decoration: Decoration.Bold));
            drawn.AddColumn(
                new TableColumn(heading) { Alignment = table.IsNumeric(position) ? Justify.Right : Justify.Left }
            );
        }
        foreach (IReadOnlyList<object?> row in table.Rows)
            drawn.AddRow(row.Select(cell => new Text(Wording.Cell(cell))));
        console.Write(drawn);
    }
}
