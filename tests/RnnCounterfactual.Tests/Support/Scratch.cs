using System.Text.Json;
using RnnCounterfactual.Cli;
using RnnCounterfactual.Cli.Shell;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Formats;

namespace RnnCounterfactual.Tests;

public sealed record ToolRun(int Code, string Output, string Error)
{
    /// <summary>The message of a run that must have ended as bad input does.</summary>
    public string Refusal()
    {
        Assert.True(Code == 2, $"The exit code is {Code}, and not 2. {Error}");
        return Error;
    }
}

/// <summary>A temporary folder, and the tool run in this process with its output there.</summary>
public sealed class Scratch : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("rnncf-test").FullName;

    public string Out => this["out"];

    public JsonElement Summary => JsonDocument.Parse(Read("summary.json")).RootElement;

    public JsonElement First => Summary.GetProperty("estimates")[0];

    public string this[string name] => Path.Combine(Folder, name);

    public static ToolRun Tool(IEnumerable<string> args, CancellationToken cancellation = default)
    {
        using StringWriter output = new();
        using StringWriter error = new();
        int code = App.Run([.. args], new Screen(output, error), cancellation);
        return new ToolRun(code, output.ToString(), error.ToString());
    }

    public string Write(string name, string content)
    {
        File.WriteAllText(this[name], content);
        return this[name];
    }

    public string Read(string name) => File.ReadAllText(Path.Combine(Out, name));

    /// <summary>Runs a command on a file, with flags that hold no spaces.</summary>
    public ToolRun Try(string command, string file, string flags) =>
        Tool([command, file, .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries), "--out", Out]);

    public string Run(string command, string file, string flags)
    {
        var (code, output, error) = Try(command, file, flags);
        Assert.True(code == 0, error);
        return output + error;
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);

    internal Sheet Table(string name) => SheetReader.Read(Path.Combine(Out, name), new FileFormat());
}
