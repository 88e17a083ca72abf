using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Studies.Reconciling;
using RnnCounterfactual.Studies.Running;

namespace RnnCounterfactual.Tests;

public sealed class StudyTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void MergedShardsEqualASingleRunAndAMissingOneIsNamed()
    {
        const string Flags = Make.Columns + " --method did,scm,gsc --runs 5 --no-report";
        string file = scratch.Write("p.csv", Make.Factors().Treat(3, 14, staggered: true).Csv());
        using var single = new Scratch();
        single.Run("backtest", file, Flags);
        scratch.Run("backtest", file, Flags + " --shard 1/3");
        scratch.Run("backtest", file, Flags + " --shard 3/3");
        Assert.Contains(
            "Run --shard 2/3 ",
            scratch.Try("backtest", file, Flags + " --merge 3").Refusal(),
            StringComparison.Ordinal
        );
        scratch.Run("backtest", file, Flags + " --shard 2/3");
        scratch.Run("backtest", file, Flags + " --merge 3");
        Assert.Equal(single.Read("backtest.csv"), scratch.Read("backtest.csv"));

        // A run that was killed in mid-write resumes, and other settings share nothing with it.
        File.WriteAllText(Directory.GetFiles(Path.Combine(scratch.Out, "fits"))[0], "{\"format\":1,");
        Assert.Contains("Resuming: 14 of 15", scratch.Run("backtest", file, Flags), StringComparison.Ordinal);
        Assert.Equal(single.Read("backtest.csv"), scratch.Read("backtest.csv"));
        Assert.Contains(
            "Resuming: 10 of 15",
            scratch.Run("backtest", file, Flags + " --rank 1"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task ADownloadIsKeptOnlyIfItIsWholeAndRight()
    {
        byte[] content = Encoding.ASCII.GetBytes(new string('x', 5000));
        string checksum = Convert.ToHexStringLower(SHA256.HashData(content));
        using var server = new TcpListener(IPAddress.Loopback, 0);
        server.Start();
        var address = new Uri($"http://{server.LocalEndpoint}/data.rds");
        byte[] Fetch() => Download.Cached(address, checksum, scratch["data.rds"], default);
        async Task Serve(byte[] body)
        {
            using TcpClient client = await server.AcceptTcpClientAsync();
            using var request = new StreamReader(client.GetStream());
            while (await request.ReadLineAsync() is { Length: > 0 })
                continue;
            await client
                .GetStream()
                .WriteAsync((byte[])[.. "HTTP/1.1 200 OK\r\nContent-Length: 5000\r\n\r\n"u8, .. body]);
        }
        await Task.WhenAll(Serve(content[..1000]), Task.Run(() => Check.Refuses(() => Fetch(), "Could not download")));
        await Task.WhenAll(Serve([.. content[1..], 0]), Task.Run(() => Check.Refuses(() => Fetch(), "wrong SHA-256")));
        Assert.Empty(Directory.GetFiles(scratch.Folder));
        await Task.WhenAll(Serve(content), Task.Run(() => Assert.Equal(content, Fetch())));
        server.Stop();
        Assert.Equal(content, Fetch());
    }

    [Fact]
    public void WithoutTheFilesTheHomesteadStudySaysWhichToGetAndWhereToPutThem()
    {
        var (code, _, error) = scratch.Try("study", "homestead", $"--data {scratch.Folder}");
        Assert.Equal(2, code);
        Assert.All(["capacity-outcomes-mice.rds", "jvpoulos/rnns-causal/1fc293a", scratch.Folder], text =>
            Assert.Contains(text, error, StringComparison.Ordinal)
        );
    }

    [ReferenceFact]
    public void Prop99RanksCaliforniaFirstAndRecordsItsInput()
    {
        scratch.Run("study", "prop99", $"--data {Needs.Data("studies")}");
        Assert.Equal(["California", "Georgia", "Virginia"], scratch.Table("table-2-1.csv").Texts("state")[..3]);
        Assert.Contains(
            Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(Needs.Data("studies/smoking.csv")))),
            scratch.Read("manifest.json"),
            StringComparison.Ordinal
        );
        Assert.All(["1", "2", "3"], n =>
            Assert.True(File.Exists(Path.Combine(scratch.Out, $"figures/figure-2-{n}.svg")))
        );
    }

    [ReferenceFact]
    public void IndiaHasABoundedIntervalForEveryMethod()
    {
        scratch.Run("study", "india-gdp", $"--data {Needs.Data("studies")} --no-report");
        Sheet estimates = scratch.Table("estimates.csv");
        Assert.Equal(
            5,
            estimates
                .Numbers("lower")
                .Zip(estimates.Numbers("att"), estimates.Numbers("upper"))
                .Count(x => x.First < x.Second && x.Second < x.Third)
        );
    }

    [Fact]
    public void InTheReconciliationExperimentACommonInstrumentInLevelsNeedsNoCorrection()
    {
        Panel[] series = ReconciliationData.Simulate(new Rng(1)).Series;
        double Overall(string estimator) =>
            new ReconciliationExperiment(estimator, Log: false, 1, 24, 1, Runs: 10, Seed: 1)
                .Run(series, default)
                .Overall;
        Assert.Equal(1, Overall("2sls-common"), 1e-8);
        Assert.All(["2sls-own", "gsc"], estimator => Assert.InRange(Overall(estimator), 0.3, 0.9999));
    }
}
