using RnnCounterfactual.Neural.Layers;

namespace RnnCounterfactual.Pretraining;

/// <summary>Cuts a gradient back to a little over the recent ones' length, so that no wild episode undoes the training.</summary>
internal sealed class GradientClip
{
    private const double MostOverUsual = 1.5;

    // The usual length follows about the last fifty steps.
    private const double Memory = 0.98;

    private double? usual;

    public Objective Of(Objective loss) =>
        (weights, gradient) =>
        {
            double value = loss(weights, gradient);
            double length = Math.Sqrt(gradient!.Sum(slope => (double)slope * slope));
            double allowed = Math.Min(length, MostOverUsual * (usual ?? length));
            usual = Memory * (usual ?? allowed) + (1 - Memory) * allowed;
            for (int k = 0; allowed < length && k < gradient!.Length; k++)
                gradient[k] *= (float)(allowed / length);
            return value;
        };
}
