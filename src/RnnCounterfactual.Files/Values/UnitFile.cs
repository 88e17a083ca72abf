using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Formats;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Files.Values;

/// <summary>A file of covariates, with one row for each unit.</summary>
internal sealed class UnitFile
{
    private readonly Sheet sheet;
    private readonly IReadOnlyList<string> categorical;
    private readonly Dictionary<string, int> rowOf = [];

    public UnitFile(PanelColumns columns)
    {
        categorical = columns.Categorical;
        sheet = SheetReader.Read(
            columns.CovariatesFile!,
            new FileFormat { DecimalMark = columns.Format.DecimalMark },
            columns.Unit
        );
        foreach (var (row, unit) in sheet.Labels(columns.Unit).Index())
            InputException.Unless(
                rowOf.TryAdd(unit, row),
                $"{sheet.Name}: unit '{unit}' has more than one row. A covariates file has one row for each unit."
            );

        string[] chosen = [.. columns.Covariates.Where(Has)];
        string?[] roles = [columns.Unit, columns.Weights, columns.Cluster, columns.Subgroups];
        IEnumerable<string> taken = roles.OfType<string>().Where(Has).Select(sheet.Header).Append("");
        Covariates = chosen.Length > 0 ? chosen : [.. sheet.Headers.Except(taken)];
    }

    /// <summary>The columns that the user named, or else all of them.</summary>
    public string[] Covariates { get; }

    public IEnumerable<string> Warnings => sheet.Warnings;

    public bool Has(string column) => sheet.Find(column) >= 0;

    /// <summary>A column as units by periods.</summary>
    public double[,] Column(string name, CellIndex index) => Spread(name, sheet.Numbers(name), index);

    /// <summary>The covariates that a column gives.</summary>
    public IEnumerable<RowVariable> Read(string name) => CovariateColumn.Read(sheet, name, categorical);

    /// <summary>A column of labels, by unit.</summary>
    public Dictionary<string, string> Labels(string name)
    {
        string[] labels = sheet.Labels(name);
        return rowOf.ToDictionary(unit => unit.Key, unit => labels[unit.Value]);
    }

    /// <summary>Values by row, as units by periods.</summary>
    public double[,] Spread(string name, double[] values, CellIndex index)
    {
        string[] absent = [.. index.Units.Where(unit => !rowOf.ContainsKey(unit))];
        InputException.Unless(
            absent.Length == 0,
            $"The covariate '{name}' has no row for {Wording.List(absent)}. Add them, or exclude those units."
        );
        return Matrix
            .Of(index.Units.Length, index.Periods.Length, (unit, _) => values[rowOf[index.Units[unit]]])
            .ToArray();
    }
}
