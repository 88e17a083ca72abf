using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Neural.Layers;
using RnnCounterfactual.Neural.Models;
using RnnCounterfactual.Neural.Native;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

public class NetworkTests
{
    [Theory, InlineData(true), InlineData(false)]
    public void TrainingBeatsTheUntrainedNetworkOnHeldOutUnits(bool encoderDecoder)
    {
        RecurrentEstimator network = encoderDecoder ? new EncoderDecoder() : new Lstm();
        network = network with
        {
            Pretrained = false,
            HiddenUnits = 12,
            LearningRate = 0.01,
            Episodes = 600,
            Epochs = 15,
        };
        Grid grid = Make.Factors(50, 30, rank: 0, noise: 1).Treat(20, 22);
        Assert.InRange(
            Trial.Of(grid.Panel(), network, Work.None).Rmse
                / Trial.Of(grid.Panel(), network with { Epochs = 0 }, Work.None).Rmse,
            0,
            0.93
        );
    }

    [Fact]
    public void OverlapWeightsPullTheFitTowardsTheKindOfUnitThatIsTreated()
    {
        // Deviations last in the treated kind of unit and not in the other. Two periods of history cannot tell them
        // apart, but the covariate can.
        var rng = new Rng(1);
        static bool Lasting(int i) => i < 160;
        Matrix y = Matrix.OfRows(Vec.Of(500, i => Vec.Of(3, _ => rng.Normal())));
        foreach (int i in Vec.Where(500, Lasting))
            y[i, 2] = y[i, 1] + 0.1 * y[i, 2];
        Grid grid = Simulated.Untreated(y).Treat(80, 2).WithCovariate("kind", (i, _) => Lasting(i) ? 1 : 0);
        var network = new EncoderDecoder
        {
            Pretrained = false,
            HiddenUnits = 8,
            Window = 2,
            LearningRate = 0.03,
            RobustLoss = false,
            Patience = 10,
        };
        double Kept(bool weighted)
        {
            Matrix predictions = (network with { OverlapWeights = weighted }).Predict(grid, Work.None).Predictions;
            return LinearFit
                .LeastSquares(y.TopRows(80).Slice(1, 2).Transpose(), predictions.TopRows(80).Column(2))
                .Slopes[0];
        }
        // The truth for the treated kind is 1, and a fifth of the controls are of that kind.
        Assert.InRange(Kept(weighted: true), Kept(weighted: false) + 0.2, 1.1);
    }

    [Fact]
    public void EarlyStoppingRestoresTheBestWeights()
    {
        Panel panel = Make.Factors().Treat(2, 15).Panel();
        var network = new Lstm
        {
            Members = 2,
            Episodes = 80,
            LearningRate = 0.02,
            Patience = 3,
            Epochs = 100,
        };
        Estimate stopped = network.Estimate(panel);
        Table history = stopped.Table("training");
        foreach (Table member in new[] { history.Where("member", "1"), history.Where("member", "2") })
        {
            Assert.Equal(
                member.Numbers("validation_loss").Min(),
                member.Where("chosen", "1").Numbers("validation_loss")[0],
                1e-4
            );
            Assert.Equal(member.Where("chosen", "1").Numbers("epoch")[0] + 3, member.Numbers("epoch").Max());
        }
        Assert.Equal(
            stopped.Att,
            (network with { Epochs = Math.Max(1, (int)history.Where("chosen", "1").Numbers("epoch").Max()) })
                .Estimate(panel)
                .Att
        );
    }

