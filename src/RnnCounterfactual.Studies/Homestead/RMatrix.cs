namespace RnnCounterfactual.Studies.Homestead;

/// <summary>R's matrix of numbers, which is stored column after column.</summary>
internal sealed class RMatrix(RObject matrix)
{
    public string[] RowNames => Names(0);

    public string[] ColumnNames => Names(1);

    private int Rows => (int)(double)matrix.Attributes["dim"].Items[0]!;

    public double this[int row, int column] => matrix.Items[column * Rows + row] as double? ?? double.NaN;

    /// <summary>A cell by its names; NaN if there is no such row.</summary>
    public double At(string row, string column)
    {
        int position = Array.IndexOf(RowNames, row);
        return position < 0 ? double.NaN : this[position, Array.IndexOf(ColumnNames, column)];
    }

    private string[] Names(int side) => [.. ((RObject)matrix.Attributes["dimnames"].Items[side]!).Items.Cast<string>()];
}
