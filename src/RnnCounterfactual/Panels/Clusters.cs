using System.Runtime.CompilerServices;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>
/// A division of the units: into those that are assigned together, or those that are reported together.
/// </summary>
/// <param name="Name">What the groups are called.</param>
/// <param name="Labels">Each unit's group.</param>
internal sealed record Clusters(string Name, string[] Labels)
{
    // A field would be copied by "with", and outlive the labels that it came from.
    private static readonly ConditionalWeakTable<string[], int[][]> Grouped = [];

    /// <summary>The units of each group. Nothing writes to them.</summary>
    public int[][] Members => Grouped.GetValue(Labels, Vec.Groups);

    /// <summary>Each unit's place among <see cref="Members"/>.</summary>
    public int[] Numbers()
    {
        int[] numbers = new int[Labels.Length];
        foreach (var (number, units) in Members.Index())
            Array.ForEach(units, unit => numbers[unit] = number);
        return numbers;
    }

    public Clusters Pick(int[] units) => this with { Labels = Labels.Pick(units) };
}
