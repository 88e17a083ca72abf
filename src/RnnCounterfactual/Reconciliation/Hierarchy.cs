namespace RnnCounterfactual;

/// <summary>Linear constraints between named series: nested or crossed sums, or any others.</summary>
public sealed class Hierarchy
{
    private readonly Dictionary<string, int> index = [];
    private readonly List<Term[]> constraints = [];
    private readonly List<Sum> definitions = [];

    private Hierarchy() { }

    /// <summary>The series that the constraints name, in the order in which they first appear.</summary>
    public IReadOnlyList<string> Series => [.. index.Keys];

    /// <summary>The series at the top: the last total, or the first series where there are no sums.</summary>
    internal string Top => Series[definitions.Count > 0 ? definitions[^1].Total : 0];

    /// <summary>
    /// Each says that its terms sum to zero. A total's constraint comes after those of its parts, and the total is its
    /// first term.
    /// </summary>
    internal IReadOnlyList<Term[]> Constraints => constraints;

    /// <summary>
    /// Each total with the parts of its first sum, parts before their totals. Empty for general constraints.
    /// </summary>
    internal IReadOnlyList<Sum> Definitions => definitions;

    /// <summary>Sums written as "TOTAL=PART+PART". A total may have several, as in a crossed hierarchy.</summary>
    public static Hierarchy Parse(params IEnumerable<string> sums) => FromSums(sums.Select(ParseSum));

    /// <summary>Totals with their parts.</summary>
    /// <exception cref="InputException">A series is its own part, directly or through others.</exception>
    public static Hierarchy FromSums(IEnumerable<(string Total, IReadOnlyList<string> Parts)> sums)
    {
        var hierarchy = new Hierarchy();
        List<Sum> waiting = [];
        foreach (var (total, parts) in sums)
            waiting.Add(new Sum(hierarchy.Add(total), [.. parts.Select(hierarchy.Add)]));
        string[] names = [.. hierarchy.Series];
        foreach (var (total, parts) in waiting)
            InputException.Unless(
                parts.Length > 0 && parts.Distinct().Count() == parts.Length,
                $"The sum for '{names[total]}' must name each of its parts once."
            );

        // A sum is taken once none of its parts is a total that still waits.
        while (waiting.Count > 0)
        {
            HashSet<int> open = [.. waiting.Select(sum => sum.Total)];
            bool IsReady(Sum sum) => !sum.Parts.Any(open.Contains);
            if (!waiting.Exists(IsReady))
                throw Cycle(waiting, names);
            waiting.FindAll(IsReady).ForEach(hierarchy.Add);
            waiting.RemoveAll(IsReady);
        }
        return hierarchy;
    }

    /// <summary>
    /// General constraints. Each maps series to coefficients, and says that the weighted sum is zero.
    /// </summary>
    public static Hierarchy FromConstraints(IEnumerable<IReadOnlyDictionary<string, double>> constraints)
    {
        var hierarchy = new Hierarchy();
        foreach (IReadOnlyDictionary<string, double> terms in constraints)
        {
            InputException.Unless(
                terms.Values.All(double.IsFinite) && terms.Values.Any(c => c != 0),
                "A constraint needs finite coefficients, not all zero."
            );
            hierarchy.constraints.Add([.. terms.Select(term => new Term(hierarchy.Add(term.Key), term.Value))]);
        }
        return hierarchy;
    }

    /// <summary>Reads one sum written as "TOTAL=PART+PART", for <see cref="FromSums"/>.</summary>
    public static (string Total, IReadOnlyList<string> Parts) ParseSum(string sum)
    {
        string[] sides = sum.Split('=', StringSplitOptions.TrimEntries);
        string[] parts = sides[^1].Split('+', StringSplitOptions.TrimEntries);
        InputException.Unless(
            sides is [{ Length: > 0 }, _] && !parts.Contains(""),
            $"'{sum}' is not a sum. Write TOTAL=PART+PART, or use a parent-child file for labels that hold = or +."
        );
        return (sides[0], parts);
    }

    /// <summary>Series with no constraint between them.</summary>
    public static Hierarchy Unrelated(IEnumerable<string> series)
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

    /// <summary>
    /// A constraint's sum, and half the size of its terms: for a sum that holds, the size of its total.
    /// </summary>
    internal (double Gap, double Size) Check(int constraint, ReadOnlySpan<double> values)
    {
        double gap = 0;
        double size = 0;
        foreach (var (series, coefficient) in constraints[constraint])
        {
            gap = gap + coefficient * values[series];
            size = size + Math.Abs(coefficient * values[series]) / 2;
        }
        return (gap, size);
    }

    /// <summary>Whether every constraint holds, to nine digits of its terms or within the given rounding.</summary>
    internal bool Holds(double[] values, double rounding = 0)
    {
        const double Tolerance = 1e-9;
        bool IsMet(int constraint)
        {
            var (gap, size) = Check(constraint, values);
            return Math.Abs(gap) <= Tolerance * size + rounding;
        }
        return Enumerable.Range(0, constraints.Count).All(IsMet);
    }

    internal bool IsTotal(int series) => definitions.Exists(sum => sum.Total == series);

    internal string Describe(int constraint)
    {
        string[] names = [.. Series];
        Term[] terms = constraints[constraint];
        if (definitions.Count > 0)
            return $"{names[terms[0].Series]} = "
                + string.Join(" + ", terms.Skip(1).Select(term => names[term.Series]));
        return string.Join(" + ", terms.Select(term => $"{Wording.Short(term.Coefficient)} {names[term.Series]}"))
            + " = 0";
    }

    /// <summary>Follows parts that are waiting totals until one comes up again.</summary>
    private static InputException Cycle(List<Sum> waiting, string[] names)
    {
        bool IsWaiting(int series) => waiting.Exists(sum => sum.Total == series);
        List<int> path = [];
        int next = waiting[0].Total;
        while (!path.Contains(next))
        {
            path.Add(next);
            next = waiting.First(sum => sum.Total == next).Parts.First(IsWaiting);
        }
        IEnumerable<string> cycle = path.Skip(path.IndexOf(next)).Append(next).Select(series => $"'{names[series]}'");
        return new InputException($"The sums form a cycle: {string.Join(" contains ", cycle)}. Remove one of them.");
    }

    private void Add(Sum sum)
    {
        constraints.Add([new Term(sum.Total, 1), .. sum.Parts.Select(part => new Term(part, -1))]);
        if (!IsTotal(sum.Total))
            definitions.Add(sum);
    }

    private int Add(string name)
    {
        index.TryAdd(name, index.Count);
        return index[name];
    }

    internal readonly record struct Term(int Series, double Coefficient);

    internal sealed record Sum(int Total, int[] Parts);
}
