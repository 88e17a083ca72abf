using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Formats;

namespace RnnCounterfactual.Tests;

public sealed class ModelFileTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void AReloadedModelPredictsTheSameNumbers()
    {
        Panel panel = Make.Factors().Treat(3, 14, staggered: true).WithGaps((6, 2)).Panel();
        var network = new EncoderDecoder
        {
            Seed = 5,
            Epochs = 2,
            Episodes = 60,
            Window = 5,
            HiddenUnits = 6,
            Activation = Activation.Sigmoid,
            Impute = Imputation.Linear,
        };
        network.Train(panel).Save(scratch["model"]);
        RecurrentModel loaded = RecurrentModel.Load(scratch["model"]);
        Assert.Equal(network, loaded.Settings);
        Assert.Equal(network.Estimate(panel).Fit.Predictions.Data, loaded.Estimate(panel).Fit.Predictions.Data);
    }

    [Fact]
    public void CutForeignAndNewerFilesAreRefused()
    {
        byte[] good = File.ReadAllBytes(Needs.Fixture("format-1/model.rnncf"));
        void Refused(byte[] bytes, string words)
        {
            File.WriteAllBytes(scratch["bad"], bytes);
            Check.Refuses(() => RecurrentModel.Load(scratch["bad"]), words);
        }
        Refused("unit,time\n"u8.ToArray(), "not an rnncf model");
        Refused([.. good[..8], 5, .. good[9..]], "newer");
        var rng = new Rng(1);
        for (int k = 0; k < 40; k++)
        {
            int at = rng.Between(12, k < 20 ? 400 : good.Length - 1);
            Refused(good[..at], "cut short or damaged");
            Refused([.. good[..at], (byte)(good[at] ^ 1), .. good[(at + 1)..]], "cut short or damaged");
        }
    }

    [
        Theory,
        InlineData("format-1", "results/counterfactual.csv"),
        InlineData("format-2", "counterfactual.csv"),
        InlineData("format-3", "counterfactual.csv")
    ]
    public void AnOlderModelPredictsWhatItDidAndSaysThatItLacksTheCorrection(string format, string results)
    {
        string model = Needs.Fixture($"{format}/model.rnncf");
        string printed = scratch.Run(
            "predict",
            Needs.Fixture("format-1/panel.csv"),
            $"{Make.Columns} --model {model} --inference none --no-report"
        );
        Sheet then = SheetReader.Read(Needs.Fixture($"{format}/{results}"), new FileFormat());

        // The network runs in single precision, whose last bits differ between processors.
        Check.Close(
            then.Numbers("counterfactual"),
            scratch.Table("counterfactual.csv").Numbers("counterfactual"),
            1e-5
        );
        Assert.Contains("lacks the bias correction", printed.ReplaceLineEndings(" "), StringComparison.Ordinal);

        RecurrentModel.Load(model).Save(scratch["again"]);
        Assert.Equal(File.ReadAllBytes(model)[..12], File.ReadAllBytes(scratch["again"])[..12]);
    }

    [Fact]
    public void AFormat1ModelStillGivesItsFormat1Results()
    {
        scratch.Run(
            "predict",
            Needs.Fixture("format-1/panel.csv"),
            $"{Make.Columns} --model {Needs.Fixture("format-1/model.rnncf")} --draws 39 --no-report"
        );
        foreach (string name in new[] { "counterfactual.csv", "effects.csv" })
        {
            Sheet then = SheetReader.Read(Needs.Fixture("format-1/results/" + name), new FileFormat());
            Sheet now = scratch.Table(name);
            Assert.Equal(then.Headers, now.Headers[..then.Headers.Length]);
            // Kinds of effect that format 1 lacked follow its rows.
            Check.Close(then.Numbers("effect"), now.Numbers("effect")[..then.RowCount], 1e-4);
        }
        var summary = System
            .Text.Json.JsonDocument.Parse(File.ReadAllText(Needs.Fixture("format-1/results/summary.json")))
            .RootElement;
        Assert.All(summary.EnumerateObject(), field =>
            Assert.Equal(field.Value.ValueKind, scratch.Summary.GetProperty(field.Name).ValueKind)
        );

        // The percent effect is a number or null, by the data.
        Assert.True(scratch.First.TryGetProperty("percent_effect", out _));
        Assert.All(
            summary.GetProperty("estimates")[0].EnumerateObject().Where(field => field.Name != "percent_effect"),
            field => Assert.Equal(field.Value.ValueKind, scratch.First.GetProperty(field.Name).ValueKind)
        );
    }
}
