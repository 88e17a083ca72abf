using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>One placebo assignment.</summary>
/// <param name="Seats">Who imitates whom, by rows of the real panel.</param>
/// <param name="IsReal">Whether it treats the same cells as the real assignment.</param>
internal sealed record Deal(Seat[] Seats, bool IsReal);
