using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Regressions;

/// <summary>A panel as the rows of a regression: its observed cells, or its people.</summary>
/// <param name="Outcomes">The outcomes.</param>
/// <param name="Weights">The weights.</param>
/// <param name="Exposures">The exposures; ones if there are none.</param>
/// <param name="Regressors">The treatment first.</param>
/// <param name="Factors">The fixed effects, those of the units first and then those of the periods.</param>
/// <param name="Clusters">The clusters.</param>
internal sealed record RegressionRows(
    double[] Outcomes,
    double[] Weights,
    double[] Exposures,
    RowVariable[] Regressors,
    Factor[] Factors,
    Factor Clusters
)
{
    public int Count => Outcomes.Length;

    /// <param name="grid">The panel.</param>
    /// <param name="treatment">The regressors that come from its design.</param>
    public static RegressionRows Of(Grid grid, Variable[] treatment)
    {
        int[] observed = Vec.Where(grid.Outcomes.Data.Length, cell => !double.IsNaN(grid.Outcomes.Data[cell]));
        return grid.People is { } people
            ? OfPeople(grid, people, observed, treatment)
            : OfCells(grid, observed, [.. treatment, .. grid.Covariates]);
    }

    /// <summary>The rows that have every regressor.</summary>
    public RegressionRows Complete()
    {
        double[][] withGaps =
        [
            .. Regressors.Select(regressor => regressor.Values).Where(values => Array.Exists(values, double.IsNaN)),
        ];
        bool HasAll(int row) => Array.TrueForAll(withGaps, values => !double.IsNaN(values[row]));
        return withGaps.Length == 0 ? this : Keep(HasAll);
    }

    public RegressionRows Keep(Func<int, bool> keeps)
    {
        int[] rows = Vec.Where(Count, keeps);
        return rows.Length == Count
            ? this
            : new(
                Outcomes.Pick(rows),
                Weights.Pick(rows),
                Exposures.Pick(rows),
                Array.ConvertAll(Regressors, own => own with { Values = own.Values.Pick(rows) }),
                Array.ConvertAll(Factors, factor => factor.Pick(rows)),
                Clusters.Pick(rows)
            );
    }

    /// <summary>Without the levels of a fixed effect that have only zeros or one row, which say nothing of a ratio.</summary>
    public RegressionRows Informative()
    {
        bool[] Tells(Factor factor)
        {
            int[] counts = new int[factor.Count];
            double[] totals = new double[factor.Count];
            for (int row = 0; row < Count; row++)
            {
                counts[factor.Codes[row]]++;
                totals[factor.Codes[row]] += Outcomes[row];
            }
            return Vec.Of(factor.Count, level => counts[level] > 1 && totals[level] > 0).Pick(factor.Codes);
        }
        RegressionRows kept = Factors.Select(Tells).FirstOrDefault(tells => tells.Contains(false)) is { } first
            ? Keep(row => first[row])
            : this;
        return kept.Count == Count ? this : kept.Informative();
    }

    /// <summary>A row for each of some cells, which may repeat.</summary>
    private static RegressionRows OfCells(Grid grid, int[] cells, Variable[] regressors)
    {
        int[] units = Array.ConvertAll(cells, cell => cell / grid.PeriodCount);
        return new RegressionRows(
            Outcomes: grid.Outcomes.Data.Pick(cells),
            Weights: grid.Weights?.Values.Data.Pick(cells) ?? Vec.Ones(cells.Length),
            Exposures: grid.Exposure?.Values.Data.Pick(cells) ?? Vec.Ones(cells.Length),
            Regressors: Array.ConvertAll(regressors, regressor => new RowVariable(
                regressor.Name,
                regressor.Values.Data.Pick(cells)
            )),
            Factors: [new Factor(units, grid.UnitCount), .. PeriodEffects(grid, cells)],
            Clusters: new Factor(grid.BlockNumbers().Pick(units), grid.BlockCount)
        );
    }

    /// <summary>Each person has their cell's treatment and fixed effects, and their own outcome, weight and covariates.</summary>
    private static RegressionRows OfPeople(Grid grid, Survey people, int[] cells, Variable[] treatment)
    {
        int[] PeopleIn(int cell) => people.Rows[cell / grid.PeriodCount][cell % grid.PeriodCount];
        int[] persons = [.. cells.SelectMany(PeopleIn)];
        int[] cellOfPerson = [.. cells.SelectMany(cell => Enumerable.Repeat(cell, PeopleIn(cell).Length))];
        RowVariable ByPerson(RowVariable covariate) => covariate with { Values = covariate.Values.Pick(persons) };

        RegressionRows shared = OfCells(grid, cellOfPerson, treatment);
        return shared with
        {
            Outcomes = people.Outcomes.Pick(persons),
            Weights = people.Weights.Pick(persons),
            Regressors = [.. shared.Regressors, .. people.Covariates.Select(ByPerson)],
            Clusters = people.Clusters is { } clusters
                ? new Factor(clusters.Codes.Pick(persons), clusters.Count)
                : shared.Clusters,
        };
    }

    /// <summary>One effect for each period or, in a triple difference, place-by-period and eligibility-by-period effects.</summary>
    private static Factor[] PeriodEffects(Grid grid, int[] cells)
    {
        int periods = grid.PeriodCount;
        Factor ByPeriodAnd(int[] groupOf)
        {
            int[] levels = Array.ConvertAll(cells, cell => groupOf[cell / periods] * periods + cell % periods);
            return new Factor(levels, (groupOf.Max() + 1) * periods);
        }
        if (grid.Eligibility is not { } triple)
            return [ByPeriodAnd(new int[grid.UnitCount])];
        int[] eligibility = Array.ConvertAll(triple.IsEligible, isEligible => isEligible ? 1 : 0);
        return [ByPeriodAnd(triple.PlaceNumbers()), ByPeriodAnd(eligibility)];
    }
}
