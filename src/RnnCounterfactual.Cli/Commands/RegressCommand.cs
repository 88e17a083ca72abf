using RnnCounterfactual.Cli.Flags;
using RnnCounterfactual.Cli.Shell;
using RnnCounterfactual.Reports;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>The classic regressions, their event studies, and the stationarity check.</summary>
internal static class RegressCommand
{
    private static readonly Flag<string[]> Estimators = Flag.List(
        "estimator",
        "A,B",
        $"One of {string.Join(", ", ValueText.Choices(typeof(Kind)))}, or several for one table. Default: two-way."
    );
    private static readonly Flag<string?> Measured = Flag.Text(
        "measured",
        "COL",
        "For two-stage: the treatment, measured with error."
    );
    private static readonly Flag<string?> Instrument = Flag.Text("instrument", "COL", "For two-stage: its instrument.");
    private static readonly Flag<int?> Factors = Flag.Whole(
        "factors",
        "For stationarity: principal components to take out as well."
    );
    private static readonly Flag<int?> Leads = Flag.Whole(
        "leads",
        "For event-study: periods this far before adoption, or further, share one coefficient."
    );
    private static readonly Flag<int?> Lags = Flag.Whole("lags", "For event-study: the same after adoption.");

    private static readonly Flag<Model?> Family = Flag.Value<Model>(
        "family",
        "For two-way: least squares, or a Poisson model for counts and zeros."
    );

    private enum Model
    {
        Gaussian,
        Poisson,
    }

    private enum Kind
    {
        TwoWay,
        FirstDifferences,
        TwoStage,
        Stationarity,
        EventStudy,
        SunAbraham,
        Bacon,
    }

    public static Verb Verb =>
        new(
            "regress",
            "Two-way fixed effects, event studies and other classic regressions, with clustered errors.",
            PanelFlags.GunsExample + " --transform log",
            "FILE",
            () =>
                [
                    .. PanelFlags.All,
                    .. DesignFlags.All,
                    Estimators,
                    Family,
                    Measured,
                    Instrument,
                    Factors,
                    Leads,
                    Lags,
                    .. ForPaths,
                    Flag.Alpha,
                    Flag.Out,
                    Flag.NoReport,
                ],
            Run
        );

    private static Flag[] ForPaths => [SensitivityFlags.Check, .. SensitivityFlags.Settings, Flag.Seed];

    private static void Run(Call call)
    {
        var results = new ResultFiles(call, PanelFlags.UnitFile(call));
        Kind[] kinds =
        [
            .. call.Get(Estimators)
                .Select(name => (Kind)ValueText.Parse(typeof(Kind), name, Estimators.Name))
                .Distinct()
                .DefaultIfEmpty(Kind.TwoWay),
        ];
        RefuseUnused(call, kinds);
        string[] measures = kinds is [Kind.TwoStage] ? [call.Required(Measured), call.Required(Instrument)] : [];
        PanelColumns columns = PanelFlags.ColumnsOf(
            call,
            needsTreatment: kinds is not [Kind.TwoStage or Kind.Stationarity]
        );
        (Panel panel, string[] headers) = Read(call, columns, measures);
        PanelFlags.FreeFile(panel);
        if (kinds is [Kind.Bacon])
        {
            Write(new BaconDecomposition(panel), results);
            return;
        }

        RegressionResult Fit(Kind kind) =>
            kind switch
            {
                Kind.TwoWay when call.Get(Family) == Model.Poisson => PanelRegression.Poisson(panel, call.Alpha),
                Kind.TwoWay => PanelRegression.TwoWay(panel, call.Alpha),
                Kind.FirstDifferences => PanelRegression.FirstDifferences(panel, call.Alpha),
                Kind.TwoStage => PanelRegression.TwoStage(
                    panel,
                    treatment: headers[0],
                    instrument: headers[1],
                    call.Alpha
                ),
                Kind.EventStudy => EventStudyRegression.TwoWay(panel, call.Get(Leads), call.Get(Lags), call.Alpha),
                Kind.SunAbraham => EventStudyRegression.SunAbraham(panel, call.Alpha),
                _ => PanelRegression.Stationarity(panel, call.Get(Factors) ?? 0, call.Alpha),
            };
        Write(kinds, Array.ConvertAll(kinds, Fit), panel, call, results);
    }

