namespace RnnCounterfactual;

/// <summary>
/// The synthetic control: non-negative donor weights that sum to one. They minimise the pre-treatment squared error exactly or,
/// given <see cref="Predictors"/>, the distance between predictors under a fitted weighting V (Abadie, Diamond and Hainmueller 2010).
/// </summary>
public sealed record Scm : Estimator
{
    /// <inheritdoc/>
    public override string Name => "scm";

    /// <summary>What to match. If empty, the outcome in every pre-treatment period.</summary>
    public IReadOnlyList<Predictor> Predictors { get; init; } = [];

    /// <summary>Fixes V, the importance of each standardised predictor. If empty, V minimises the pre-treatment error of the outcome.</summary>
    [Setting("Fix V: one non-negative importance for each --predictor, separated by commas.")]
    public IReadOnlyList<double> PredictorWeights { get; init; } = [];

    internal override bool TreatsPeriodsAlike => Predictors.Count == 0;

    internal override void CheckDesign(UntreatedPanel panel)
    {
        panel.RequireDonorDesign(Name);
        InputException.Unless(PredictorWeights.Count == 0 || (PredictorWeights.Count == Predictors.Count && PredictorWeights.All(v => v >= 0) && PredictorWeights.Sum() > 0),
            $"predictor-weights needs one non-negative number for each of the {Predictors.Count} predictors, not all zero.");
    }

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work) => DonorFit.ForEachUnit(panel, work, donors =>
    {
        if (Predictors.Count > 0)
            return (unit, history) => new PredictorMatch(panel, Predictors, unit, donors, history).Fit(PredictorWeights, work);
        var simplex = new Simplex(donors);
        double spread = Vec.Rms(donors.DoubleCentred().Data);
        return (_, history) =>
        {
            double[] weights = simplex.Weights(history);
            bool exact = donors.Rows > donors.Columns + 1 && Vec.Rms(Vec.Minus(history, donors.Combine(weights))) <= 1e-6 * spread;
            return new DonorFit(new LinearFit(0, weights), Warning: exact ? "the donors fit the pre-treatment periods exactly, so other weights may fit as well. sdid's penalty makes them unique." : null);
        };
    });
}
