using MathNet.Numerics.LinearAlgebra;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Weighting;

namespace RnnCounterfactual.Tests;

/// <summary>Seeded random problems, a third of them rank-deficient, against optimality conditions or MathNet.</summary>
public class SolverTests
{
    private const int Problems = 120;

    [Fact]
    public void ProductsAndSingularValuesMatchMathNet()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            var rng = new Rng(seed);
            Matrix a = seed == 0 ? Make.Normal(140, 270, rng) : Problem(seed);
            Matrix b = Make.Normal(a.Columns, rng.Between(1, 20), rng);
            Matrix<double> dense = CreateMatrix.DenseOfArray(a.ToArray());
            Check.Close((dense * CreateMatrix.DenseOfArray(b.ToArray())).ToRowMajorArray(), a.Times(b).Data, 1e-10);
            Check.Close(dense.TransposeAndMultiply(dense).ToRowMajorArray(), a.Gram().Data, 1e-10);
            Svd svd = Svd.Of(a);
            Check.Close(dense.Svd(false).S.Where(s => s > 1e-8), svd.Values, 1e-7);
            Check.Close(a.Data, svd.AddTo(new Matrix(a.Rows, a.Columns), 1).Data, 1e-7);
        }
    }

    [Fact]
    public void SimplexWeightsAreOptimal()
    {
        for (int seed = 0; seed < Problems; seed++)
        {
            Matrix donors = Problem(seed);
            double[] target = new Rng(seed, 1).Normals(donors.Columns);
            double ridge = seed % 4 == 0 ? 0.5 : 0;
            double[] w = new Simplex(donors).Weights(target, ridge);
            double[] gradient = donors.Times(Vec.Minus(donors.Combine(w), target));
            Vec.AddScaled(gradient, ridge, w);
            Assert.Equal(1, w.Sum(), 1e-12);
            Assert.All(w, weight => Assert.True(weight >= 0));
            // The duality gap: no vertex is a direction of descent.
            Assert.InRange(Vec.Dot(w, gradient) - gradient.Min(), -1e-9, 1e-7);
        }
    }

    [Theory, InlineData(1), InlineData(0.3)]
    public void LassoSatisfiesItsOptimalityConditionsAlongThePath(double mixing)
    {
        for (int seed = 0; seed < Problems; seed++)
        {
            Matrix x = Problem(seed);
            double[] y = new Rng(seed, 1).Normals(x.Columns);
            var path = new LassoPath(x.Copy(), [.. y], mixing);
            foreach (double penalty in new[] { 0.5, 0.1, 0.01, 1e-4 })
            {
                LinearFit fit = path.Fit(penalty);
                double[] residuals = Vec.Minus(y, fit.Predict(x));
                Assert.Equal(0, residuals.Sum(), 1e-8);
                for (int j = 0; j < x.Rows; j++)
                {
                    double spread = Stats.Sd(x.Row(j));
                    double slope = fit.Slopes[j] * spread / Stats.Sd(y);
                    double pull =
                        Vec.Dot(x[j], residuals) / (spread * Stats.Sd(y) * (y.Length - 1))
                        - penalty * (1 - mixing) * slope;
                    double violation =
                        slope == 0
                            ? Math.Abs(pull) - penalty * mixing
                            : Math.Abs(pull - penalty * mixing * Math.Sign(slope));
                    Assert.True(violation < 1e-8, $"seed {seed}");
                }
            }
        }
    }

    [Theory, InlineData(9, 12, 0), InlineData(15, 8, 2), InlineData(10, 10, 1), InlineData(90, 70, 3)]
    public void CompletionMinimisesTheWeightedNuclearNormLoss(int rows, int columns, int rank)
    {
        var rng = new Rng(rows);
        Matrix y =
            rank == 0
                ? Make.Normal(rows, columns, rng)
                : Make.Normal(rows, rank, rng).Times(Make.Normal(rank, columns, rng));
        Matrix weights = Matrix.Of(rows, columns, (i, t) => i < 3 && t > columns / 2 ? 0 : rng.Uniform(0.2, 2));
        var completion = new Completion(y, weights, []);
        double penalty = 0.2 * completion.LargestPenalty();
        double total = weights.Data.Sum();
        completion.Solve(penalty, int.MaxValue, 1e-10, 20_000, Work.None);
        Assert.True(completion.Converged);

        // The loss's negative gradient over the penalty must be a subgradient of the norm, with zero row and column
        // sums for the effects.
        Matrix fit = completion.Predictions();
        Matrix pull = Matrix.Of(rows, columns, (i, t) => 2 * weights[i, t] * (y[i, t] - fit[i, t]) / total / penalty);
        Check.Close(pull.Data, pull.DoubleCentred().Data, 1e-7);
        Assert.Equal(1, CreateMatrix.DenseOfArray(pull.ToArray()).L2Norm(), 1e-6);
        Check.Relative(completion.Factors.Values.Sum(), Vec.Dot(pull.Data, fit.DoubleCentred().Data), 1e-6);
    }

    [Fact]
    public void BranchAndBoundFindsWhatTryingEverySubsetFinds()
    {
        for (int seed = 0; seed < 10; seed++)
        {
            Matrix x = Simulated.Factors(10, 25, new Rng(seed));
            x.CentreRows();
            double[] y = x.Row(9);
            var search = new BestSubsets(x.TopRows(9), y, Work.None);
            Matrix Subset(int bits) => x.PickRows(Vec.Where(9, j => (bits >> j & 1) == 1));
            double Error(Matrix subset) => Vec.SquaredDistance(y, LinearFit.LeastSquares(subset, y).Predict(subset));
            var bySize = Vec.Of(1 << 9, Subset).GroupBy(subset => subset.Rows, Error).OrderBy(errors => errors.Key);
            Check.Close(bySize.Select(errors => errors.Min()), search.Errors, 1e-7);
        }
    }

    [Fact]
    public void MultiresponseLassoSatisfiesItsOptimalityConditions()
    {
        var rng = new Rng(5);
        Matrix x = Make.Normal(30, 40, rng);
        Matrix y = Make.Normal(30, 3, rng).Add(x.Slice(0, 3));
        var model = new MultiresponseLasso(x, y);
        model.Fit(0.3, tolerance: 1e-10);
        Matrix pull = x.Transpose()
            .Times(y.Minus(Matrix.OfRows(Vec.Of(30, i => model.Predict(x[i])))))
            .Map(v => v / 30);
        double[] sizes = Vec.Of(40, j => Math.Sqrt(Vec.SumOfSquares(model.Coefficients[j])));
        Assert.InRange(sizes.Count(s => s > 0), 3, 35);
        for (int j = 0; j < 40; j++)
        {
            if (sizes[j] > 0)
                Check.Close(model.Coefficients.Row(j).Select(b => 0.3 * b / sizes[j]), pull.Row(j), 1e-7);
            Assert.True(Math.Sqrt(Vec.SumOfSquares(pull[j])) <= 0.3 + 1e-7);
        }
    }

    [Fact]
    public void FixedEffectsPredictOnlyWhereCellsAreLinked()
    {
        Matrix y = Matrix.Of(4, 4, (i, t) => 10 * i + t);
        Matrix fitted = new TwoWayEffects(Matrix.Of(4, 4, (i, t) => i / 2 == t / 2 && (i, t) != (1, 1) ? 1 : 0)).Fit(y);
        Assert.Equal(11, fitted[1, 1], 1e-12);
        Assert.Equal(32, fitted[3, 2], 1e-12);
        Assert.True(double.IsNaN(fitted[0, 3]));
    }

    private static Matrix Problem(int seed)
    {
        var rng = new Rng(seed);
        int rows = rng.Between(1, 30);
        int columns = rng.Between(3, 30);
        return (seed % 6) switch
        {
            1 => Make.Normal(rows, 2, rng).Times(Make.Normal(2, columns, rng)),
            2 => Make.Normal(rows, columns, rng).PickRows(Vec.Of(rows, j => j / 2)),
            _ => Make.Normal(rows, columns, rng),
        };
    }
}
