using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Periods;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Values;

/// <summary>Lays a table of one series out as a panel of one unit, which is named after the outcome.</summary>
internal static class SeriesLayout
{
    public static (Sheet Sheet, PanelColumns Columns) AsPanel(Sheet sheet, PanelColumns columns)
    {
        RefuseWhatNeedsUnits(columns);
        string Unused(string header) => sheet.Find(header) < 0 ? header : Unused(header + "_");
        string outcome = sheet.Header(columns.Outcome);
        string unit = Unused("series");
        string time = columns.Time == "" ? Unused("row") : columns.Time;
        Sheet table = sheet.Adding(unit, new ValueColumn(Vec.Of<object?>(sheet.RowCount, _ => outcome)));
        if (columns.Time == "")
            table = table.Adding(time, new DoubleColumn(Vec.Of(sheet.RowCount, row => row + 1.0)));
        else if (columns.Aggregate is null)
            RefuseRepeatedPeriods(JoinedTime.Add(sheet, time), time);
        return (
            table,
            columns with
            {
                Unit = unit,
                Time = time,
                TreatedUnits = columns.From is null ? [] : [outcome],
                Layout = PanelLayout.Tidy,
            }
        );
    }

    private static void RefuseWhatNeedsUnits(PanelColumns columns)
    {
        (bool IsGiven, string Setting)[] ofPanels =
        [
            (columns.FirstTreated is not null, "first-treated"),
            (columns.TreatedUnits.Count > 0, "treated-units"),
            (columns.ExcludeUnits.Count > 0, "exclude-units"),
            (columns.Weights is not null, "weights"),
            (columns.Cluster is not null, "cluster"),
            (columns.Subgroups is not null, "by"),
            (columns.Exposure is not null, "exposure"),
            (columns.Dose is not null, "dose"),
            (columns.Eligible is not null, "eligible"),
            (columns.CrossSections, "cross-sections"),
            (columns.Predictors.Count > 0, "predictor"),
            (columns.Layout != PanelLayout.Auto, "layout"),
        ];
        foreach (var (_, setting) in ofPanels.Where(own => own.IsGiven))
            throw new InputException(
                $"The setting '{setting}' is for a panel. Name its column of units with the setting 'unit'."
            );
        InputException.Unless(
            columns is { Covariates.Count: 0, CovariatesFile: null },
            "One series has no covariates. Name them with the setting 'controls', or a panel's column of units with the setting 'unit'."
        );
        InputException.Unless(
            columns.From is null || columns.Treated is null,
            "Give the date of one series in one way only: by the setting 'from' or the setting 'treated'."
        );
    }

    private static void RefuseRepeatedPeriods(Sheet sheet, string time)
    {
        int column = sheet.Column(time);
        Coded periods = sheet.Filled(column);

        // Codes are given as values first appear, so without repeats each row's is its number.
        int repeat = Vec.Range(sheet.RowCount).FirstOrDefault(row => periods.Codes[row] != row, -1);
        if (repeat >= 0)
            throw sheet.Fault(
                repeat,
                column,
                $"the period '{Sheet.TextOf(periods.Values[periods.Codes[repeat]])}' comes twice. For a panel, name its column of units with the setting 'unit'. "
                    + "For one series, keep its rows with the setting 'where', or combine them with the setting 'aggregate'."
            );
    }
}
