using RnnCounterfactual.Cli.Flags;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>Shows what was read, who is treated when, what is missing, and which methods fit.</summary>
internal static class InspectCommand
{
    public static Verb Verb =>
        new(
            "inspect",
            "Show what a file holds and, given its columns, which methods fit the design.",
            PanelFlags.GunsExample,
            "FILE",
            () => [.. PanelFlags.All, .. DesignFlags.All, PanelFlags.Controls],
            Run
        );

    private static void Run(Call call)
    {
        if (call.Has(PanelFlags.Unit) || call.Has(PanelFlags.Time) || call.Has(PanelFlags.Outcome))
        {
            PanelSource source = PanelFlags.Open(call, PanelFlags.ColumnsOf(call, needsTreatment: false));
            ShowColumns(call.Screen, source.Rows);
            ShowDesign(call.Screen, PanelFlags.Build(call, source));
            return;
        }

        call.Refuse(
            "needs --unit, --time and --outcome.",
            [.. PanelFlags.Columns, .. DesignFlags.All, PanelFlags.Controls]
        );
        DataFile file = FileFlags.Read(call);
        ShowColumns(call.Screen, file);
        call.Screen.Warn(file.Warnings);
        string wide = file.LooksWide
            ? "The headers look like periods, so the table is wide: give --time and --outcome any names. "
            : "";
        call.Screen.Print(
            file.GuessColumns() is { IsSeries: true }
                ? "Each row is a period, so this looks like one series with its controls."
                : wide + "Add --unit, --time, --outcome and the treatment to see the design."
        );
        if (Suggestion.For(file, "estimate", call) is { } suggestion)
            call.Screen.Print(suggestion);
        if (
            file.GuessColumns() is { IsSeries: false, Dose: null } guess
            && !file.LooksWide
            && file.HoldsCounts(guess.Outcome)
        )
            call.Screen.Print(
                $"'{guess.Outcome}' holds counts with zeros. For an effect in percent, add --method poisson, and --exposure for the population."
            );
    }

    private static void ShowColumns(Screen screen, DataFile file) =>
        screen.Print($"{file.Name}: {file.Description}", "", file.DescribeColumns(), "");

    private static void ShowDesign(Screen screen, Panel panel)
    {
        var summary = new PanelSummary(panel);
        screen.Print([.. summary.Lines(), "", summary.Cohorts(), ""]);
        if (Enumerable.Range(0, panel.Units.Count).All(unit => panel.Adoption(unit) == panel.Periods.Count))
        {
            screen.Warn([
                .. panel.Warnings,
                "No unit is treated. Give --treated, --first-treated, or --treated-units with --from.",
            ]);
            return;
        }
        screen.Warn(panel.Usable().Warnings);

        // An objection starts with the method's name. Without it, methods that object alike can be listed together.
        string? Objection(Method method) =>
            method.Objection(panel) is { } reason ? "it" + reason[method.Name.Length..] : null;
        foreach (
            var methods in Catalogue
                .Methods.GroupBy(Objection, method => method.Name)
                .OrderBy(methods => methods.Key is not null)
        )
            screen.Print(
                methods.Key is null
                    ? $"Methods that fit this design: {Wording.List(methods)}."
                    : $"Not {Wording.List(methods)}: {methods.Key}"
            );
    }
}
