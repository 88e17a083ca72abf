using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Layers;

/// <summary>What the network makes of one example.</summary>
/// <param name="Mix">Bands by shares and gains.</param>
/// <param name="States">Bands by the last layer's units.</param>
internal sealed record Reading(Matrix Mix, Matrix States);
