using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>
/// All that an estimator is given: the treatment schedule, the covariates, and the outcomes with every treated cell
/// erased. Units are ordered by their data, so a seeded result does not depend on labels or on the order of rows.
/// </summary>
public sealed class UntreatedPanel
{
    private readonly double[]?[] byPeriod;
    private readonly int anticipation;

    internal UntreatedPanel(Grid grid, Matrix? unfilled = null)
    {
        anticipation = grid.Anticipation;
        grid = grid.Anticipated();
        Grid = grid with
        {
            Outcomes = grid.Erased(),
            People = grid.People?.Erased(grid.TreatedCells()),
            Respondents = null,
        };
        byPeriod = new double[grid.PeriodCount][];
        Unfilled = unfilled ?? Grid.Outcomes;
        Adoptions = Vec.Of(grid.Units.Length, grid.Adoption);
        Controls = Vec.Where(UnitCount, unit => Adoptions[unit] == PeriodCount);
        TreatedUnits = Vec.Where(UnitCount, unit => Adoptions[unit] < PeriodCount);
    }

    /// <summary>The unit labels.</summary>
    public IReadOnlyList<string> Units => Grid.Units.AsReadOnly();

    /// <summary>The periods, in order.</summary>
    public IReadOnlyList<Period> Periods => Grid.Periods.AsReadOnly();

    /// <summary>The names of the covariates.</summary>
    public IReadOnlyList<string> Covariates => [.. Grid.Covariates.Select(c => c.Name)];

    internal Grid Grid { get; }

    internal Matrix Y => Grid.Outcomes;

    /// <summary>The outcomes before any gap was filled.</summary>
    internal Matrix Unfilled { get; }

    internal int UnitCount => Grid.Units.Length;

    internal int PeriodCount => Grid.Periods.Length;

    /// <summary>Each unit's first treated period; the number of periods for a control.</summary>
    internal int[] Adoptions { get; }

    /// <summary>The units that are never treated.</summary>
    internal int[] Controls { get; }

    internal int[] TreatedUnits { get; }

    /// <summary>The treated units by adoption period, earliest first.</summary>
    internal Cohort[] Cohorts =>
        [
            .. TreatedUnits
                .GroupBy(unit => Adoptions[unit])
                .Select(units => new Cohort(units.Key, [.. units]))
                .OrderBy(cohort => cohort.Adoption),
        ];

    /// <summary>An outcome, by position; NaN if the cell is treated or missing.</summary>
    public double Outcome(int unit, int period) => Y[unit][period];

    /// <summary>Whether a cell is treated, by position.</summary>
    public bool IsTreated(int unit, int period) => Grid.Treated[unit][period];

    /// <summary>A covariate's value, by position; NaN if it is missing.</summary>
    public double Covariate(string name, int unit, int period) => CovariateValues(name)[unit][period];

    /// <summary>A cell's weight, by position. Weights have a mean of about one.</summary>
    public double Weight(int unit, int period) => Grid.Weight(unit, period);

    /// <summary>The units' outcomes in one period. Nothing writes to them.</summary>
    internal double[] InPeriod(int period) => byPeriod[period] ??= Y.Column(period);

    /// <summary>A covariate, or a column for predictors.</summary>
    internal Matrix CovariateValues(string name)
    {
        Variable[] columns = [.. Grid.Covariates, .. Grid.Predictors];
        IEnumerable<string> known = columns.Select(column => column.Name).Prepend(Grid.OutcomeName);
        return Array.Find(columns, column => column.Name == name)?.Values
            ?? throw new InputException(Wording.Unknown("covariate", name, known));
    }

    /// <summary>The weight of each observed untreated cell, and zero elsewhere.</summary>
    internal Matrix Mask() => Grid.Weights is null ? Y.Observed() : Y.Observed().TimesCells(Grid.Weights.Values);

    /// <summary>One for each unit that is ever treated, and zero for each control.</summary>
    internal double[] Adopts() => Vec.Of(UnitCount, unit => Grid.IsControl(unit) ? 0.0 : 1);

    /// <summary>Whether a unit neither adopts within the panel, nor anticipates there an adoption after its end.</summary>
    internal bool IsNeverTreated(int unit) => Adoptions[unit] == PeriodCount && !(Grid.LaterAdoptions?[unit] < 0);

    /// <summary>For messages: the period in which a cohort really adopts, after any anticipation.</summary>
    internal Period AdoptionOf(Cohort cohort) =>
        Grid.Periods[Math.Min(cohort.Adoption + anticipation, PeriodCount - 1)];

    /// <summary>Some units in the order in which tables list them.</summary>
    internal int[] InLabelOrder(IEnumerable<int> units) => [.. units.InLabelOrder(unit => Grid.Units[unit])];

    /// <summary>Refuses treatment that switches off.</summary>
    internal void RequireLasting(string method)
    {
        foreach (int i in TreatedUnits)
        {
            int off = Array.IndexOf(Grid.Treated[i], false, Adoptions[i]);
            if (off >= 0)
            {
                throw new InputException(
                    $"{method} needs lasting treatment, but unit '{Grid.Units[i]}' is untreated again in "
                        + $"period {Grid.Periods[off]}. "
                        + "did, mc-nnm and ife take treatment that switches off."
                );
            }
        }
    }

    /// <summary>Refuses a design that a donor-based method cannot fit.</summary>
    internal void RequireDonorDesign(string method, int prePeriods = 1)
    {
        RequireLasting(method);
        InputException.Unless(
            Controls.Length > 0,
            $"{method} needs a control unit that is never treated, and all {UnitCount} units are treated at some time. "
                + "End the panel before the last adoption, or use did, callaway-santanna, mc-nnm or ife, which take "
                + "not-yet-treated units as controls."
        );
        int[] early = [.. TreatedUnits.Where(i => Adoptions[i] < prePeriods)];
        string histories = Wording.List(early.Select(i => $"'{Grid.Units[i]}' has {Adoptions[i]}"), 10);
        InputException.Unless(
            early.Length == 0,
            $"{method} needs at least {Wording.Count(prePeriods, "period")} before treatment, but "
                + $"{histories}. Exclude such units, or use did."
        );
    }
}
