using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Contract;

/// <summary>
/// Decides whether a method takes a kind of panel, and puts the panel in the form that the method reads. Every way to a
/// fit passes here, so all accept and refuse the same pairs. Placebos derive from a panel that has passed.
/// </summary>
internal static class Gate
{
    /// <summary>The method and the panel as they are fitted. The units keep their order.</summary>
    /// <exception cref="InputException">There is an <see cref="Objection"/>, or a setting is out of range.</exception>
    public static (Method Method, Panel Panel) Admit(Method method, Panel panel, bool isPretended = false)
    {
        Setting.Check(method);
        if (Objection(method, panel, isPretended) is { } objection)
            throw new InputException(objection);
        Panel admitted = panel.Grid.People is not null && !method.ComparesGroups ? Means(panel) : panel;
        return (method.NarrowedTo(admitted), method.Recast(admitted));
    }

    /// <summary>Why a method does not take a panel of this kind, or these outcomes; null if it does.</summary>
    /// <param name="method">The method.</param>
    /// <param name="panel">The panel.</param>
    /// <param name="isPretended">Whether its adoptions are a placebo's, which the method's settings were not chosen for.</param>
    public static string? Objection(Method method, Panel panel, bool isPretended = false)
    {
        Grid grid = panel.Grid;
        string name = method.Name;
        if (grid.Dose is not null && !method.TakesDose)
            return $"{name} takes no dose. Use the method de-chaisemartin, or a regression.";
        if (grid.Exposure is not null && !method.TakesExposure)
            return $"{name} takes no exposure. {InPlaceOfExposure(grid)}";
        if (grid.Eligibility is not null && !method.ComparesGroups)
            return $"{name} makes no triple difference. Leave out the setting 'method', or use a regression.";
        if (grid.People?.Clusters is not null && !method.ComparesGroups)
            return $"{name} runs on the means of each place and period, so the setting 'cluster' must name whole places.";
        return method.Unfit(panel) ?? (isPretended ? null : method.UnfitDates(panel));
    }

    private static string InPlaceOfExposure(Grid grid) =>
        grid is { Dose: null, Eligibility: null }
            ? "Use the method poisson, or divide the outcome by it."
            : "Divide the outcome by it, or use a regression with the setting 'family' = poisson.";

    private static Panel Means(Panel panel)
    {
        const string What = "the weighted means of each place and period";
        Survey people = panel.Grid.People!;
        Grid ofMeans = panel.Grid with { People = null, Respondents = people };
        return panel.With(
            ofMeans.Noting($"We take {What}, from {people.Count} people."),
            $"This method runs on {What}. callaway-santanna and the regression use the people themselves."
        );
    }
}
