using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using ArchUnitNET.Domain;
using ArchUnitNET.Loader;
using ArchUnitNET.xUnit;
using static ArchUnitNET.Fluent.ArchRuleDefinition;
using Assembly = System.Reflection.Assembly;
using Type = System.Type;

namespace RnnCounterfactual.Tests;

public partial class ArchitectureTests
{
    /// <summary>
    /// The core's folders. Each may use those of earlier levels, and no other. No released member points the wrong way.
    /// </summary>
    private static readonly string[][] Levels =
    [
        ["Common"],
        ["Numerics"],
        ["Panels", "Simulation"],
        ["Gaps", "Weighting", "StateSpace"],
        ["Adjustment"],
        ["Contract"],
        ["Estimators"],
        ["Uncertainty"],
        ["Reconciliation", "Backtesting", "Planning", "Regressions", "TimeSeries"],
        ["Results"],
    ];

    private static readonly Assembly Core = typeof(Panel).Assembly;
    private static readonly string CoreFolder = Needs.InRepository("src/RnnCounterfactual");
    private static readonly Architecture Loaded = new ArchLoader().LoadAssembly(Core).Build();

    /// <summary>The folder of each type. Public types share a namespace, so this is read from the source.</summary>
    private static readonly Dictionary<string, string> FolderOf = ReadFolders();

    public static TheoryData<string> Folders => [.. Levels.SelectMany(level => level)];

    [Theory, MemberData(nameof(Folders))]
    public void AFolderUsesOnlyThoseBeforeIt(string folder)
    {
        string[] allowed = [folder, .. Levels.TakeWhile(level => !level.Contains(folder)).SelectMany(level => level)];
        IType[] own = [.. Loaded.Types.Where(type => Folder(type) == folder)];
        IType[] forbidden = [.. Loaded.Types.Where(type => Folder(type) is { } other && !allowed.Contains(other))];
        Assert.NotEmpty(own);
        Types().That().Are(own).Should().NotDependOnAny(forbidden).Check(Loaded);
    }

    [Fact]
    public void EveryTypeHasItsPlaceAndItsNamespace()
    {
        foreach (
            Type type in Core.GetTypes()
                .Where(type => !type.IsNested && type.Namespace?.StartsWith("Rnn", StringComparison.Ordinal) == true)
        )
        {
            string folder = FolderOf[type.Name];
            Assert.Contains(folder, Levels.SelectMany(level => level));
            if (type.IsPublic)
                Assert.Equal("RnnCounterfactual", type.Namespace);
            else
                Assert.StartsWith($"RnnCounterfactual.{folder}", type.Namespace, StringComparison.Ordinal);
        }
    }

    [Fact]
    public void ArrowsPointAtTheCoreOnly()
    {
        static string[] Uses(Assembly assembly) =>
            [
                .. assembly
                    .GetReferencedAssemblies()
                    .Select(other => other.Name!)
                    .Where(name => !name.StartsWith("System", StringComparison.Ordinal)),
            ];
        Assert.Equal(["MathNet.Numerics"], Uses(Core));
        foreach (Type type in new[] { typeof(EncoderDecoder), typeof(PanelFile), typeof(Report) })
        {
            string[] used = Uses(type.Assembly);
            Assert.Equal(
                ["RnnCounterfactual"],
                used.Where(name => name.StartsWith("rnn", StringComparison.OrdinalIgnoreCase))
            );
            Assert.Equal(type == typeof(EncoderDecoder), used.Contains("TorchSharp"));
        }
    }

    [
        Theory,
        InlineData(typeof(Panel)),
        InlineData(typeof(EncoderDecoder)),
        InlineData(typeof(PanelFile)),
        InlineData(typeof(Report)),
        InlineData(typeof(Study))
    ]
    public void TheCommandLineAndTheStudiesSeeNoInternals(Type library)
    {
        var friends = library
            .Assembly.GetCustomAttributes(typeof(InternalsVisibleToAttribute), false)
            .Cast<InternalsVisibleToAttribute>();
        Assert.DoesNotContain(friends, friend => friend.AssemblyName is "rnncf" or "RnnCounterfactual.Studies");
    }

    [Fact]
    public void TheCoreNamesNoFlag() =>
        Assert.All(SourceFiles(), path => Assert.DoesNotMatch("[ \"(]--[a-z]", File.ReadAllText(path)));

    [Fact]
    public void TheCoreTouchesNoFileConsoleOrNetwork()
    {
        using var image = new PEReader(File.OpenRead(Core.Location));
        MetadataReader metadata = image.GetMetadataReader();
        string FullName(TypeReference type) => $"{metadata.GetString(type.Namespace)}.{metadata.GetString(type.Name)}";
        string[] types = [.. metadata.TypeReferences.Select(metadata.GetTypeReference).Select(FullName)];
        Assert.Contains("System.Math", types);
        Assert.All(types, type => Assert.DoesNotMatch(@"^System\.(Console$|IO\.|Net\.)", type));
    }

    /// <summary>A nested type is in the folder of the one around it.</summary>
    private static string? Folder(IType type) =>
        FolderOf.GetValueOrDefault(type.FullName.Split('+', '/')[0].Split('.')[^1]);

    private static IEnumerable<string> SourceFiles() =>
        Directory
            .EnumerateFiles(CoreFolder, "*.cs", SearchOption.AllDirectories)
            .Where(path => TopFolder(path) is not ("obj" or "bin"));

    private static string TopFolder(string path) =>
        Path.GetRelativePath(CoreFolder, path).Split(Path.DirectorySeparatorChar)[0];

    private static Dictionary<string, string> ReadFolders()
    {
        var declared =
            from path in SourceFiles()
            from match in Declaration().Matches(File.ReadAllText(path))
            select (match.Groups[1].Value, TopFolder(path));
        return declared.ToDictionary();
    }

    [GeneratedRegex(
        @"^(?:public|internal) [a-z ]*?(?:class|record struct|record|struct|enum|interface) ([A-Z]\w*)",
        RegexOptions.Multiline
    )]
    private static partial Regex Declaration();
}
