using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Episodes;

/// <summary>What the controls' errors after adoption say of one unit's forecast.</summary>
/// <param name="PathScores">For each band, paths by the scores that move their shares.</param>
/// <param name="Context">For each band, what the decoder is told of those errors as a whole.</param>
/// <param name="Corrections">Horizons by the corrections that they suggest, in the outcome's units.</param>
internal sealed record ControlEvidence(Matrix[] PathScores, double[][] Context, Matrix Corrections)
{
    public const int ScoreCount = 4;
    public const int ContextSize = 4;

    public static readonly string[] CorrectionNames =
    [
        "controls' errors, by the paths' disagreement",
        "controls' errors, by correlation",
        "similar controls' errors",
    ];

    /// <summary>That of too few controls.</summary>
    public static ControlEvidence None(int paths, int horizons) =>
        new(
            Vec.Of(Horizons.Bands(horizons), _ => new Matrix(paths, ScoreCount)),
            Vec.Of(Horizons.Bands(horizons), _ => new double[ContextSize]),
            new Matrix(horizons, CorrectionNames.Length)
        );
}
