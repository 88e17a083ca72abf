namespace RnnCounterfactual;

/// <summary>Linear constraints between named series: nested or crossed sums, or any others.</summary>
public sealed class Hierarchy
{
    private readonly Dictionary<string, int> index = [];
    private readonly List<(int Series, double Coefficient)[]> constraints = [];
    private readonly List<(int Total, int[] Parts)> definitions = [];

    private Hierarchy()
    {
    }

    /// <summary>The series that the constraints name, in the order in which they first appear.</summary>
    public IReadOnlyList<string> Series => [.. index.Keys];

    /// <summary>Each says that its terms sum to zero. A total's constraint comes after those of its parts, and the total is its first term.</summary>
    internal IReadOnlyList<(int Series, double Coefficient)[]> Constraints => constraints;

    /// <summary>Each total with the parts of its first sum, parts before their totals. Empty for general constraints.</summary>
    internal IReadOnlyList<(int Total, int[] Parts)> Definitions => definitions;

    /// <summary>Sums written as "TOTAL=PART+PART". A total may have several, as in a crossed hierarchy.</summary>
    public static Hierarchy Parse(params IEnumerable<string> sums) => FromSums(sums.Select(ParseSum));

    /// <summary>Totals with their parts.</summary>
    /// <exception cref="InputException">A series is its own part, directly or through others.</exception>
    public static Hierarchy FromSums(IEnumerable<(string Total, IReadOnlyList<string> Parts)> sums)
    {
        var hierarchy = new Hierarchy();
        var waiting = sums.Select(s => (Total: hierarchy.Add(s.Total), Parts: s.Parts.Select(hierarchy.Add).ToArray())).ToList();
        string[] names = [.. hierarchy.Series];
        foreach (var (total, parts) in waiting)
            InputException.Unless(parts.Length > 0 && parts.Distinct().Count() == parts.Length, $"The sum for '{names[total]}' must name each of its parts once.");
        while (waiting.Count > 0)
        {
            HashSet<int> open = [.. waiting.Select(s => s.Total)];
            var ready = waiting.FindAll(s => !s.Parts.Any(open.Contains));
            if (ready.Count == 0)
            {
                List<int> path = [waiting[0].Total];
                while (path.IndexOf(path[^1]) == path.Count - 1)
                    path.Add(waiting.Find(s => s.Total == path[^1]).Parts.First(open.Contains));
                throw new InputException($"The sums form a cycle: {string.Join(" contains ", path.Skip(path.IndexOf(path[^1])).Select(s => $"'{names[s]}'"))}. Remove one of them.");
            }
            waiting.RemoveAll(s => !s.Parts.Any(open.Contains));
            hierarchy.constraints.AddRange(ready.Select(s => ((int, double)[])[(s.Total, 1), .. s.Parts.Select(p => (p, -1.0))]));
            hierarchy.definitions.AddRange(ready.DistinctBy(s => s.Total).Where(s => !hierarchy.definitions.Exists(d => d.Total == s.Total)).ToArray());
        }
        return hierarchy;
    }

    /// <summary>General constraints. Each maps series to coefficients, and says that the weighted sum is zero.</summary>
    public static Hierarchy FromConstraints(IEnumerable<IReadOnlyDictionary<string, double>> constraints)
    {
        var hierarchy = new Hierarchy();
        foreach (IReadOnlyDictionary<string, double> terms in constraints)
        {
            InputException.Unless(terms.Values.All(double.IsFinite) && terms.Values.Any(c => c != 0), "A constraint needs finite coefficients, not all zero.");
            hierarchy.constraints.Add([.. terms.Select(term => (hierarchy.Add(term.Key), term.Value))]);
        }
        return hierarchy;
    }

    internal static (string Total, IReadOnlyList<string> Parts) ParseSum(string sum) =>
        sum.Split('=', StringSplitOptions.TrimEntries) is [{ Length: > 0 } total, var rest] && rest.Split('+', StringSplitOptions.TrimEntries) is var parts && !parts.Contains("")
            ? (total, parts) : throw new InputException($"'{sum}' is not a sum. Write TOTAL=PART+PART, or use a parent-child file for labels that hold = or +.");

    /// <summary>Series with no constraint between them.</summary>
    internal static Hierarchy Unrelated(IEnumerable<string> series)
    {
        var hierarchy = new Hierarchy();
        foreach (string name in series)
            hierarchy.Add(name);
        return hierarchy;
    }

    /// <summary>A copy of the values with every total recomputed from its parts.</summary>
    internal double[] BottomUp(ReadOnlySpan<double> values)
    {
        double[] result = values.ToArray();
        foreach (var (total, parts) in definitions)
            result[total] = parts.Sum(p => result[p]);
        return result;
    }

    /// <summary>A constraint's sum, and half the size of its terms: for a sum that holds, the size of its total.</summary>
    internal (double Gap, double Size) Check(int constraint, ReadOnlySpan<double> values)
    {
        double gap = 0, size = 0;
        foreach (var (series, coefficient) in constraints[constraint])
            (gap, size) = (gap + coefficient * values[series], size + Math.Abs(coefficient * values[series]) / 2);
        return (gap, size);
    }

    internal string Describe(int constraint)
    {
        string[] names = [.. Series];
        var terms = constraints[constraint];
        return definitions.Count > 0 ? $"{names[terms[0].Series]} = {string.Join(" + ", terms.Skip(1).Select(t => names[t.Series]))}"
            : string.Join(" + ", terms.Select(t => $"{Text.Short(t.Coefficient)} {names[t.Series]}")) + " = 0";
    }

    private int Add(string name) => index.TryGetValue(name, out int known) ? known : index[name] = index.Count;
}
