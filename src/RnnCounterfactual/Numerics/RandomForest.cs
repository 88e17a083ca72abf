namespace RnnCounterfactual.Numerics;

/// <summary>A regression forest on bootstrap samples. On a 0/1 response it estimates a probability.</summary>
internal sealed class RandomForest
{
    // A split must gain more than rounding, so that a rescaled response grows the same trees.
    private const double Rounding = 1e-9;
    private const int NoFeature = -1;

    private readonly Matrix x;
    private readonly double[] centred;
    private readonly double mean;
    private readonly int leafSize;
    private readonly Rng rng;
    private readonly List<Node>[] trees;

    /// <param name="x">Observations by predictors.</param>
    /// <param name="y">The response.</param>
    /// <param name="treeCount">The number of trees.</param>
    /// <param name="leafSize">The fewest observations in a leaf.</param>
    /// <param name="rng">Draws the samples and the predictors tried at each split.</param>
    public RandomForest(Matrix x, double[] y, int treeCount, int leafSize, Rng rng)
    {
        this.x = x;
        this.leafSize = leafSize;
        this.rng = rng;
        centred = [.. y];
        mean = Vec.Centre(centred);
        trees = Vec.Of(treeCount, _ => new List<Node>());
        foreach (List<Node> tree in trees)
            Grow(tree, rng.Resample(Vec.Range(y.Length)));
    }

    public double Predict(ReadOnlySpan<double> predictors)
    {
        double sum = 0;
        foreach (List<Node> tree in trees)
        {
            Node node = tree[0];
            while (node.Feature != NoFeature)
                node = tree[predictors[node.Feature] <= node.Value ? node.Low : node.High];
            sum += node.Value;
        }
        return sum / trees.Length;
    }

    /// <summary>Adds the subtree for some rows, and returns the position of its root.</summary>
    private int Grow(List<Node> tree, int[] rows)
    {
        int root = tree.Count;
        double total = rows.Sum(i => centred[i]);
        tree.Add(new Node(NoFeature, mean + total / rows.Length, 0, 0));
        if (rows.Length < 2 * leafSize || BestSplit(rows, total) is not var (feature, threshold))
            return root;

        int[] low = Array.FindAll(rows, i => x[i, feature] <= threshold);
        int[] high = Array.FindAll(rows, i => x[i, feature] > threshold);
        if (low.Length > 0 && high.Length > 0)
            tree[root] = new Node(feature, threshold, Grow(tree, low), Grow(tree, high));
        return root;
    }

    /// <summary>
    /// The split that explains most, among a random third of the predictors (Breiman's rule); null if none helps.
    /// </summary>
    private (int Feature, double Threshold)? BestSplit(int[] rows, double total)
    {
        (int, double)? best = null;
        double toBeat = total * total / rows.Length + Rounding * rows.Sum(i => centred[i] * centred[i]);
        foreach (int feature in rng.Permutation(x.Columns).Take(Math.Max(2, x.Columns / 3)))
        {
            double[] keys = Array.ConvertAll(rows, i => x[i, feature]);
            double[] values = centred.Pick(rows);
            Array.Sort(keys, values);
            double left = 0;
            for (int n = 1; n <= rows.Length - leafSize; n++)
            {
                left += values[n - 1];
                double explained = left * left / n + (total - left) * (total - left) / (rows.Length - n);
                if (n >= leafSize && keys[n] > keys[n - 1] && explained > toBeat)
                {
                    toBeat = explained * (1 + Rounding);
                    best = (feature, keys[n - 1] + (keys[n] - keys[n - 1]) / 2);
                }
            }
        }
        return best;
    }

    /// <summary>A split at Value or, without a feature, a leaf that predicts Value.</summary>
    private readonly record struct Node(int Feature, double Value, int Low, int High);
}
