namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>
/// How large an error to expect of the mean of some units, from what is known without their treated cells.
/// </summary>
/// <param name="Own">The variance of that mean if every block had an independent error of variance one.</param>
/// <param name="Donors">The same for the mean of the donors.</param>
/// <param name="Smallness">One over the size of its typical block, in units and their weights.</param>
/// <param name="Observed">The variance for each block that the untreated periods show.</param>
/// <param name="Periods">How many periods that rests on.</param>
internal readonly record struct NoiseSize(double Own, double Donors, double Smallness, double Observed, int Periods);
