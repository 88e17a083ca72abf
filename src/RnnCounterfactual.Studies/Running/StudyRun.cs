using System.Security.Cryptography;

namespace RnnCounterfactual.Studies.Running;

/// <summary>What every study has while it runs: its settings, its data and its kept fits.</summary>
internal sealed class StudyRun(
    Study study,
    FitStore fits,
    IProgress<ProgressStep>? progress,
    CancellationToken cancellation
)
{
    private readonly SortedDictionary<string, string> checksums = new(StringComparer.Ordinal);

    public Study Study => study;

    public FitStore Fits => fits;

    public IProgress<ProgressStep>? Progress => progress;

    public CancellationToken Cancellation => cancellation;

    public List<string> Warnings { get; } = [];

    /// <summary>The effects side by side, in the columns that the studies share.</summary>
    public static Table EstimatesTable(string name, IEnumerable<KeptEstimate> kept)
    {
        static object?[] Row(KeptEstimate fit)
        {
            Estimate estimate = fit.Estimate;
            Interval? interval = fit.Inference?.Interval;
            return
            [
                estimate.Method.Name,
                estimate.TreatedUnits.Count,
                estimate.Att,
                interval?.Lower,
                interval?.Upper,
                interval?.PValue,
            ];
        }
        return Table.Of(name, "method,treated_units,att,lower,upper,p_value", kept, Row);
    }

    /// <summary>How many seeds or runs.</summary>
    public int Repeats(int quick, int full) => study.Repeats ?? (study.Full ? full : quick);

    /// <summary>For a study that has one size only.</summary>
    public void RefuseSizes(string where)
    {
        string setting = study.Full ? "full" : "repeats";
        InputException.Unless(
            !study.Full && study.Repeats is null,
            $"The setting '{setting}' has no effect on {where}.",
            setting
        );
    }

    /// <summary>A file in the data folder or up to two levels below it; null if it is not there.</summary>
    public byte[]? Find(string name)
    {
        if (study.DataFolder is null)
            return null;
        var nearby = new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 2 };
        IEnumerable<string> paths = Directory.EnumerateFiles(study.DataFolder, name, nearby);
        string? nearest = paths
            .OrderBy(path => path.Length)
            .ThenBy(path => path, StringComparer.Ordinal)
            .FirstOrDefault();
        return nearest is null ? null : Record(name, DataFile.ReadBytes(nearest));
    }

    public byte[] Record(string name, byte[] content)
    {
        checksums[name] = Convert.ToHexStringLower(SHA256.HashData(content));
        return content;
    }

    public PanelSource? Open(string name, PanelColumns columns) =>
        Find(name) is { } content
            ? new PanelSource(DataFile.Read(content, name, columns.Format, columns.Unit, columns.Time), columns)
            : null;

    public Panel Require(string name, PanelColumns columns)
    {
        PanelSource? source = Open(name, columns);
        string needed = Wording.List([columns.Unit, columns.Time, columns.Outcome, .. columns.Covariates]);
        InputException.Unless(
            source is not null,
            $"This study needs a data folder with the file {name}, which has the columns {needed}. "
                + "docs/studies.md says where to get it.",
            "data"
        );
        return source.Build();
    }

    /// <summary>A kept fit, with its seeds counted from the study's.</summary>
    public Func<KeptEstimate> Estimate(Panel panel, Method method, Inference? inference)
    {
        Method seeded = method with { Seed = method.Seed - 1 + study.Seed };
        return fits.AddEstimate(panel, seeded, inference is null ? null : inference with { Seed = study.Seed });
    }

    /// <summary>Starts the write-up. The study then adds to its report.</summary>
    public StudyResult Begin(string title, string finding, Table headline) =>
        new(finding, headline, new Report(title).Finding(finding).Warnings(Warnings), Warnings, checksums);
}
