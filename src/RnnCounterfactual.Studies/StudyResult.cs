namespace RnnCounterfactual;

/// <summary>A study, written up.</summary>
/// <param name="Finding">Its result in a few sentences.</param>
/// <param name="Headline">Its main table.</param>
/// <param name="Report">Its page, with every table and figure.</param>
/// <param name="Warnings">What was left out.</param>
/// <param name="InputChecksums">The SHA-256 of each file that it read.</param>
public sealed record StudyResult(
    string Finding,
    Table Headline,
    Report Report,
    IReadOnlyList<string> Warnings,
    IReadOnlyDictionary<string, string> InputChecksums
);
