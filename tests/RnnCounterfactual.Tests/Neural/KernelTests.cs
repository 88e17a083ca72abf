using RnnCounterfactual.Neural.Kernels;
using RnnCounterfactual.Neural.Layers;
using RnnCounterfactual.Neural.Native;
using RnnCounterfactual.Neural.Published;
using RnnCounterfactual.Numerics;
using static TorchSharp.torch;

namespace RnnCounterfactual.Tests;

public class KernelTests
{
    [Theory, InlineData(true), InlineData(false)]
    public void ProductsOfEveryShapeMatchDoublePrecision(bool wide)
    {
        var rng = new Rng(1);
        for (int k = 0; k < 60; k++)
        {
            var rows = rng.Between(1, 11);
            var depth = rng.Between(0, 300);
            var columns = rng.Between(1, 150);
            var transposed = k % 2 == 0;
            Block Random(int r, int c) => new(Array.ConvertAll(rng.Normals(r * c + 3), v => (float)v), 3, r, c);
            Block a = transposed ? Random(depth, rows) : Random(rows, depth);
            Block b = Random(depth, columns);
            Block sum = Random(rows, columns);
            Matrix expected = Matrix.Of(rows, columns, (i, j) =>
                sum[i][j] + Enumerable.Range(0, depth).Sum(p => (double)(transposed ? a[p][i] : a[i][p]) * b[p][j])
            );
            BlockProduct.Add(sum, a, b, transposed, wide);
            Assert.All(expected.Data.Zip(sum.All.ToArray()), pair => Assert.Equal(pair.First, pair.Second, 1e-4));
        }
    }

    [Theory]
    [
        InlineData(true, Activation.Tanh, 0.5, 4),
        InlineData(true, Activation.Sigmoid, 0, 4),
        InlineData(false, Activation.Tanh, 0.3, 1),
        InlineData(false, Activation.Sigmoid, 0.3, 5)
    ]
    public void ThePublishedNetworksLossAndGradientAreAutograds(
        bool encoderDecoder,
        Activation activation,
        double rate,
        int window
    )
    {
        TorchRuntime.Ensure();
        const int Series = 5;
        var rng = new Rng(1);
        Matrix y = new(Series, 20, rng.Normals(Series * 20));
        Matrix importance = Matrix.Of(Series, 20, (_, _) => rng.Uniform());
        int[] targets = [7, 19, 5, 11, 12, 16, 9];
        PaperNetwork settings = encoderDecoder ? new PaperEncoderDecoder() : new PaperLstm();
        var network = new WindowNetwork(
            settings with
            {
                HiddenUnits = 21,
                Activation = activation,
                Window = window,
            },
            y,
            importance
        );
        Tensor At(Matrix m, int back) =>
            tensor(
                [.. targets.SelectMany(t => m.Column(t - back)).Select(v => (float)v)],
                new long[] { targets.Length, Series }
            );
        Objective reference = new Autograd(ComputeDevice.Cpu).Of(flat =>
        {
            Tensor[] w = network.Layout.Split(flat);
            var pass = new Pass<Tensor>(new TorchAlgebra(CPU), w, targets.Length);
            Tensor[] states = network.First.Run(
                pass,
                Vec.Of(window, k => At(y, window - k)),
                new Dropout(rate, new Rng(2))
            );
            if (network.Rest is var (second, decoder))
                states = decoder.Run(
                    pass,
                    second.Run(pass, states, Dropout.None)[^1..],
                    zeros_like(states[0]),
                    Dropout.None
                );
            return (network.Output.Apply(pass, states[^1]).Minus(At(y, 0)).Squared() * At(importance, 0))
                .mean()
                .Plus(network.Output.Ridge(w).Times(settings.Penalty));
        });

        float[] weights = network.Layout.Initial(rng);
        float[] expected = new float[weights.Length];
        float[] actual = new float[weights.Length];
        // An earlier pass of another size leaves its numbers in the tape's memory.
        network.Loss([6, 8, 10, 13, 14, 15, 17, 18], Dropout.None)(weights, actual);
        Check.Relative(
            reference(weights, expected),
            network.Loss(targets, new Dropout(rate, new Rng(2)))(weights, actual),
            1e-5
        );
        foreach (var (offset, rows, columns) in network.Layout.Places)
        {
            var pairs = expected.Zip(actual).Skip(offset).Take(rows * columns).ToArray();
            Assert.True(
                pairs.Max(p => Math.Abs(p.First - p.Second)) <= 1e-4 * pairs.Max(p => Math.Abs(p.First)),
                $"The block at {offset} differs."
            );
        }
    }

    [Theory, InlineData(Activation.Tanh, -1), InlineData(Activation.Sigmoid, 0)]
    public void ActivationsSaturateOnUnscaledInputs(Activation activation, float floor)
    {
        float[] x = [.. Enumerable.Range(0, 70).Select(k => (k % 2 == 0 ? 1 : -1) * MathF.Pow(2, 5 + k))];
        Squash.Apply(activation, x, x);
        Assert.All(x.Index(), v => Assert.Equal(v.Index % 2 == 0 ? 1 : floor, v.Item, 1e-7));
    }
}
