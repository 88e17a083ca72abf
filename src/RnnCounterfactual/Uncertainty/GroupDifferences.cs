using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty.Bands;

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

    private static IEnumerable<object?[]> Rows(InferenceResult result, EffectKind kind)
    {
        int[] groups = Vec.Where(result.Effects.Count, k => result.Effects[k].Kind == kind && result.HasSpread(k));
        EffectPath? Jointly(int[] some) => result.Jointly(groups.Pick(some), Vec.Of(some.Length, k => (double)k));
        return Rows(kind, Array.ConvertAll(groups, k => result.Effects[k].Label), Jointly, result.Alpha);
    }

    /// <summary>The differences among some groups, given the joint distribution of any of them.</summary>
    public static IEnumerable<object?[]> Rows(
        EffectKind kind,
        string[] groups,
        Func<int[], EffectPath?> jointly,
        double alpha
    )
    {
        string name = Wording.Kebab(kind.ToString());
        int references = groups.Length <= MostComparedInPairs ? groups.Length : 1;
        for (int first = 0; first < references; first++)
        {
            for (int second = first + 1; second < groups.Length; second++)
            {
                if (jointly([first, second]) is not { } pair)
                    continue;
                double difference = pair.Estimates[1] - pair.Estimates[0];
                double variance = pair.Covariance(0, 0) + pair.Covariance(1, 1) - 2 * pair.Covariance(0, 1);
                var (lower, upper, pValue) = Interval.FromError(difference, Math.Sqrt(variance), alpha, pair.Degrees);
                yield return [name, groups[second], groups[first], difference, lower, upper, pValue];
            }
        }

        if (groups.Length > 2 && jointly(Vec.Range(groups.Length)) is { } all)
            yield return [name, "all equal", null, null, null, null, WaldTests.AllEqual(all)];
    }
}