    /// <summary>The panel, and its further covariates as the file spells them. The file's rows are not kept.</summary>
    private static (Panel Panel, string[] Headers) Read(Call call, PanelColumns columns, string[] further)
    {
        string[] covariates = [.. columns.Covariates.Union(further, StringComparer.OrdinalIgnoreCase)];
        PanelSource source = PanelFlags.Open(call, columns with { Covariates = covariates });
        string[] headers = Array.ConvertAll(further, source.Rows.Header);
        return (PanelFlags.Build(call, source), headers);
    }

    private static string NameOf(Kind kind) => Wording.Kebab(kind.ToString());

    private static void RefuseUnused(Call call, Kind[] kinds)
    {
        InputException.Unless(
            kinds.Length == 1 || !kinds.Any(kind => kind is Kind.TwoStage or Kind.Stationarity or Kind.Bacon),
            "two-stage, stationarity and bacon answer other questions than the rest, so each runs alone."
        );
        string unused = $"does not apply to the estimator '{Wording.List(kinds.Select(NameOf))}'.";
        call.Refuse(unused, kinds is [Kind.TwoStage] ? PanelFlags.Treatment : [Measured, Instrument]);
        call.Refuse(unused, kinds is [Kind.Stationarity] ? PanelFlags.ForCovariates : [Factors]);
        call.Refuse("applies to the estimator 'two-way' alone.", kinds is [Kind.TwoWay] ? [] : [Family]);
        call.Refuse(unused, kinds.Contains(Kind.EventStudy) ? [] : [Leads, Lags]);
        call.Refuse(unused, kinds.Any(kind => kind is Kind.EventStudy or Kind.SunAbraham) ? [] : ForPaths);
    }

    /// <summary>The files and fields are the first regression's. Each other one adds a file under its own name.</summary>
    private static void Write(Kind[] kinds, RegressionResult[] fits, Panel panel, Call call, ResultFiles results)
    {
        static Table Named(string name, Table table) =>
            new(name, table.Columns, table.Rows.Select(row => row.ToArray()));
        Table[] tables =
        [
            .. fits.Select((fit, k) => k == 0 ? fit.ToTable() : Named($"{NameOf(kinds[k])}-regression", fit.ToTable())),
        ];
        results.Add(tables);
        results.Add(fits[0].CovarianceTable());
        results.Warnings.AddRange(fits.SelectMany(fit => fit.Warnings).Distinct());
        results.Summary["observations"] = fits[0].Observations;
        results.Summary["clusters"] = fits[0].Sample?.Clusters;
        results.Summary["estimator"] = NameOf(kinds[0]);
        results.Summary["estimates"] = tables[0];
        if (fits[0].Percent is { } percent)
        {
            results.Summary["percent_effect"] = percent.Value;
            results.Summary["percent_lower"] = percent.Interval?.Lower;
            results.Summary["percent_upper"] = percent.Interval?.Upper;
        }

        EffectPath? path = fits.Select(fit => fit.Path).OfType<EffectPath>().FirstOrDefault();
        SensitivityResult? sensitivity = null;
        if (path is not null)
        {
            results.Add(path.ToTable());
            sensitivity = SensitivityFlags.Run(SensitivityFlags.Wanted(call), path, call, results);
        }
        results.Report = () =>
        {
            Report report = new Report($"Regressions of {panel.OutcomeName}")
                .Warnings(results.Warnings)
                .Add(PaperTable.Of(fits));
            if (path is not null)
                report.Add(StaggeredPlots.EventStudy(path, call.Alpha));
            foreach (var (kind, table) in kinds.Zip(tables))
                report.Add(table, $"Every coefficient of {NameOf(kind)}.");
            return sensitivity is null ? report : report.Add(sensitivity);
        };

        string[] lines = string.Join("\n\n", fits.AsEnumerable()).Split('\n');
        results.Finish([.. lines, .. SensitivityFlags.Printed(sensitivity)]);
    }

    private static void Write(BaconDecomposition decomposition, ResultFiles results)
    {
        results.Add(decomposition.Comparisons, decomposition.ByType);
        results.Warnings.AddRange(decomposition.Warnings);
        results.Summary["coefficient"] = decomposition.Coefficient;
        results.Summary["types"] = decomposition.ByType;
        results.Report = () =>
            new Report("What does the two-way regression average?")
                .Finding(decomposition.Finding)
                .Warnings(results.Warnings)
                .Add(StaggeredPlots.Bacon(decomposition))
                .Add(decomposition.ByType, "The comparisons, by type.")
                .Add(decomposition.Comparisons, "Every comparison.");
        results.Finish(decomposition.Finding, "", decomposition.ByType);
    }
}
