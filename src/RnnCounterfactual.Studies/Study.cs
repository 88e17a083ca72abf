using RnnCounterfactual.Studies.Homestead;
using RnnCounterfactual.Studies.Others;
using RnnCounterfactual.Studies.Reconciling;
using RnnCounterfactual.Studies.Running;

namespace RnnCounterfactual;

/// <summary>A reproduction of a published study.</summary>
/// <param name="Name">One of <see cref="Names"/>.</param>
public sealed record Study(string Name)
{
    private const int MostRepeats = 100_000;

    private static readonly Dictionary<string, Func<StudyRun, Func<StudyResult>>> Plans = new()
    {
        ["homestead"] = run => new HomesteadStudy(run).WriteUp,
        ["homestead-data"] = HomesteadData.PlanExport,
        ["placebo"] = run => new PlaceboStudy(run).WriteUp,
        ["reconciliation"] = run => new ReconciliationStudy(run).WriteUp,
        ["prop99"] = Prop99Study.Plan,
        ["india-gdp"] = run => new IndiaStudy(run).WriteUp,
    };

    /// <summary>The studies that there are.</summary>
    public static IReadOnlyList<string> Names => [.. Plans.Keys];

    /// <summary>A folder with the study's data. The homestead files are downloaded without it.</summary>
    public string? DataFolder { get; init; }

    /// <summary>Whether to use the paper's sizes and numbers of runs, which can take hours or days.</summary>
    public bool Full { get; init; }

    /// <summary>The number of seeds or placebo runs, in place of the quick or full default.</summary>
    public int? Repeats { get; init; }

    /// <summary>The first seed.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>
    /// Reads the data, and adds the study's fits to a store. Once that has run, the returned function writes them up.
    /// </summary>
    /// <exception cref="InputException">There is no such study, or its data are missing.</exception>
    public Func<StudyResult> Plan(
        FitStore fits,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    )
    {
        InputException.Unless(Plans.ContainsKey(Name), Wording.Unknown("study", Name, Plans.Keys));
        InputException.Unless(
            DataFolder is null || Directory.Exists(DataFolder),
            $"The data need a folder, and there is none at '{DataFolder}'.",
            "data"
        );
        InputException.Unless(
            Repeats is null or (>= 1 and <= MostRepeats),
            "The repeats must be between 1 and 100,000.",
            "repeats"
        );
        return Plans[Name](new StudyRun(this, fits, progress, cancellation));
    }
}
