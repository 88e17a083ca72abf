using RnnCounterfactual.Common;
using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>
/// The synthetic control: non-negative donor weights that sum to one. They minimise the pre-treatment squared error
/// exactly or, given <see cref="Predictors"/>, the distance between predictors under a fitted weighting V (Abadie,
/// Diamond and Hainmueller 2010).
/// </summary>
public sealed record Scm : Estimator
{
    // A misfit below this share of the donors' spread is an exact fit.
    private const double ExactFit = 1e-6;

    /// <inheritdoc/>
    public override string Name => "scm";

    internal override string FurtherIdentity => string.Concat(Predictors);

    internal override bool ReadsPredictors => true;

    /// <summary>What to match. If empty, the outcome in every pre-treatment period.</summary>
    public IReadOnlyList<Predictor> Predictors { get; init; } = [];

    /// <summary>
    /// Fixes V, the importance of each standardised predictor. If empty, V minimises the pre-treatment error of the
    /// outcome.
    /// </summary>
    [Setting("Fix V: one non-negative importance for each predictor, separated by commas.")]
    public IReadOnlyList<double> PredictorWeights { get; init; } = [];

    internal override int Revision => Predictors.Count > 0 ? 1 : 0;

    internal override bool TreatsPeriodsAlike => Predictors.Count == 0;

    /// <inheritdoc/>
    protected override bool WantsAdjustedOutcomes => true;

    internal override bool AdjustsFor(Variable covariate) =>
        Predictors.All(predictor => predictor.Column != covariate.Name);

    /// <summary>Only the real adoption can fault a window. A fit may be for a pretended one, and alters the window.</summary>
    internal override string? UnfitDates(Panel panel)
    {
        if (Predictors.Count == 0 || panel.Grid.TreatedUnits().Length == 0)
            return null;
        UntreatedPanel real = panel.Untreated();
        IEnumerable<string?> objections =
            from cohort in real.Cohorts
            where cohort.Adoption > 0
            from predictor in Predictors
            let window = new PredictorWindow(real, predictor, cohort.Adoption)
            select window.Objection([.. real.Controls, .. cohort.Units], panel.Grid.Anticipation > 0);
        return objections.OfType<string>().FirstOrDefault();
    }

    internal override void CheckDesign(UntreatedPanel panel)
    {
        panel.RequireDonorDesign(Name);
        bool isOneEach = PredictorWeights.Count == Predictors.Count;
        bool areShares = PredictorWeights.All(v => v >= 0) && PredictorWeights.Sum() > 0;
        InputException.Unless(
            PredictorWeights.Count == 0 || (isOneEach && areShares),
            $"predictor-weights needs one non-negative number for each of the {Predictors.Count} predictors, "
                + "not all zero."
        );
    }

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        DonorFit.UnitFitter OnPredictors(Matrix donors) => (unit, history) => Match(panel, unit, donors, history, work);
        Counterfactual fit = DonorFit.ForEachUnit(panel, work, Predictors.Count > 0 ? OnPredictors : OnOutcomes);

        // In other packages, a synthetic control's covariates are its predictors.
        const string NotMatched =
            "scm takes what the covariates explain out of the outcome. "
            + "To match donors on them instead, name them as predictors.";
        return fit.Noting(Adjusted(panel.Grid).Length > 0 ? NotMatched : null);
    }

    /// <summary>A predictor that has no values so early sits out. If all do, the outcomes are matched.</summary>
    private DonorFit Match(UntreatedPanel panel, int unit, Matrix donors, double[] history, Work work)
    {
        int[] units = [.. panel.Controls, unit];
        PredictorWindow[] windows = [.. Predictors.Select(own => new PredictorWindow(panel, own, history.Length))];
        (string Name, double[] Means)[] columns = Array.ConvertAll(windows, own => (own.Name, own.Means(units)));
        int[] known = Vec.Where(columns.Length, k => !columns[k].Means.Any(double.IsNaN));
        double[] fixedV = PredictorWeights.Count > 0 ? PredictorWeights.Pick(known) : [];
        bool hasPredictors = known.Length > 0 && (fixedV.Length == 0 || fixedV.Sum() > 0);
        DonorFit fit = hasPredictors
            ? new PredictorMatch(columns.Pick(known), donors, history).Fit(fixedV, work)
            : OnOutcomes(donors)(unit, history);
        if (known.Length == windows.Length && !windows.Any(window => window.IsAltered))
            return fit;

        string matched = hasPredictors ? Wording.List(known.Select(k => columns[k].Name)) : "the outcomes";
        return fit with
        {
            Warning =
                $"the predictors do not all have values before {panel.Periods[history.Length]}, so that fit matches {matched}.",
        };
    }

    private static DonorFit.UnitFitter OnOutcomes(Matrix donors)
    {
        const string NotUnique =
            "the donors fit the pre-treatment periods exactly, so other weights may fit as well. "
            + "sdid's penalty makes them unique.";
        const string Twins =
            "some donors have the same outcomes before treatment, so their weights are not unique, and the effect "
            + "depends on which of them is taken. sdid's penalty shares the weight among them.";
        var simplex = new Simplex(donors);
        double spread = Vec.Rms(donors.DoubleCentred().Data);
        bool hasSpareDonors = donors.Rows > donors.Columns + 1;

        bool HasTwin(int donor) =>
            Vec.Range(donors.Rows).Any(other => other != donor && donors[other].SequenceEqual(donors[donor]));

        DonorFit FitUnit(int unit, double[] history)
        {
            double[] weights = simplex.Weights(history);
            bool isExact = Vec.Rms(Vec.Minus(history, donors.Combine(weights))) <= ExactFit * spread;
            bool usesTwin = Vec.Where(weights.Length, donor => weights[donor] > 0).Any(HasTwin);
            string? warning = usesTwin ? Twins : null;
            return new DonorFit(new LinearFit(0, weights), Warning: hasSpareDonors && isExact ? NotUnique : warning);
        }
        return FitUnit;
    }
}
