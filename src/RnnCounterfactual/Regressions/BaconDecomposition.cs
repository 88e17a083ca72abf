using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>
/// The two-way fixed effects coefficient as a weighted mean of two-by-two comparisons (Goodman-Bacon 2021). Those that
/// take units which are already treated as controls are biased where effects change over time.
/// </summary>
public sealed class BaconDecomposition
{
    private const string AgainstTreated = "later vs earlier treated";
    private const string AgainstAlwaysTreated = "later vs always treated";

    private readonly Grid grid;
    private readonly Comparison[] comparisons;

    /// <summary>Decomposes a balanced panel with lasting treatment, and without covariates.</summary>
    /// <exception cref="InputException">The panel is of another kind.</exception>
    public BaconDecomposition(Panel panel)
    {
        grid = panel.Grid.PickUnits(panel.Grid.CanonicalOrder());
        PanelRegression.RequirePlain(grid, "The decomposition");
        Check(grid);
        Warnings = panel.Warnings;
        Timing[] timings =
        [
            .. Vec.Range(grid.UnitCount).GroupBy(grid.Adoption).OrderBy(units => units.Key).Select(TimingOf),
        ];
        Comparison[] all =
        [
            .. from treated in timings
            from control in timings
            where treated != control
            select Compare(treated, control),
        ];
        double total = all.Sum(comparison => comparison.Weight);
        InputException.Unless(
            total > 0,
            "The decomposition needs units that adopt at different times, or some that never do."
        );
        comparisons =
        [
            .. all.Where(comparison => comparison.Weight > 0)
                .Select(comparison => comparison with { Weight = comparison.Weight / total }),
        ];
    }

    /// <summary>The coefficient.</summary>
    public double Coefficient => Mean(comparisons);

    /// <summary>Each cohort against each other, with its estimate and weight.</summary>
    public Table Comparisons =>
        Table.Of("bacon", "type,cohort,against,estimate,weight", comparisons, own =>
            [own.Type, Label(own.Treated), Label(own.Control), own.Estimate, own.Weight]
        );

    /// <summary>The mean estimate and the total weight of each type of comparison.</summary>
    public Table ByType =>
        Table.Of(
            "bacon-types",
            "type,estimate,weight",
            comparisons.GroupBy(own => own.Type).OrderBy(own => own.Key, StringComparer.Ordinal),
            own => [own.Key, Mean(own), own.Sum(comparison => comparison.Weight)]
        );

    /// <summary>What was assumed or left out while the panel was built.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The result in a sentence.</summary>
    public string Finding
    {
        get
        {
            double suspect = comparisons
                .Where(own => own.Type is AgainstTreated or AgainstAlwaysTreated)
                .Sum(own => own.Weight);
            return $"The two-way fixed effects coefficient is {Wording.Short(Coefficient)}. Of its weight, "
                + $"{Wording.Percent(suspect)} "
                + "rests on controls that are already treated, which bias it where effects change over time.";
        }
    }

    private static double Mean(IEnumerable<Comparison> some) =>
        some.Sum(own => own.Weight * own.Estimate) / some.Sum(own => own.Weight);

    private static void Check(Grid grid)
    {
        const string Name = "The Goodman-Bacon decomposition";
        new UntreatedPanel(grid).RequireLasting(Name);
        int gap = Array.FindIndex(grid.Outcomes.Data, double.IsNaN);
        if (gap >= 0)
            throw new InputException(
                $"{Name} needs a balanced panel, and there is no outcome for {grid.Describe(gap)}. "
                    + "Exclude such units or periods."
            );
        InputException.Unless(
            grid.Covariates.Length == 0 && grid.Anticipation == 0,
            $"{Name} takes no covariates and no anticipation."
        );
        InputException.Unless(grid.Weights?.Moves() != true, $"{Name} needs weights that are constant within units.");
    }

    private string Label(int adoption) => adoption == grid.PeriodCount ? "never" : grid.Periods[adoption].Label;

    private Timing TimingOf(IGrouping<int, int> units)
    {
        double[] weights = [.. units.Select(unit => grid.Weight(unit))];
        double[] means = grid.Outcomes.PickRows([.. units]).Combine(weights);
        Vec.Scale(means, 1 / weights.Sum());
        return new Timing(units.Key, weights.Sum(), means);
    }

    /// <summary>Over the periods in which the control's own treatment does not change.</summary>
    private Comparison Compare(Timing treated, Timing control)
    {
        bool controlIsTreated = control.Adoption < treated.Adoption;
        var (first, end) = controlIsTreated ? (control.Adoption, grid.PeriodCount) : (0, control.Adoption);
        double[] gaps = Vec.Minus(treated.Means, control.Means);
        double[] before = gaps[first..treated.Adoption];
        double[] after = gaps[treated.Adoption..end];
        double weight = treated.Size * control.Size * before.Length * after.Length;
        string type = control.Adoption switch
        {
            0 => AgainstAlwaysTreated,
            _ when controlIsTreated => AgainstTreated,
            _ when control.Adoption == grid.PeriodCount => "treated vs never treated",
            _ => "earlier vs later treated",
        };
        return new Comparison(
            type,
            treated.Adoption,
            control.Adoption,
            weight > 0 ? after.Average() - before.Average() : 0,
            weight
        );
    }

    /// <summary>The units that adopt in one period, with their total weight and their mean outcomes.</summary>
    private sealed record Timing(int Adoption, double Size, double[] Means);

    private sealed record Comparison(string Type, int Treated, int Control, double Estimate, double Weight);
}
