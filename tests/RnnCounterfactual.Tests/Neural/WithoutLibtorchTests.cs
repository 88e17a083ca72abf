using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Neural.Layers;
using RnnCounterfactual.Neural.Models;
using RnnCounterfactual.Neural.Native;

namespace RnnCounterfactual.Tests;

public sealed class WithoutLibtorchTests : IDisposable
{
    private const string Trouble = "This build comes without libtorch.";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory, InlineData(true), InlineData(false)]
    public void TheManagedForecastsAreTorchSharps(bool encoderDecoder)
    {
        TorchRuntime.Ensure();
        RecurrentEstimator settings = encoderDecoder ? new EncoderDecoder() : new Lstm();
        float[] weights = ModelFile.Pretrained(settings)!.Members[0];
        Example[] examples = TrainingSet.Draw(
            Make.Guns().Untreated(),
            null,
            settings with
            {
                Episodes = 60,
            },
            Work.None
        );
        Assert.Contains(examples, example => example.PathScores.Any(score => score != 0));

        MixingNetwork network = settings.Network();
        Reading[] managed = network.Read(weights, examples, ComputeDevice.Cpu);
        foreach (var (ours, theirs) in managed.Zip(network.ReadInTorch(weights, examples, ComputeDevice.Cpu)))
        {
            Check.Close(theirs.Mix.Data, ours.Mix.Data, 1e-5);
            Check.Close(theirs.States.Data, ours.States.Data, 1e-5);
        }

        // Nor does a forecast depend on what else is in its batch.
        Assert.Equal(managed[7].Mix.Data, network.Read(weights, [examples[7]], ComputeDevice.Cpu)[0].Mix.Data);
    }

    [Fact]
    public void TheDefaultForecastsAsPretrainedAndSaysSoOnce()
    {
        string panel = scratch.Write("panel.csv", Make.Factors(24).Treat(2, 15).Csv());
        double pretrained = new EncoderDecoder { Epochs = 0 }
            .Estimate(PanelFile.Read(panel, "unit", "time", "y", "treated"))
            .Att;
        TorchRuntime.PretendTrouble(Trouble);

        string printed = scratch.Run(
            "estimate",
            panel,
            Make.Columns + " --method encoder-decoder,lstm --draws 19 --no-report"
        );
        Assert.Equal(2, printed.Split(Trouble).Length);
        Assert.Equal(pretrained, scratch.First.Number("att"));
        Assert.True(double.IsFinite(scratch.First.Number("bias_correction")));
        Assert.False(scratch.First.GetProperty("trained_on_panel").GetBoolean());
        Assert.Contains(Trouble, scratch.Summary.GetProperty("methods").GetString(), StringComparison.Ordinal);
        Assert.Contains(
            Trouble,
            scratch.Run("backtest", panel, Make.Columns + " --method lstm --runs 2 --no-report"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void WhatCannotDoWithoutTrainingIsRefused()
    {
        Panel panel = Make.Factors(24).Treat(2, 15).Panel();
        TorchRuntime.PretendTrouble(Trouble);
        Check.Refuses(() => new EncoderDecoder().Train(panel), Trouble);
        Check.Refuses(() => new EncoderDecoder { HiddenUnits = 8 }.Estimate(panel), Trouble);
    }

    [Theory]
    [InlineData("libstdc++.so.6: version `GLIBCXX_3.4.30' not found", "GCC 12")]
    [InlineData("libc.so.6: version `GLIBC_2.34' not found", "glibc 2.34")]
    public void AnOldSystemLibraryIsNamed(string error, string words) =>
        Assert.Contains(words, MissingPiece.TooOld(error), StringComparison.Ordinal);
}
