using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty.Bands;

namespace RnnCounterfactual.Uncertainty;

/// <summary>Compares the effects of cohorts, and of subgroups.</summary>
internal static class GroupDifferences
{
    // With more groups, each is compared with the first alone.
    private const int MostComparedInPairs = 6;

    private static readonly EffectKind[] Kinds = [EffectKind.Cohort, EffectKind.Subgroup];

    public static Table Of(InferenceResult result) =>
        Table.Of(
            "differences",
            "kind,label,against,difference,lower,upper,p_value",
            Kinds.SelectMany(kind => Rows(result, kind)),
            row => row
        );

    private static IEnumerable<object?[]> Rows(InferenceResult result, EffectKind kind)
    {
        string name = Wording.Kebab(kind.ToString());
        int[] groups = Vec.Where(result.Effects.Count, k => result.Effects[k].Kind == kind && result.HasSpread(k));
        string Label(int group) => result.Effects[groups[group]].Label;
        EffectPath? Jointly(int[] effects) => result.Jointly(effects, Vec.Of(effects.Length, k => (double)k));

        int references = groups.Length <= MostComparedInPairs ? groups.Length : 1;
        for (int first = 0; first < references; first++)
        {
            for (int second = first + 1; second < groups.Length; second++)
            {
                if (Jointly([groups[first], groups[second]]) is not { } pair)
                    continue;
                double difference = pair.Estimates[1] - pair.Estimates[0];
                double variance = pair.Covariance(0, 0) + pair.Covariance(1, 1) - 2 * pair.Covariance(0, 1);
                var (lower, upper, pValue) = Interval.FromError(
                    difference,
                    Math.Sqrt(variance),
                    result.Alpha,
                    pair.Degrees
                );
                yield return [name, Label(second), Label(first), difference, lower, upper, pValue];
            }
        }

        if (groups.Length > 2 && Jointly(groups) is { } all)
            yield return [name, "all equal", null, null, null, null, WaldTests.AllEqual(all)];
    }
}
