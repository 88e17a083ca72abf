using System.Globalization;
using System.Text.RegularExpressions;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Formats;

namespace RnnCounterfactual.Tests;

/// <summary>
/// Made-up files after public bug reports and real downloads. expected.csv has the right result of each.
/// </summary>
public sealed class InputCaseTests : IDisposable
{
    private readonly Scratch scratch = new();

    public static IEnumerable<object[]> Files =>
        from folder in (string[])["inputs", "files"]
        from file in ExpectedIn(folder).Texts("file")
        select new object[] { folder, file };

    public void Dispose() => scratch.Dispose();

    [Theory, MemberData(nameof(Files))]
    public void TheFileComesOutRight(string folder, string file)
    {
        Sheet expected = ExpectedIn(folder);
        string Field(string column) => expected.Texts(column)[Array.IndexOf(expected.Texts("file"), file)];
        string[] flags = [.. Regex.Matches(Field("flags"), "\"[^\"]*\"|\\S+").Select(word => word.Value.Trim('"'))];
        string[] method = flags.Contains("--method") ? [] : ["--method", "did"];
        string path = Needs.Fixture($"cases/{folder}/{file}");
        ToolRun run = Scratch.Tool([
            "estimate",
            path,
            .. flags,
            .. method,
            "--inference",
            "none",
            "--no-report",
            "--out",
            scratch.Out,
        ]);
        string message = run.Error.Replace(path, "FILE", StringComparison.Ordinal);
        if (run.Code == 2 && Field("may_refuse") != "")
        {
            Assert.Matches("(?i)" + Field("may_refuse"), message);
            return;
        }

        Assert.True(run.Code == 0, message);
        Assert.Matches("(?i)" + Field("says"), message);
        if (Field("att") != "")
            Assert.Equal(
                1,
                scratch.First.Number("att") / double.Parse(Field("att"), CultureInfo.InvariantCulture),
                2e-4
            );
    }

    private static Sheet ExpectedIn(string folder) =>
        SheetReader.Read(Needs.Fixture($"cases/{folder}/expected.csv"), new FileFormat());
}
