namespace RnnCounterfactual;

/// <summary>A <see cref="CounterfactualFile"/> that adds up.</summary>
/// <param name="Values">Each series in each cell, before and after.</param>
/// <param name="Movement">How far each series moved.</param>
/// <param name="Cells">How many cells were reconciled.</param>
/// <param name="Warnings">What was left out.</param>
public sealed record ReconciledFile(Table Values, Table Movement, int Cells, IReadOnlyList<string> Warnings);
