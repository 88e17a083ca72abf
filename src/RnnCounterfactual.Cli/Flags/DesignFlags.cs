using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Flags;

/// <summary>The flags for counts, survey rows, doses and triple differences.</summary>
internal static class DesignFlags
{
    public static readonly Flag<string?> Exposure = Flag.Text(
        "exposure",
        "COL",
        "For Poisson models: what a count is in proportion to, such as the population."
    );
    public static readonly Flag<bool> CrossSections = Flag.Switch(
        "cross-sections",
        "Each row is a person who is seen once, and --unit is the place."
    );
    public static readonly Flag<string?> Dose = Flag.Text(
        "dose",
        "COL",
        "A column of amounts of treatment, in place of --treated."
    );
    public static readonly Flag<string?> Eligible = Flag.Text(
        "eligible",
        "COL",
        "For a triple difference: marks the eligible units. --cluster is the place."
    );

    public static Flag[] All => [Exposure, CrossSections, Dose, Eligible];

    /// <summary>The method that a design calls for; null for a plain panel.</summary>
    public static Method? UsualMethod(Call call) =>
        call.Has(Dose) ? new DeChaisemartin()
        : call.Has(Exposure) ? new Poisson()
        : ComparesGroups(call) ? new CallawaySantanna { WithinPlaces = true }
        : null;

    public static bool ComparesGroups(Call call) => call.Has(Eligible) || call.Has(CrossSections);
}
