namespace RnnCounterfactual.Cli.Shell;

/// <summary>Where a command writes: results to standard output, and everything else to standard error.</summary>
/// <param name="output">Standard output.</param>
/// <param name="error">Standard error.</param>
internal sealed class Screen(TextWriter output, TextWriter error)
{
    public TextWriter Output => output;

    public TextWriter Error => error;

    public Caller Caller { get; init; } = new();

    /// <summary>Whether standard output is a terminal. Piped tables are plain aligned text.</summary>
    public bool DrawsTables { get; init; }

    /// <summary>The progress bar, if standard error is a terminal.</summary>
    public TerminalProgress? Progress { get; init; }

    /// <summary>Prints lines of text, and tables.</summary>
    public void Print(params IEnumerable<object> parts)
    {
        Progress?.Clear();
        foreach (object part in parts)
        {
            if (part is not Table table)
                output.WriteLine(Wording.Plain((string)part));
            else if (DrawsTables)
                TerminalTable.Draw(table, output);
            else
                output.Write(table.ToText());
        }
    }

    public void Warn(IEnumerable<string> warnings) => Note(warnings.Select(warning => $"warning: {warning}"));

    public void Note(params IEnumerable<string> lines)
    {
        Progress?.Clear();
        foreach (string line in lines)
            error.WriteLine(Wording.Plain(Caller.Reword(line)));
    }
}
