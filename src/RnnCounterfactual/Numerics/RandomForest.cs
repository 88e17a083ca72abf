namespace RnnCounterfactual;

/// <summary>A regression forest on bootstrap samples. On a 0/1 response it estimates a probability.</summary>
internal sealed class RandomForest
{
    private readonly List<Node>[] trees;

    /// <param name="x">Observations by predictors.</param>
    /// <param name="y">The response.</param>
    /// <param name="treeCount">The number of trees.</param>
    /// <param name="leafSize">The fewest observations in a leaf.</param>
    /// <param name="rng">Draws the samples and the predictors tried at each split.</param>
    public RandomForest(Matrix x, double[] y, int treeCount, int leafSize, Rng rng)
    {
        double[] centred = [.. y];
        double mean = Vec.Centre(centred);
        int tried = Math.Min(x.Columns, Math.Max(2, x.Columns / 3));

        int Grow(List<Node> nodes, int[] rows)
        {
            double total = rows.Sum(i => centred[i]), best = total * total / rows.Length + 1e-9 * rows.Sum(i => centred[i] * centred[i]);
            int self = nodes.Count, feature = -1;
            double threshold = 0;
            nodes.Add(new Node(-1, mean + total / rows.Length, 0, 0));
            if (rows.Length < 2 * leafSize)
                return self;
            foreach (int j in rng.Permutation(x.Columns).Take(tried))
            {
                double[] keys = Array.ConvertAll(rows, i => x[i, j]), values = centred.Pick(rows);
                Array.Sort(keys, values);
                double left = 0;
                for (int n = 1; n <= rows.Length - leafSize; n++)
                {
                    left += values[n - 1];
                    double gain = left * left / n + (total - left) * (total - left) / (rows.Length - n);
                    if (n >= leafSize && keys[n] > keys[n - 1] && gain > best)
                        (best, feature, threshold) = (gain * (1 + 1e-9), j, keys[n - 1] + (keys[n] - keys[n - 1]) / 2);
                }
            }
            int[] low = feature < 0 ? [] : Array.FindAll(rows, i => x[i, feature] <= threshold);
            if (low.Length > 0 && low.Length < rows.Length)
                nodes[self] = new Node(feature, threshold, Grow(nodes, low), Grow(nodes, Array.FindAll(rows, i => x[i, feature] > threshold)));
            return self;
        }

        trees = Vec.Of(treeCount, _ =>
        {
            List<Node> nodes = [];
            Grow(nodes, Vec.Of(y.Length, _ => rng.Below(y.Length)));
            return nodes;
        });
    }

    public double Predict(ReadOnlySpan<double> x)
    {
        double sum = 0;
        foreach (List<Node> nodes in trees)
        {
            Node node = nodes[0];
            while (node.Feature >= 0)
                node = nodes[x[node.Feature] <= node.Value ? node.Low : node.High];
            sum += node.Value;
        }
        return sum / trees.Length;
    }

    /// <summary>A split at Value, or with Feature -1 a leaf that predicts Value.</summary>
    private readonly record struct Node(int Feature, double Value, int Low, int High);
}
