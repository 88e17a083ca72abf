using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Files.Values;

/// <summary>Reads the people of repeated cross-sections.</summary>
internal static class SurveyRows
{
    public static Survey Read(Sheet sheet, PanelColumns columns, CellIndex index, double[] outcomes, int[] rows)
    {
        RefuseWhatNeedsUnits(columns);
        double[] weights = columns.Weights is { } column
            ? CellValues.CheckedWeights(sheet, column, outcomes, rows)
            : Vec.Ones(outcomes.Length);
        RowVariable[] covariates =
        [
            .. columns.Covariates.SelectMany(name => CovariateColumn.Read(sheet, name, columns.Categorical)),
        ];
        double[][] needed =
        [
            .. covariates
                .Select(own => own.Values)
                .Append(outcomes)
                .Where(values => Array.Exists(values, double.IsNaN)),
        ];
        bool HasAll(int row) => Array.TrueForAll(needed, values => !double.IsNaN(values[row]));
        bool Counts(int row) => weights[row] > 0 && (needed.Length == 0 || HasAll(row));
        int[] used = Array.FindAll(rows, Counts);
        if (used.Length < rows.Length)
            sheet.Warn(
                $"Left out {Wording.Count(rows.Length - used.Length, "row")} without an outcome, a covariate or any weight."
            );

        var cells = Vec.Of(index.Units.Length, _ => Vec.Of(index.Periods.Length, _ => new List<int>()));
        foreach (int row in used)
            cells[index.UnitOf[row]][index.PeriodOf[row]].Add(row);
        int[][][] byCell = Array.ConvertAll(cells, place => Array.ConvertAll(place, cell => cell.ToArray()));
        return new Survey(byCell, outcomes, weights, covariates)
        {
            Clusters = OwnClusters(sheet, columns.Cluster, index),
        };
    }

    /// <summary>Null unless the clusters divide the people of some place.</summary>
    private static RowClusters? OwnClusters(Sheet sheet, string? column, CellIndex index)
    {
        if (column is null || ClusterColumn.IsByUnit(sheet, column, index))
            return null;
        Coded labels = sheet.Filled(sheet.Column(column));
        sheet.Warn(
            $"The clusters of '{sheet.Header(column)}' divide places, so the standard errors ignore any shock to a whole place."
        );
        return new RowClusters(sheet.Header(column), labels.Codes, labels.Values.Length);
    }

    private static void RefuseWhatNeedsUnits(PanelColumns columns)
    {
        (bool IsGiven, string Setting)[] others =
        [
            (columns.Aggregate is not null, "aggregate"),
            (columns.Absent != AbsentRows.Missing, "absent"),
            (columns.CovariatesFile is not null, "covariates-file"),
            (columns.Predictors.Count > 0, "predictor"),
            (columns.Exposure is not null, "exposure"),
            (columns.Dose is not null, "dose"),
        ];
        foreach (var (_, setting) in others.Where(own => own.IsGiven))
            throw new InputException($"The setting '{setting}' does not go with the setting 'cross-sections'.");
    }
}
