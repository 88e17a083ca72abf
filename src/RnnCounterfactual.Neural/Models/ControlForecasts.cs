using MathNet.Numerics.LinearAlgebra;
using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Models;

/// <summary>Controls that were forecast from one adoption date, each from the others.</summary>
/// <param name="Units">Their rows in the panel.</param>
/// <param name="Errors">Those units by horizons: the outcome less the network's forecast.</param>
/// <param name="Uncertainty">Each one's <see cref="Ensemble.Output.Uncertainty"/>.</param>
/// <param name="Inputs">What the decoder reads of them.</param>
internal sealed record ControlForecasts(int[] Units, Matrix Errors, double[] Uncertainty, ControlErrors? Inputs)
{
    /// <summary>How the errors depend on each other; null unless every donor was forecast.</summary>
    public Dependence? Links { get; init; }

    /// <summary>
    /// The forecasts as if some of the controls were treated. A forecast is linear in its donors' later outcomes, with
    /// weights W. Where a set S is itself forecast, its errors r become e = (I - W_SS)^-1 r_S, and the others' become
    /// r + W e, in which the outcomes of S cancel.
    /// </summary>
    /// <param name="rows">Each control's row in the pretended panel, or -1 if it is no control there.</param>
    public ControlForecasts Among(int[] rows)
    {
        int[] gone = Vec.Where(rows.Length, j => rows[j] < 0);
        int[] kept = Vec.Where(rows.Length, j => rows[j] >= 0);
        if (gone.Length == 0)
            return new ControlForecasts(rows, Errors, Uncertainty, Inputs);

        Matrix TheirErrors(Matrix errors, Matrix weights)
        {
            var system = Matrix<double>.Build.Dense(gone.Length, gone.Length, (a, b) =>
                (a == b ? 1 : 0) - weights[gone[a], gone[b]]
            );
            return Matrix.Of(system.Inverse().ToArray()).Times(errors.PickRows(gone));
        }
        Matrix restored = Links!.Weights.PickColumns(gone).Times(TheirErrors(Errors, Links.Weights)).Add(Errors);
        ControlErrors? inputs = Inputs?.Without(gone, TheirErrors(Links.PlainErrors, Links.PlainWeights));
        return new ControlForecasts(rows.Pick(kept), restored.PickRows(kept), Uncertainty.Pick(kept), inputs);
    }

    /// <param name="Weights">Controls by donors, in the network's forecasts.</param>
    /// <param name="PlainErrors">The controls' <see cref="PathBank.PlainErrors"/>.</param>
    /// <param name="PlainWeights">Controls by donors, in the plain mean of the paths.</param>
    public sealed record Dependence(Matrix Weights, Matrix PlainErrors, Matrix PlainWeights);
}
