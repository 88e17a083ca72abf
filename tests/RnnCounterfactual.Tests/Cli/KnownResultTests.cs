using System.Text.Json;
using System.Text.RegularExpressions;

namespace RnnCounterfactual.Tests;

/// <summary>Made-up inputs that once came out wrong. Each folder's cases.json has the command, the right result and why.</summary>
public sealed class KnownResultTests : IDisposable
{
    private static readonly string[] Folders = ["peers", "specs", "pairs", "jobs"];

    private readonly Scratch scratch = new();

    public static TheoryData<string, string> Cases
    {
        get
        {
            TheoryData<string, string> cases = [];
            foreach (string folder in Folders)
                Array.ForEach(CasesIn(folder), own => cases.Add(folder, own.GetProperty("command").GetString()!));
            return cases;
        }
    }

    public void Dispose() => scratch.Dispose();

    [Theory, MemberData(nameof(Cases))]
    public void ACaseComesOutRight(string folder, string command)
    {
        JsonElement own = CasesIn(folder).First(found => found.GetProperty("command").GetString() == command);
        ToolRun run = Run(folder, command);
        Assert.True(run.Code is 0 or 2, run.Error);
        Assert.True(Holds(own.GetProperty("check"), run), $"{own.GetProperty("why")}\n{run.Error}\n{run.Output}");
    }

    /// <summary>The cases would also take a warning or a refusal. These have the number, from a Poisson fit with unit effects.</summary>
    [Theory]
    [InlineData("pairs", "counts_exit.csv", "percent_effect", 46.8048)]
    [InlineData("pairs", "counts_control_exit.csv", "percent_effect", 50.4629)]
    [InlineData("pairs", "counts_entry.csv", "percent_effect", 48.7019)]
    [InlineData("pairs", "counts_moving_weights.csv", "percent_effect", 49.7284)]
    [InlineData("pairs", "counts_weights.csv", "total_effect", 15323.7847)]
    [InlineData("peers", "clinics.csv", "percent_effect", -19.958)]
    [InlineData("peers", "airfields.csv", "percent_effect", -28.293)]
    public void CountsHaveTheirExactValue(string folder, string file, string field, double expected)
    {
        string command = CasesIn(folder)
            .Select(own => own.GetProperty("command").GetString()!)
            .First(own => own.Split(' ')[1] == file);
        Assert.Equal(0, Run(folder, command).Code);
        Assert.Equal(expected, scratch.First.Number(field), 1e-3);
    }

    private static JsonElement[] CasesIn(string folder) =>
        [
            .. JsonDocument
                .Parse(File.ReadAllText(Needs.Fixture($"cases/{folder}/cases.json")))
                .RootElement.EnumerateArray(),
        ];

    private ToolRun Run(string folder, string command)
    {
        string[] words = command.Split(' ', 3);
        string flags = words[2].Contains("--no-report", StringComparison.Ordinal)
            ? words[2]
            : $"{words[2]} --no-report";
        return scratch.Try(words[0], Needs.Fixture($"cases/{folder}/{words[1]}"), flags);
    }

    private bool Holds(JsonElement check, ToolRun run)
    {
        string said = string.Join(
            '\n',
            run.Error.Split('\n').Where(line => !line.StartsWith("Wrote", StringComparison.Ordinal))
        );
        static bool Matches(string text, JsonElement pattern) =>
            Regex.IsMatch(text, pattern.GetString()!, RegexOptions.IgnoreCase);
        double Field(string name) =>
            run.Code == 0
            && scratch.First.TryGetProperty(name, out JsonElement value)
            && value.ValueKind == JsonValueKind.Number
                ? value.GetDouble()
                : double.NaN;
        bool IsNear(JsonElement field) =>
            Math.Abs(Field(field.GetProperty("name").GetString()!) - field.Number("value")) <= field.Number("within");
        bool Meets(JsonProperty demand) =>
            (demand.Name, demand.Value) switch
            {
                ("exit", var code) => run.Code == code.GetInt32(),
                ("field", { ValueKind: JsonValueKind.Array } fields) => fields.EnumerateArray().All(IsNear),
                ("field", var field) => IsNear(field),
                ("covers", var truth) => Field("lower") <= truth.GetDouble() && truth.GetDouble() <= Field("upper"),
                ("says", var pattern) => Matches(said, pattern),
                ("not_says", var pattern) => !Matches($"{said}\n{run.Output}", pattern),
                ("any", var checks) => checks.EnumerateArray().Any(other => Holds(other, run)),
                _ => throw new InvalidOperationException($"The check '{demand.Name}' is not known."),
            };
        return check.EnumerateObject().All(Meets);
    }
}
