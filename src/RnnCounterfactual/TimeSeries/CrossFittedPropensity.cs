using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.TimeSeries;

/// <summary>
/// The flexible propensity models. Each block of time gets its chances from a fit to the other blocks.
/// </summary>
internal sealed class CrossFittedPropensity
{
    private const int BlockCount = 5;

    // On standardised covariates, these penalties leave next to nothing of the slopes.
    private const double LargestLassoPenalty = 0.5;
    private const double LargestRidgePenalty = 10;
    private const double GridRatio = 1e-3;
    private const int GridSize = 16;

    // Leaves grow with the sample, and a floor keeps a pure leaf from giving a row an endless weight.
    private const int Trees = 100;
    private const int SmallestLeaf = 5;
    private const double LeastForestChance = 0.005;

    // A machine's decision values are calibrated on rows that it has not seen, in this many runs of its training rows.
    private const int CalibrationFolds = 3;
    private const double CalibrationRidge = 1e-3;

    private readonly Matrix x;
    private readonly int[] level;
    private readonly int levels;
    private readonly TimeBlock[] blocks;

    /// <param name="x">Rows by a constant and standardised covariates.</param>
    /// <param name="level">Each row's level, from 0.</param>
    /// <param name="time">Each row's place in its unit's span, from 0 up to 1.</param>
    public CrossFittedPropensity(Matrix x, int[] level, double[] time)
    {
        this.x = x;
        this.level = level;
        levels = level.Max() + 1;
        int[] rows = Vec.Range(x.Rows);
        blocks =
        [
            .. rows.GroupBy(row => (int)(time[row] * BlockCount))
                .Select(held => new TimeBlock([.. held], [.. rows.Except(held)])),
        ];
        InputException.Unless(blocks.Length > 1, "Cross-fitting in time blocks needs more periods. Use the logit.");
    }

    public PolicyPropensity Forest(int seed, Work work) =>
        Gather(work.Map(blocks.Length, b => ForestChances(blocks[b], new Rng(seed, b)), "propensity"));

    /// <summary>A support vector machine for each level against the rest, with Platt's calibration.</summary>
    public PolicyPropensity Svm(int seed, Work work)
    {
        Matrix features = SupportVectorMachine.Features(x, new Rng(seed, BlockCount));
        Matrix Chances(int b)
        {
            var rng = new Rng(seed, b);
            double[][] byLevel = Vec.Of(levels, j => SvmChances(features, blocks[b], j, rng));
            return PolicyPropensity.Softmax(Matrix.OfRows(byLevel).Transpose().Map(Math.Log));
        }
        return Gather(work.Map(blocks.Length, Chances, "propensity"));
    }

    /// <summary>The penalised logit, at the penalty with the best held-out likelihood.</summary>
    public PolicyPropensity Penalised(bool lasso, Work work)
    {
        PenalisedLogit[] fits = Array.ConvertAll(blocks, block => new PenalisedLogit(
            x.PickRows(block.Training),
            level.Pick(block.Training),
            levels,
            lasso
        ));
        List<PolicyPropensity> tried = [];
        double HeldOutLoss(double penalty)
        {
            tried.Add(Gather(work.Map(blocks.Length, b => fits[b].Fit(penalty, x.PickRows(blocks[b].Held)))));
            return -tried[^1].LogLikelihood(level) / x.Rows;
        }
        double[] grid = PenaltySearch.Grid(lasso ? LargestLassoPenalty : LargestRidgePenalty, GridRatio, GridSize);
        int best = PenaltySearch.Run(grid, patience: 3, HeldOutLoss).Best;
        return tried[best];
    }

    private Matrix ForestChances(TimeBlock block, Rng rng)
    {
        Matrix covariates = x.Slice(1, x.Columns);
        int leafSize = Math.Max(SmallestLeaf, (int)Math.Sqrt(block.Training.Length) / 2);
        RandomForest ForestOf(int j)
        {
            double[] isAtLevel = Array.ConvertAll(block.Training, row => level[row] == j ? 1.0 : 0);
            return new RandomForest(covariates.PickRows(block.Training), isAtLevel, Trees, leafSize, rng);
        }
        RandomForest[] forests = Vec.Of(levels, ForestOf);
        double LogChance(int k, int j) =>
            Math.Log(Math.Max(forests[j].Predict(covariates[block.Held[k]]), LeastForestChance));
        return PolicyPropensity.Softmax(Matrix.Of(block.Held.Length, levels, LogChance));
    }

    private double[] SvmChances(Matrix features, TimeBlock block, int ofLevel, Rng rng)
    {
        double[] Decisions(int[] training, int[] held)
        {
            var machine = new SupportVectorMachine(
                features.PickRows(training),
                [.. training.Select(row => level[row] == ofLevel)],
                rng
            );
            return Array.ConvertAll(held, row => machine.Decision(features[row]));
        }
        int[] rows = block.Training;
        int runLength = (rows.Length + CalibrationFolds - 1) / CalibrationFolds;
        double[] unseen = [.. rows.Chunk(runLength).SelectMany(run => Decisions([.. rows.Except(run)], run))];

        // Platt's targets stop short of 0 and 1, as Laplace's rule does.
        double positives = rows.Count(row => level[row] == ofLevel);
        double Target(int row) =>
            level[row] == ofLevel ? (positives + 1) / (positives + 2) : 1 / (rows.Length - positives + 2);
        double[] sigmoid = Logit.Fit(
            Matrix.OfRows([Vec.Ones(rows.Length), unseen]),
            Array.ConvertAll(rows, Target),
            CalibrationRidge
        );
        return Array.ConvertAll(Decisions(rows, block.Held), decision =>
            Logit.Probability(sigmoid[0] + sigmoid[1] * decision)
        );
    }

    private PolicyPropensity Gather(Matrix[] byBlock)
    {
        var chances = new Matrix(x.Rows, levels);
        foreach (var (block, own) in blocks.Zip(byBlock))
        {
            for (int k = 0; k < own.Rows; k++)
                own[k].CopyTo(chances[block.Held[k]]);
        }
        return new PolicyPropensity(chances);
    }

    private sealed record TimeBlock(int[] Held, int[] Training);
}
