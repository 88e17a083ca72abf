using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>A way to predict untreated outcomes. To add your own, derive from <see cref="Estimator"/>.</summary>
public abstract record Method
{
    private protected Method() { }

    /// <summary>The method's name on the command line and in outputs.</summary>
    public abstract string Name { get; }

    /// <summary>Seeds every random choice of the fit.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>
    /// How to fill gaps. By default a method that takes gaps leaves them, and any other uses
    /// <see cref="Imputation.TwoWay"/>.
    /// </summary>
    public Imputation? Impute { get; init; }

    /// <summary>What this machine keeps the method from doing as it is set; null if nothing does.</summary>
    public virtual string? Limitation() => null;

    /// <summary>Rises when the same settings give other numbers, so that fits kept before then are run again.</summary>
    internal virtual int Revision => 0;

    /// <summary>
    /// All that decides its numbers, beside the panel. Fits are kept under it, so a part that says nothing new stays out.
    /// </summary>
    internal string Identity
    {
        get
        {
            IEnumerable<string> settings = Setting
                .Of(this)
                .Select(own => $"{own.Name}={Wording.Exact(own.ValueIn(this))}");
            return $"{Name} seed={Seed} impute={Impute} {string.Join(' ', settings)} "
                + (IsBuiltIn ? FurtherIdentity : OwnState.Of(this))
                + (Revision == 0 ? "" : $" revision={Revision}")
                + (Limitation() is null ? "" : " limited");
        }
    }

    /// <summary>What decides its numbers and is no setting.</summary>
    internal virtual string FurtherIdentity => "";

    /// <summary>False for a user's own estimator, which cannot state its identity.</summary>
    internal bool IsBuiltIn => GetType().Assembly.GetName().Name is "RnnCounterfactual" or "RnnCounterfactual.Neural";

    /// <summary>Whether the fit reads the panel's columns for predictors.</summary>
    internal virtual bool ReadsPredictors => !IsBuiltIn;

    /// <summary>Whether the panel's covariates change this method's fit.</summary>
    internal virtual bool UsesCovariates => false;

    /// <summary>
    /// Whether the panel's weights enter this method's fit, and not only the averages of its effects.
    /// </summary>
    internal virtual bool FitsWithWeights => false;

    /// <summary>Whether the fit ignores the order of the untreated periods, as conformal inference needs.</summary>
    internal virtual bool TreatsPeriodsAlike => false;

    /// <summary>Whether the treated units' own untreated periods help to fit the period effects.</summary>
    internal virtual bool PoolsAllUnits => false;

    /// <summary>Whether the method has nothing to predict from without a control.</summary>
    internal virtual bool NeedsControls => true;

    /// <summary>Whether effects are in proportion to the outcome, which must not fall below zero.</summary>
    internal virtual bool HasRatioEffects => false;

    internal virtual bool TakesExposure => false;

    internal virtual bool TakesDose => false;

    /// <summary>Whether the method makes triple differences, and reads the people of repeated cross-sections.</summary>
    internal virtual bool ComparesGroups => false;

    /// <summary>Whether no placebo or resample can imitate this design.</summary>
    internal virtual bool NeedsAnalyticErrors(Grid grid) => false;

    /// <summary>Whether a fit costs in proportion to the number of units, however many of them are treated.</summary>
    internal virtual bool ScalesLinearly => false;

    /// <summary>Predicts the treated units' untreated outcomes, and takes the effects.</summary>
    /// <exception cref="InputException">The design or a setting does not suit the method.</exception>
    public Estimate Estimate(
        Panel panel,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    ) => Estimate(panel, new Work(progress, cancellation));

    /// <summary>Whether a panel's covariates change this method's fit.</summary>
    public bool TakesCovariates() => UsesCovariates;

    /// <summary>What a fit will cost, if the panel is large and the method does not scale; otherwise null.</summary>
    public string? CostNote(Panel panel, CancellationToken cancellation = default) =>
        CostForecast.Note(this, panel.Grid, cancellation);

    /// <summary>Why the method cannot fit a panel's design, or null if it can. Nothing is fitted.</summary>
    public string? Objection(Panel panel) =>
        Gate.Objection(this, panel) ?? Objection(new UntreatedPanel(Arrange(Gate.Admit(this, panel).Panel).Grid));

    /// <summary>
    /// A placebo's method without its shortcuts, for refits whose small differences from the estimate matter.
    /// </summary>
    internal virtual Method InFull() => this;

    /// <summary>The method without any parts of it that cannot take a panel.</summary>
    internal virtual Method NarrowedTo(Panel panel) => this;

    /// <summary>The panel in the form that the method reads.</summary>
    internal virtual Panel Recast(Panel panel) => panel;

    /// <summary>The units that the method can use, in canonical order.</summary>
    internal virtual Panel Arrange(Panel panel) => panel.Usable();

    /// <summary>Why the method cannot take a panel's outcomes or settings; null if it can.</summary>
    internal virtual string? Unfit(Panel panel) => null;

    /// <summary>Why its settings do not suit a panel's real dates of adoption; null if they do.</summary>
    internal virtual string? UnfitDates(Panel panel) => null;

    internal Estimate Estimate(Panel panel, Work work) => new PreparedPanel(this, panel).Fit(work);

    /// <summary>The estimate for a design that is only pretended.</summary>
    internal Estimate EstimatePlacebo(Panel panel, Work work) =>
        new PreparedPanel(this, panel, isPretended: true).Fit(work);

    /// <summary>Refuses a design that the method cannot fit, without fitting it.</summary>
    internal virtual void CheckDesign(UntreatedPanel panel) { }

    /// <summary>Why the method cannot fit a design, or null if it can.</summary>
    internal string? Objection(UntreatedPanel panel)
    {
        try
        {
            RequireControls(panel.Grid);
            CheckDesign(panel);
            return null;
        }
        catch (InputException e)
        {
            return e.Message;
        }
    }

    /// <summary>
    /// Predictions for a pretended design. A unit that it leaves without an untreated observation sits out, with NaN.
    /// </summary>
    internal Matrix PredictPlacebo(Grid grid, Work work)
    {
        int[] kept = Vec.Where(grid.UnitCount, grid.HasUntreatedObservation);
        if (kept.Length == grid.UnitCount)
            return Predict(grid, work).Predictions;

        var all = Matrix.Filled(grid.UnitCount, grid.PeriodCount, double.NaN);
        Matrix? ofKept = kept.All(grid.IsControl) ? null : Predict(grid.PickUnits(kept), work).Predictions;
        for (int k = 0; k < ofKept?.Rows; k++)
            ofKept[k].CopyTo(all[kept[k]]);
        return all;
    }

    internal abstract Counterfactual Predict(Grid grid, Work work);

    internal void RequireControls(Grid grid) =>
        InputException.Unless(
            !NeedsControls || !grid.IsSeries || grid.UnitCount > 1,
            $"{Name} needs a control series. Name some, or use the method structural.",
            "controls"
        );
}
