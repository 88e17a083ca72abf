namespace RnnCounterfactual.Numerics;

/// <summary>
/// The stream of each random choice, so that choices under one seed are independent. A change here changes seeded
/// results.
/// </summary>
internal static class Streams
{
    public const int PropensityFolds = 11;
    public const int CompletionFolds = 12;
    public const int NetworkFolds = 13;
    public const int Placebos = 21;
    public const int PublishedSubsets = 22;
    public const int Bootstrap = 23;
    public const int Multipliers = 24;
    public const int SupT = 31;
    public const int Sensitivity = 32;
    public const int EventStudy = 33;
    public const int SelectionTest = 41;
    public const int DesignSearch = 51;
    public const int DesignPlacebos = 52;

    // Each of these starts a run of streams, one for each batch, member or date.
    public const int SurrogateBatches = 100;
    public const int InitialWeights = 100;
    public const int Training = 200;
    public const int PublishedTraining = 300;
    public const int Episodes = 1000;
    public const int Forecasts = 1_000_000;
}
