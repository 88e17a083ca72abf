using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Estimators;

/// <summary>
/// Tunes <see cref="Trop"/> on placebo blocks of the controls, one lambda at a time. The two decays come first, without
/// a low-rank part, which makes their fits cheap.
/// </summary>
internal sealed class TropSearch
{
    private const int Folds = 4;
    private const int FewestControls = 3;

    // The search only has to rank its candidates.
    private const double Tolerance = 3e-3;

    // From a weight of one to 1/e in ten standard deviations, down to in a tenth of one.
    private static readonly double[] UnitDecays = [0, 0.1, 0.3, 1, 3, 10];

    // In units of one over the number of treated periods. The largest still leaves the last pre-period some weight.
    private static readonly double[] TimeDecays = [0, 0.5, 1, 2, 4, 8];

    // The paper's chosen penalties run from 0.006 to 0.9.
    private static readonly double[] Penalties = [TropTuning.NoLowRank, 3, 1, 0.3, 0.1, 0.03, 0.01, 0.003];

    private readonly OrderedDictionary<TropTuning, double> errors = [];
    private readonly Experiment[] experiments = [];
    private readonly Work work;

    public TropSearch(Trop method, UntreatedPanel panel, double scale, Work work)
    {
        this.work = work;
        Chosen = new TropTuning(method.UnitDecay ?? 0, method.TimeDecay ?? 0, method.Penalty ?? TropTuning.NoLowRank);
        if (method is { UnitDecay: not null, TimeDecay: not null, Penalty: not null })
            return;
        if (panel.Controls.Length < FewestControls)
        {
            Warnings =
            [
                $"Tuning trop needs {FewestControls} controls, and there are {panel.Controls.Length}. "
                    + "What was not fixed is off, as in did.",
            ];
            return;
        }

        int adoption = panel.Adoptions.Pick(panel.TreatedUnits).Order().ElementAt(panel.TreatedUnits.Length / 2);
        experiments = Experiments(panel, adoption, scale, method.Seed);
        double[] timeDecays = method.TimeDecay is { } time
            ? [time]
            : Array.ConvertAll(TimeDecays, decay => decay / (panel.PeriodCount - adoption));
        double[] unitDecays = method.UnitDecay is { } unit ? [unit] : UnitDecays;
        double[] penalties = method.Penalty is { } penalty ? [penalty] : Penalties;

        Chosen = Best(timeDecays.Select(decay => Chosen with { TimeDecay = decay }));
        Chosen = Best(unitDecays.Select(decay => Chosen with { UnitDecay = decay }));
        Chosen = Best(penalties.Select(own => Chosen with { Penalty = own }));

        // A low-rank part can use a longer history than the effects alone.
        Chosen = Best(
            timeDecays.Where(decay => decay <= Chosen.TimeDecay).Select(decay => Chosen with { TimeDecay = decay })
        );
    }

    public TropTuning Chosen { get; }

    public string[] Warnings { get; } = [];

    public Table ToTable()
    {
        object?[] Row(TropTuning tuning) =>
            [
                tuning.UnitDecay,
                tuning.TimeDecay,
                tuning.Penalty < TropTuning.NoLowRank ? tuning.Penalty : null,
                errors.GetValueOrDefault(tuning, double.NaN),
                tuning == Chosen ? 1 : 0,
            ];
        return Table.Of(
            "cross-validation",
            "unit_decay,time_decay,penalty,mse,chosen",
            errors.Keys.Union([Chosen]),
            Row
        );
    }

    /// <summary>Each fold of the controls pretends to adopt, in a panel of the controls alone.</summary>
    private static Experiment[] Experiments(UntreatedPanel panel, int adoption, double scale, int seed)
    {
        Grid controls = panel.Grid.PickUnits(panel.Controls);
        int[][] blocks = new Rng(seed, Streams.CompletionFolds).Shuffle(controls.Blocks());
        Experiment Fold(int fold)
        {
            int[] held = [.. blocks.Where((_, k) => k % Folds == fold).SelectMany(block => block)];
            Grid design = controls.Assign(held, _ => Grid.Schedule(panel.PeriodCount, adoption));
            return new Experiment(design, new TropBlock(new UntreatedPanel(design), new Cohort(adoption, held), scale));
        }
        return Vec.Of(Math.Min(Folds, blocks.Length), Fold);
    }

    /// <summary>The first candidate with the least error. Errors within rounding of each other tie.</summary>
    private TropTuning Best(IEnumerable<TropTuning> candidates)
    {
        const double Tie = 1 + 1e-6;
        TropTuning[] all = [.. candidates];
        foreach (TropTuning tuning in all.Where(tuning => !errors.ContainsKey(tuning)))
            errors[tuning] = Stats.MeanSquare(
                work.Map(experiments.Length, k => Gaps(experiments[k], tuning)).SelectMany(gaps => gaps)
            );
        double least = all.Min(tuning => errors[tuning]);
        return all.FirstOrDefault(tuning => errors[tuning] <= Tie * least) ?? all[0];
    }

    private double[] Gaps(Experiment experiment, TropTuning tuning)
    {
        Matrix gaps = experiment.Design.Outcomes.Minus(
            experiment.Block.Fit(tuning, Tolerance, work.Inner).Predictions()
        );
        return [.. experiment.Design.TreatedCells().Select(cell => gaps[cell.Unit, cell.Period])];
    }

    private sealed record Experiment(Grid Design, TropBlock Block);
}
