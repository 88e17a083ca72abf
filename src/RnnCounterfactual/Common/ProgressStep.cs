namespace RnnCounterfactual;

/// <summary>How far a long call has come.</summary>
/// <param name="Stage">What is being done, such as "placebos".</param>
/// <param name="Done">Steps finished.</param>
/// <param name="Total">Steps in this stage.</param>
public readonly record struct ProgressStep(string Stage, int Done, int Total);