    [Theory, InlineData(true), InlineData(false)]
    public async Task AThreadsFirstForecastHasTheSameBitsAsItsSecond(bool encoderDecoder)
    {
        TorchRuntime.Ensure();
        RecurrentEstimator settings = encoderDecoder ? new EncoderDecoder() : new Lstm();
        float[] weights = ModelFile.Pretrained(settings)!.Members[0];
        Matrix y = Make.Factors(30, 20).Outcomes;
        var bank = new PathBank(Repertoire.Current, y.TopRows(13), 13, 14, 20);
        Example[] examples = Vec.Of(17, k => new Example(Episode.OfOutsider(bank, y[13 + k], 6), 8));
        for (int count = 1; count <= examples.Length; count++)
        {
            double[] Forecast() =>
                [
                    .. settings
                        .Network()
                        .ReadInTorch(weights, examples[..count], ComputeDevice.Cpu)
                        .SelectMany(own => own.Mix.Data),
                ];
            // A long-running task gets a thread of its own.
            var (first, second) = await Task.Factory.StartNew(
                () => (Forecast(), Forecast()),
                default,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
            Assert.Equal(second, first);
        }
    }

    [Fact]
    public void TheLossAndTheForecastAreTheSameFunction()
    {
        TorchRuntime.Ensure();
        Matrix y = Make.Factors().Outcomes;
        var episode = Episode.OfOutsider(new PathBank(Repertoire.Current, y.TopRows(13), 13, 14, 20), y[13], 6);
        var example = new Example(episode, 8, y[13][14..].ToArray(), new Rng(1));
        var settings = new EncoderDecoder();
        float[] weights = ModelFile.Pretrained(settings)!.Members[0];
        Matrix mix = settings.Network().Read(weights, [example], ComputeDevice.Cpu)[0].Mix;
        double MeanSquare(Func<int, double> forecast) =>
            Vec.Range(6).Average(h => Math.Pow(forecast(h) - y[13, 14 + h], 2));
        double ofNetwork = MeanSquare(h => episode.Forecast(h, mix[Horizons.BandOf(h)]));
        double ofPlainMean = MeanSquare(h => episode.Forecast(h, Repertoire.Current.PlainMix()));
        Check.Relative(
            example.PlainLoss * ofNetwork / ofPlainMean,
            new Autograd(ComputeDevice.Cpu).Evaluate(weights, flat =>
                settings.Network().Loss(flat, [example], Dropout.None, 0).item<float>()
            ),
            1e-4
        );
    }

    [Fact]
    public void AControlsEpisodeDoesNotReadItsOwnFuture()
    {
        Matrix y = Make.Factors(30).Outcomes;
        Matrix changed = y.Copy();
        Vec.Scale(changed[4][14..], 1, 30);
        double[] Forecasts(Matrix donors)
        {
            Episode episode = Episode.OfDonor(new PathBank(Repertoire.Current, donors, 30, 14, 20), 4, 6);
            var output = new Ensemble(ModelFile.Pretrained(new EncoderDecoder())!).Run([episode], [null])[0];
            return output.Forecasts(episode);
        }

        // The other controls' errors hold some of it, through paths that differ in their weight on it.
        Assert.InRange(Math.Abs(Vec.Mean(Vec.Minus(Forecasts(changed), Forecasts(y)))), 0, 0.01 * 30);
    }

    [Fact]
    public void ADonorWithOutliersIsLeftOutOfItsClippedPathsWithBoundedWeights()
    {
        double Largest(int seed)
        {
            var rng = new Rng(seed);
            Matrix y = Make.Factors(12, 40, seed)
                .Outcomes.Map(value => value + (rng.Chance(0.1) ? 20 * rng.Normal() : 0));
            var bank = new PathBank(Repertoire.Current, y, 12, 30, 40);
            return Vec.Range(12).Max(donor => bank.PathsOfDonor(donor).Fits.Max(fit => Vec.Norm(fit.Weights)));
        }
        Assert.InRange(Vec.Range(40).Max(Largest), 0, 5);
    }

    [Fact]
    public void AFitExplainsItselfAndASmallPanelFallsBack()
    {
        Estimate estimate = new EncoderDecoder().Estimate(Make.Factors(4, 12).Treat(1, 9).Panel());
        Check.Warns(estimate.Warnings, "pre-trained on simulated panels");
        Assert.Equal(
            1,
            estimate.Table("path-weights").Where("kind", "path").Where("first_horizon", "0").Numbers("weight").Sum(),
            1e-5
        );
        Assert.Equal(["u2", "u3", "u4"], estimate.Table("donor-weights").Texts("donor").Distinct().Order());
    }

    [Fact]
    public void ThePublishedProtocolWarnsAndCannotRecoverAnEffect()
    {
        Grid grid = Make.Factors(8, 40).Treat(4, 25);
        foreach (
            Method method in new Method[]
            {
                new PaperEncoderDecoder { HiddenUnits = 16, Epochs = 40 },
                new PaperLstm { HiddenUnits = 16, Epochs = 40 },
                new PaperVar(),
            }
        )
        {
            Estimate plain = method.Estimate(grid.Panel());
            Check.Warns(plain.Warnings, "reads treated outcomes");
            Assert.NotEqual(plain.Att + 1, method.Estimate(grid.Shifted(1).Panel()).Att, 1e-4);
            Assert.True(
                new PublishedRandomization { Draws = 100 }
                    .Interval(plain)
                    .IsBounded
            );
            Check.Refuses(() => method.Estimate(grid.Treat(3, 25).Panel()), "as many of each");
        }
    }

    [Fact]
    public void LayersComputeWhatTorchsOwnDo()
    {
        TorchRuntime.Ensure();
        using var scope = TorchSharp.torch.NewDisposeScope();
        using var frozen = TorchSharp.torch.no_grad();
        var layout = new Layout();
        var lstm = new LstmLayer(layout, 3, 4, Activation.Tanh);
        var gru = new GruLayer(layout, 3, 4, Activation.Tanh);
        var weights = layout.Split(TorchSharp.torch.tensor(layout.Initial(new Rng(1))));
        var x = TorchSharp.torch.tensor(Array.ConvertAll(new Rng(2).Normals(30), v => (float)v), [5, 2, 3]);
        using var theirLstm = TorchSharp.torch.nn.LSTMCell(3, 4);
        using var theirGru = TorchSharp.torch.nn.GRUCell(3, 4);
        // Torch orders the LSTM's gates i, f, g, o, and its GRU's update gate is one less ours.
        static TorchSharp.torch.Tensor Gates(TorchSharp.torch.Tensor ours) =>
            ours.chunk(ours.size(1) / 4, 1) is var g && g.Length == 4
                ? TorchSharp.torch.cat([g[0], g[1], g[3], g[2]], 1).t()
                : TorchSharp.torch.cat([g[0], g[1].neg(), g[2]], 1).t();
        foreach (
            var (parameters, first) in new[] { (theirLstm.named_parameters(), 0), (theirGru.named_parameters(), 3) }
        )
        {
            foreach (var (name, parameter) in parameters)
                _ =
                    name == "bias_hh"
                        ? parameter.zero_()
                        : parameter.copy_(
                            Gates(
                                    weights[
                                        first
                                            + (
                                                name == "weight_ih" ? 0
                                                : name == "bias_ih" ? 1
                                                : 2
                                            )
                                    ]
                                )
                                .squeeze()
                        );
        }
        var pass = new Pass<TorchSharp.torch.Tensor>(new TorchAlgebra(TorchSharp.torch.CPU), weights, 2);
        var state = TorchSharp.torch.zeros(2, 4);
        var ourLstm = lstm.Run(pass, x.unbind(), Dropout.None);
        var ourGru = gru.Run(pass, x.unbind(), state, Dropout.None);
        var hidden = state;
        var cell = state;
        for (int t = 0; t < 5; t++)
        {
            ((hidden, cell), state) = (theirLstm.call(x[t], (hidden, cell)), theirGru.call(x[t], state));
            Assert.True(ourLstm[t].allclose(hidden, atol: 1e-6));
            Assert.True(ourGru[t].allclose(state, atol: 1e-6));
        }
    }

    [Fact]
    public void AnUnsupportedPlatformIsNamed()
    {
        Assert.Null(TorchRuntime.Unsupported("linux-x64"));
        Assert.Contains("linux-arm64", TorchRuntime.Unsupported("linux-arm64"), StringComparison.Ordinal);
        Assert.False(ElfVersionPatch.Apply("not a library"u8.ToArray()));
    }
}
