using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>The influence functions behind an event study, which tell how few blocks each of its points rests on.</summary>
/// <param name="Points">By horizon.</param>
/// <param name="PreTest">The test before adoption that the analysis prints.</param>
internal sealed record PathFormulas(LinearEstimate[] Points, PreTest? PreTest)
{
    /// <summary>The rows of the table of Wald tests. One that cannot hold its size has no p-value.</summary>
    public IEnumerable<object?[]> Tests(int[] after)
    {
        static object?[] Row(string hypothesis, JointTest test) =>
            [hypothesis, Known(test.Wald), test.Count, Known(test.PValue)];
        yield return Row("no effect", JointTest.Of(Points.Pick(after)));
        if (after.Length > 1)
            yield return Row("constant effect", JointTest.OfEquality(Points.Pick(after)));
        if (PreTest is not null)
            yield return Row("no pre-trend", PreTest.Joint);
    }

    private static double? Known(double value) => double.IsNaN(value) ? null : value;
}
