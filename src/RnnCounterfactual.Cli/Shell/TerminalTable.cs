using Spectre.Console;

namespace RnnCounterfactual.Cli.Shell;

/// <summary>Draws a table on a terminal. Cells are plain text, so that no label is read as markup.</summary>
internal static class TerminalTable
{
    public static void Draw(Table table, TextWriter terminal)
    {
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
        AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(terminal) }).Write(drawn);
    }
}
