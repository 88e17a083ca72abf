using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Formats;

namespace RnnCounterfactual.Tests;

/// <summary>The first designs of 'bench peers', against the numbers that the R packages gave for them.</summary>
public class PeerTests
{
    private static readonly Sheet Recorded = SheetReader.Read(Needs.Fixture("peers.csv"), new FileFormat());

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 30)];

    [Theory, MemberData(nameof(Seeds))]
    public void EstimatesAndErrorsAgree(int seed)
    {
        var design = new PeerDesign(seed);
        foreach (string peer in PeerDesign.Peers)
        {
            Sheet theirs = Recorded.Where(new Dictionary<string, string> { ["package"] = peer, ["seed"] = $"{seed}" });
            var (estimate, error) = design.Ours(peer);
            Check.Close([theirs.Numbers("estimate")[0], theirs.Numbers("error")[0]], [estimate, error], 1e-5);
        }
    }
}
