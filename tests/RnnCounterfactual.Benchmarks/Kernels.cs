using BenchmarkDotNet.Attributes;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Benchmarks;

/// <summary>The solvers that every refit leans on.</summary>
[MemoryDiagnoser]
public class Kernels
{
    private readonly Matrix wide = Simulated.Factors(500, 250, new Rng(1), rank: 5, noise: 1);
    private readonly Matrix small = Simulated.Factors(39, 200, new Rng(2));
    private readonly int[] folds = new Rng(3).Folds(250, 5);

    [Benchmark]
    public double Product() => wide.TimesTransposed(wide)[0, 0];

    [Benchmark]
    public int SmallSvd() => Svd.Of(small).Rank;

    [Benchmark]
    public double SimplexFit() => new Simplex(small.TopRows(38)).Weights(small[38])[0];

    [Benchmark]
    public double CrossValidatedLasso() => Lasso.Of(wide.TopRows(499), wide.Row(499), folds).Penalty;
}
