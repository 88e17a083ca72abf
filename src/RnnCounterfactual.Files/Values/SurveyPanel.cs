using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Files.Values;

/// <summary>
/// Gives a panel of places its people. Where eligibility or the subgroup differs among a place's people, each kind of
/// them becomes a unit of its own, and the place keeps them together as a cluster.
/// </summary>
internal sealed class SurveyPanel(Sheet sheet, PanelColumns columns, CellIndex index)
{
    /// <summary>Whether a column is given, and differs among the people of some place.</summary>
    public bool Divides(string? column) =>
        columns.CrossSections && column is not null && !ClusterColumn.IsByUnit(sheet, column, index);

    public Panel With(Panel places, Survey people)
    {
        bool[]? isEligible = Divides(columns.Eligible) ? TreatmentReader.EligibleRows(sheet, columns.Eligible!) : null;
        string[]? subgroups = Divides(columns.Subgroups) ? sheet.Labels(columns.Subgroups!) : null;
        if (isEligible is null && subgroups is null)
            return WithCells(places, people);

        Kind KindOf(int row) => new(index.UnitOf[row], isEligible?[row], subgroups?[row]);
        Kind[] kinds = [.. people.Rows.SelectMany(place => place.SelectMany(cell => cell)).Select(KindOf).Distinct()];
        int[][] RowsOf(Kind kind) =>
            Array.ConvertAll(people.Rows[kind.Place], cell => Array.FindAll(cell, row => KindOf(row) == kind));
        string[] homes = Array.ConvertAll(kinds, kind => index.Units[kind.Place]);
        Survey divided = people with { Rows = Array.ConvertAll(kinds, RowsOf), Homes = homes };

        var byPlace = new Clusters(sheet.Header(columns.Unit), homes);
        Grid grid = places.Grid.PickUnits(Array.ConvertAll(kinds, kind => kind.Place));
        grid = grid with
        {
            Units = Array.ConvertAll(kinds, Label),
            Outcomes = divided.Means(divided.Outcomes),
            Clusters = grid.Clusters ?? byPlace,
            Subgroups = subgroups is null
                ? grid.Subgroups
                : new Clusters(sheet.Header(columns.Subgroups!), Array.ConvertAll(kinds, kind => kind.Subgroup!)),
        };
        if (isEligible is not null)
        {
            bool[] byUnit = Array.ConvertAll(kinds, kind => kind.IsEligible == true);
            Grid triple = Eligibility.Apply(grid with { Clusters = byPlace }, sheet.Header(columns.Eligible!), byUnit);
            grid = triple with { Clusters = grid.Clusters };
        }
        return WithCells(places.With(grid), divided);
    }

    /// <summary>The cells hold their people's mean covariates and total weight.</summary>
    private Panel WithCells(Panel panel, Survey people)
    {
        foreach (var (name, values, category) in people.Covariates)
            panel = panel.WithCovariate(name, people.Means(values).ToArray(), category);
        panel = panel.WithWeights(
            columns.Weights is { } column ? sheet.Header(column) : Survey.Headcount,
            people.Totals().ToArray()
        );
        return panel.With(panel.Grid with { People = people });
    }

    private string Label(Kind kind)
    {
        string? eligibility = kind.IsEligible is { } isEligible
            ? (isEligible ? "" : "not ") + sheet.Header(columns.Eligible!)
            : null;
        string? subgroup = kind.Subgroup is null ? null : $"{sheet.Header(columns.Subgroups!)} {kind.Subgroup}";
        return $"{index.Units[kind.Place]} ({string.Join(", ", new[] { eligibility, subgroup }.OfType<string>())})";
    }

    private readonly record struct Kind(int Place, bool? IsEligible, string? Subgroup);
}
