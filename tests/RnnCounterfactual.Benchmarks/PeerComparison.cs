using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Formats;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Benchmarks;

/// <summary>Holds our estimates and errors against those of did, didimputation, fixest and fect, on seeded designs.</summary>
internal static class PeerComparison
{
    private const double Tolerance = 1e-5;

    /// <param name="count">How many designs.</param>
    /// <param name="folder">For the designs and the packages' numbers.</param>
    /// <param name="rscripts">One Rscript or several, which between them have the packages.</param>
    public static void Run(int count, string folder, string[] rscripts)
    {
        PeerDesign[] designs = Vec.Of(count, seed => new PeerDesign(seed));
        Write(designs, folder);
        string script = Path.Combine(AppContext.BaseDirectory, "peers", "staggered.R");
        Work.None.For(rscripts.Length, k => Processes.Output(rscripts[k], script, folder));

        List<string> differences = [];
        Markdown.Header("package", "designs", "estimates agree", "errors agree", "it gave none");
        foreach (string peer in PeerDesign.Peers.Where(peer => File.Exists(Path.Combine(folder, $"{peer}.csv"))))
        {
            Sheet theirs = SheetReader.Read(Path.Combine(folder, $"{peer}.csv"), new FileFormat());
            var (estimates, errors) = (theirs.Numbers("estimate"), theirs.Numbers("error"));
            int[] given = Vec.Where(count, seed => double.IsFinite(estimates[seed]));
            var ours = Work.None.Map(count, seed => designs[seed].Ours(peer));
            int Agreeing(string what, double[] own, double[] other)
            {
                int[] compared = Array.FindAll(given, seed => double.IsFinite(other[seed]));
                int[] apart = Array.FindAll(compared, seed => !(Math.Abs(own[seed] - other[seed]) <= Tolerance));
                differences.AddRange(
                    apart.Select(seed =>
                        $"{peer}, design {seed}: our {what} is {own[seed]:F6}, and theirs {other[seed]:F6}"
                    )
                );
                return compared.Length - apart.Length;
            }
            Markdown.Row(
                peer,
                given.Length,
                Agreeing("estimate", [.. ours.Select(own => own.Estimate)], estimates),
                Agreeing("error", [.. ours.Select(own => own.Error)], errors),
                count - given.Length
            );
        }
        differences.ForEach(Console.WriteLine);
    }

    private static void Write(PeerDesign[] designs, string folder)
    {
        Directory.CreateDirectory(folder);
        foreach (var (seed, design) in designs.Index())
            File.WriteAllText(Path.Combine(folder, $"{seed}.csv"), design.Csv());
        static int Flag(bool holds) => holds ? 1 : 0;
        Table settings = Table.Of(
            "",
            "seed,weights,clusters,covariate,anticipation,end,never,form",
            designs.Index(),
            own =>
                [
                    own.Index,
                    Flag(own.Item.HasWeights),
                    Flag(own.Item.HasClusters),
                    Flag(own.Item.HasCovariate),
                    own.Item.Anticipation,
                    own.Item.End,
                    Flag(own.Item.NeverTreated),
                    $"{own.Item.Form}",
                ]
        );
        File.WriteAllText(Path.Combine(folder, "designs.csv"), settings.ToCsv());
    }
}
