using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty.Analytic;
using RnnCounterfactual.Uncertainty.Bands;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual.Uncertainty;

/// <summary>Compares the effects of cohorts, and of subgroups.</summary>
internal static class GroupDifferences
{
    // With more groups, each is compared with the first alone.
    private const int MostComparedInPairs = 6;

    private static readonly EffectKind[] Kinds = [EffectKind.Cohort, EffectKind.Subgroup];

    public static Table Of(InferenceResult result, params IEnumerable<object?[]> further) =>
        Table.Of(
            "differences",
            "kind,label,against,difference,lower,upper,p_value",
            Kinds.SelectMany(kind => Rows(result, kind)).Concat(further),
            row => row
        );

    /// <summary>The differences among some groups, given the joint distribution of any of them.</summary>
    public static IEnumerable<object?[]> Rows(
        EffectKind kind,
        string[] groups,
        Func<int[], EffectPath?> jointly,
        double alpha
    )
    {
        foreach (var (first, second) in Pairs(groups.Length))
        {
            if (jointly([first, second]) is not { } pair)
                continue;
            double difference = pair.Estimates[1] - pair.Estimates[0];
            double variance = pair.Covariance(0, 0) + pair.Covariance(1, 1) - 2 * pair.Covariance(0, 1);
            Interval interval = Interval.FromError(difference, Math.Sqrt(variance), alpha, pair.Degrees);
            yield return PairRow(kind, groups[second], groups[first], difference, interval);
        }
        foreach (object?[] row in EqualityRows(kind, groups.Length, jointly))
            yield return row;
    }

    /// <summary>The same from their influence functions.</summary>
    public static IEnumerable<object?[]> Rows(EffectKind kind, string[] groups, LinearEstimate[] effects, double alpha)
    {
        foreach (var (first, second) in Pairs(groups.Length))
        {
            LinearEstimate difference = effects[second].Minus(effects[first]);
            yield return PairRow(kind, groups[second], groups[first], difference.Value, difference.IntervalAt(alpha));
        }
        if (groups.Length > 2)
            yield return EqualityRow(kind, JointTest.OfEquality(effects).PValue is >= 0 and var p ? p : null);
    }

    private static IEnumerable<object?[]> Rows(InferenceResult result, EffectKind kind)
    {
        int[] groups = Vec.Where(result.Effects.Count, k => result.Effects[k].Kind == kind && result.HasSpread(k));
        string[] labels = Array.ConvertAll(groups, k => result.Effects[k].Label);
        if (result.Influences is { } influences)
            return Rows(kind, labels, Array.ConvertAll(groups, k => influences[k]!), result.Alpha);
        EffectPath? Jointly(int[] some) => result.Jointly(groups.Pick(some), Vec.Of(some.Length, k => (double)k));
        if (!result.IsCalibrated)
            return Rows(kind, labels, Jointly, result.Alpha);

        IEnumerable<object?[]> pairs = Pairs(groups.Length)
            .Select(pair => CalibratedRow(result, groups[pair.First], groups[pair.Second]));
        return pairs.Concat(EqualityRows(kind, groups.Length, Jointly));
    }

    /// <summary>The difference of two effects by the default's rule, from the same difference in each placebo.</summary>
    private static object?[] CalibratedRow(InferenceResult result, int first, int second)
    {
        var (against, own) = (result.Effects[first], result.Effects[second]);
        double[] errors = Vec.Minus(result.Errors!.Column(second), result.Errors.Column(first));
        double error = Calibrated.StandardError(errors, result.IndependentDraws);
        double difference = own.Value - against.Value;
        Interval? interval = error > 0 ? Calibrated.IntervalOf(difference, error, result.Alpha) : null;
        return PairRow(own.Kind, own.Label, against.Label, difference, interval);
    }

    private static IEnumerable<object?[]> EqualityRows(EffectKind kind, int groups, Func<int[], EffectPath?> jointly) =>
        groups > 2 && jointly(Vec.Range(groups)) is { } all ? [EqualityRow(kind, WaldTests.AllEqual(all))] : [];

    private static IEnumerable<(int First, int Second)> Pairs(int groups) =>
        from first in Enumerable.Range(0, groups <= MostComparedInPairs ? groups : 1)
        from second in Enumerable.Range(first + 1, groups - first - 1)
        select (first, second);

    private static object?[] PairRow(
        EffectKind kind,
        string label,
        string against,
        double difference,
        Interval? interval
    ) =>
        [
            Wording.Kebab(kind.ToString()),
            label,
            against,
            difference,
            interval?.Lower,
            interval?.Upper,
            interval?.PValue,
        ];

    private static object?[] EqualityRow(EffectKind kind, double? pValue) =>
        [Wording.Kebab(kind.ToString()), "all equal", null, null, null, null, pValue];
}
