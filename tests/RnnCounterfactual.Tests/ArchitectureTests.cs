using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;

namespace RnnCounterfactual.Tests;

public class ArchitectureTests
{
    private static readonly Assembly Core = typeof(Panel).Assembly;

    [Fact]
    public void ArrowsPointAtTheCoreOnly()
    {
        static IEnumerable<string> Uses(Assembly assembly) => assembly.GetReferencedAssemblies().Select(a => a.Name!).Where(n => !n.StartsWith("System", StringComparison.Ordinal));
        Assert.Equal(["MathNet.Numerics"], Uses(Core));
        foreach (Type type in new[] { typeof(EncoderDecoder), typeof(PanelFile), typeof(Report) })
        {
            Assert.Equal(["RnnCounterfactual"], Uses(type.Assembly).Where(n => n.StartsWith("rnn", StringComparison.OrdinalIgnoreCase)));
            Assert.Equal(type == typeof(EncoderDecoder), Uses(type.Assembly).Contains("TorchSharp"));
        }
    }

    [Fact]
    public void TheCoreTouchesNoFileConsoleOrNetwork()
    {
        using var image = new PEReader(File.OpenRead(Core.Location));
        MetadataReader metadata = image.GetMetadataReader();
        string[] types = [.. metadata.TypeReferences.Select(metadata.GetTypeReference).Select(t => $"{metadata.GetString(t.Namespace)}.{metadata.GetString(t.Name)}")];
        Assert.Contains("System.Math", types);
        Assert.DoesNotContain(types, t => t is "System.Console" || t.StartsWith("System.IO.", StringComparison.Ordinal) || t.StartsWith("System.Net.", StringComparison.Ordinal));
    }
}
