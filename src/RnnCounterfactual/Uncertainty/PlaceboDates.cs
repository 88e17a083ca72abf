namespace RnnCounterfactual;

/// <summary>How a forecast's confidence interval did at earlier dates, at which there was no effect to find.</summary>
/// <param name="Count">At how many it was tried. Their windows may overlap.</param>
/// <param name="Wrong">At how many it excluded zero.</param>
public sealed record PlaceboDates(int Count, int Wrong);
