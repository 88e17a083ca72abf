namespace RnnCounterfactual.Uncertainty;

/// <summary>
/// What keeps several series consistent with each other in a randomization test. Each maps one value for each series.
/// </summary>
/// <param name="Steps">Turns a step in each series' null into steps that the series can take together.</param>
/// <param name="Sums">Recomputes the totals' effects from their parts', after each part got its own scale.</param>
internal sealed record Coherence(Func<double[], double[]> Steps, Func<double[], double[]> Sums)
{
    public static Coherence None { get; } = new(steps => steps, effects => effects);
}
