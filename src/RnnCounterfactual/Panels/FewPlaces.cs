using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>A survey with one place on a side, which shows nothing of how places' shocks vary there.</summary>
internal static class FewPlaces
{
    // From so many control places on, placebos among them measure the shocks that one treated place cannot show.
    private const int EnoughForPlacebos = 4;

    /// <summary>The panel with each person as a cluster, if it is such a survey and has no clusters of people.</summary>
    public static Panel WithPeopleIndependent(Panel panel)
    {
        Grid grid = panel.Grid;
        if (grid.People is not { Clusters: null } people || grid.TreatedUnits().Length == 0)
            return panel;

        Grid ofPlaces = grid with { Clusters = grid.Clusters ?? grid.Eligibility?.Places };
        int[][] treated = ofPlaces.TreatedBlocks();
        int FirstAdoption(int[] place) => place.Min(grid.Adoption);
        int earliest = treated.Min(FirstAdoption);
        int controls = ofPlaces.Blocks().Count(place => FirstAdoption(place) > earliest);
        bool hasPlacebos = controls >= EnoughForPlacebos && grid.Eligibility is null;
        if (controls != 1 && (treated.Length > 1 || hasPlacebos))
            return panel;

        int count = people.Outcomes.Length;
        var persons = new RowClusters("person", Vec.Range(count), count) { AreImplied = true };
        return panel.With(
            grid with
            {
                People = people with { Clusters = persons },
            },
            $"With {Wording.Count(treated.Length, "treated place")} and {Wording.Count(controls, "control place")}, the errors cannot be clustered by place, "
                + "and take people as independent. A shock to one place cannot be told from the effect, and the confidence interval does not allow for one."
        );
    }
}
