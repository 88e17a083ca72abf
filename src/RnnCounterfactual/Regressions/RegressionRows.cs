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
        int periods = grid.PeriodCount;
        int[] observed = Vec.Where(grid.Outcomes.Data.Length, cell => !double.IsNaN(grid.Outcomes.Data[cell]));
        Survey? people = grid.People;
        int[] PeopleIn(int cell) => people!.Rows[cell / periods][cell % periods];
        int[] cells = people is null
            ? observed
            : [.. observed.SelectMany(cell => Enumerable.Repeat(cell, PeopleIn(cell).Length))];
        int[] rows = people is null ? [] : [.. observed.SelectMany(PeopleIn)];
        RowVariable ByRow(Variable own) => new(own.Name, own.Values.Data.Pick(cells));

        int[] units = Array.ConvertAll(cells, cell => cell / periods);
        Factor ByPeriodAnd(int[] groupOf) =>
            new(
                Array.ConvertAll(cells, cell => groupOf[cell / periods] * periods + cell % periods),
                (groupOf.Max() + 1) * periods
            );
        Factor[] overTime = grid.Eligibility is { } triple
            ?
            [
                ByPeriodAnd(Places(grid, triple)),
                ByPeriodAnd(Array.ConvertAll(triple.IsEligible, flag => flag ? 1 : 0)),
            ]
            : [ByPeriodAnd(new int[grid.UnitCount])];
        IEnumerable<RowVariable> covariates = people?.Covariates.Select(own =>
            own with
            {
                Values = own.Values.Pick(rows),
            }
        )
            ?? grid.Covariates.Select(ByRow);
        return new RegressionRows(
            people?.Outcomes.Pick(rows) ?? grid.Outcomes.Data.Pick(cells),
            people?.Weights.Pick(rows) ?? grid.Weights?.Values.Data.Pick(cells) ?? Vec.Ones(cells.Length),
            grid.Exposure?.Values.Data.Pick(cells) ?? Vec.Ones(cells.Length),
            [.. treatment.Select(ByRow), .. covariates],
            [new Factor(units, grid.UnitCount), .. overTime],
            people?.Clusters is { } own
                ? new(own.Codes.Pick(rows), own.Count)
                : new(grid.BlockNumbers().Pick(units), grid.BlockCount)
        );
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

    /// <summary>Each unit's place. Where none are named, those that adopt together are one.</summary>
    private static int[] Places(Grid grid, Eligibility triple) =>
        triple.Places is null
            ? Vec.Of(grid.UnitCount, unit => triple.Adoption(unit) + 1)
            : (grid with { Clusters = triple.Places }).BlockNumbers();
}
