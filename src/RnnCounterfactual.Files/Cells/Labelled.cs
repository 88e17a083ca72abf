namespace RnnCounterfactual.Files.Cells;

/// <summary>A number with a value label, as Stata, SPSS and haven keep them.</summary>
internal record Labelled(double Value, string Label);

/// <summary>A date, with the number that its file keeps for it.</summary>
internal sealed record Dated(double Value, string Label, DateScale Scale) : Labelled(Value, Label);

/// <summary>A cell that has no value to read. It is an error only if its column is used.</summary>
internal sealed record Unreadable(string Problem)
{
    public override string ToString() => "(no value)";
}
