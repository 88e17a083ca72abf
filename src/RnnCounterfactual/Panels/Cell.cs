namespace RnnCounterfactual.Panels;

/// <summary>One unit in one period, by position.</summary>
internal readonly record struct Cell(int Unit, int Period);
