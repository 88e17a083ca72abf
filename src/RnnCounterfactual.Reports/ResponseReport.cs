namespace RnnCounterfactual;

/// <summary>A policy's dynamic effects with their bands, in words, tables and a page.</summary>
public sealed class ResponseReport
{
    private readonly ResponseResult result;
    private readonly double alpha;
    private readonly PathBounds[] bounds;

    /// <summary>Works out the bands of each response.</summary>
    public ResponseReport(
        ResponseResult result,
        double alpha = 0.05,
        int seed = 1,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    )
    {
        this.result = result;
        this.alpha = alpha;
        Estimates = result.ToTable(alpha);
        bounds = [.. result.Responses.Select(response => response.Path.Bounds(alpha, seed, progress, cancellation))];
    }

    /// <summary>A test of selection on observables, to mention in the finding.</summary>
    public SelectionTest? SelectionTest { get; init; }

    /// <summary>The effects with their pointwise intervals.</summary>
    public Table Estimates { get; }

    /// <summary>The warnings of the estimates and of their bands.</summary>
    public IReadOnlyList<string> Warnings => [.. result.Warnings, .. bounds.SelectMany(own => own.Warnings).Distinct()];

    /// <summary>The bands of every response.</summary>
    public Table Bands() =>
        Table.Stack([
            .. result.Responses.Zip(bounds, (response, own) =>
                own.Bands.Prepend("regime", response.Regime).Prepend("level", response.Level)
            ),
        ]);

    /// <summary>A sentence for each response.</summary>
    public string Finding()
    {
        List<string> sentences = [];
        foreach (var (response, own) in result.Responses.Zip(bounds))
        {
            var (lower, upper, _) = own.AverageInterval;
            sentences.Add(
                $"Over the horizons, policy {Name(response)} moves the outcome by "
                    + $"{Wording.Short(own.Average)} on average ({Wording.Percent(1 - alpha)} CI "
                    + $"{Wording.Short(lower)} to {Wording.Short(upper)})."
            );
        }
        if (SelectionTest is { PValue: var pValue })
        {
            string verdict = pValue <= alpha ? "rejects" : "does not reject";
            sentences.Add($"The test of selection on observables {verdict} it (p = {Wording.Short(pValue)}).");
        }
        return string.Join(' ', sentences);
    }

    /// <summary>The page, with the given warnings.</summary>
    public Report ToReport(IEnumerable<string> warnings)
    {
        Report report = new Report("How does the outcome respond to the policy?").Finding(Finding()).Warnings(warnings);
        foreach (var (k, response) in result.Responses.Index())
        {
            report.Heading($"Policy {Name(response)}").Add(Plots.Bounds(bounds[k]) with { Name = $"response-{k + 1}" });

            // The regimes share one model of the policy.
            Table overlap = result.Overlap.Where("level", response.Level);
            if (overlap.Rows.Count == 0 || response.Regime != result.Responses[0].Regime)
                continue;
            string[] groups = Array.ConvertAll(overlap.Texts("observed_level"), level => $"observed at {level}");
            Figure chances = ComparisonPlots.Overlap(
                overlap.Numbers("chance"),
                groups,
                $"Chance of level {response.Level}"
            );
            report.Add(chances with { Name = $"overlap-{k + 1}" });
        }
        return report.Heading("Estimates").Add(Estimates, "The effect at each horizon, with its pointwise interval.");
    }

    private static string Name(ResponsePath response) =>
        response.Regime == "" ? $"level {response.Level}" : $"level {response.Level} in regime {response.Regime}";
}
