namespace RnnCounterfactual.Panels;

/// <summary>A unit that pretends to be a treated one.</summary>
/// <param name="Model">The row of the treated unit.</param>
/// <param name="Unit">The row of the unit that takes its place.</param>
internal readonly record struct Seat(int Model, int Unit);
