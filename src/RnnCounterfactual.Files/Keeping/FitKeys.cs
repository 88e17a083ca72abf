using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Files.Keeping;

/// <summary>What identifies a kept fit. A change to a key makes the fits that users have kept run again.</summary>
internal static class FitKeys
{
    public static string Version { get; } = typeof(Panel).Assembly.GetName().Version!.ToString(3);

    public static string Of(Inference? inference) =>
        inference is { Revision: > 0 and var revision } ? $"{inference} revision={revision}" : $"{inference}";

    /// <summary>A hash of all that a method reads.</summary>
    public static string Of(Grid grid, Method? method) =>
        PanelIdentity.Of(
            grid,
            withPredictors: method?.ReadsPredictors == true,
            isAdjusted: method is Estimator estimator && estimator.Adjusted(grid).Length > 0
        );
}
