using System.Globalization;
using RnnCounterfactual.Cli;
using RnnCounterfactual.Cli.Shell;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

/// <summary>What every leak-free method in the catalogue must obey. A method joins by being listed there.</summary>
public class Laws
{
    private const string OnPredictors = "scm on predictors";

    public static TheoryData<string> Methods =>
        [.. Catalogue.Methods.Where(method => method is not PublishedProtocol).Select(method => method.Name)];

    [Theory, MemberData(nameof(Methods))]
    public void TreatedOutcomesChangeNoCounterfactual(string name) => ForEachFit(name, (grid, plain) =>
        {
            var rng = new Rng(3);
            double Wild(int i, int t) => grid.Outcomes[i, t] + (grid.Treated[i][t] ? 1e3 * Math.Abs(rng.Normal()) : 0);
            Grid wild = grid with { Outcomes = Matrix.Of(grid.UnitCount, grid.PeriodCount, Wild) };
            Assert.Equal(plain.Fit.Predictions.Data, Fit(name, wild).Fit.Predictions.Data);
            Assert.Equal(plain.Att + 2.5, Fit(name, grid.Shifted(2.5)).Att, 1e-12);
        });

    [Theory, MemberData(nameof(Methods))]
    public void OrderAndLabelsOfUnitsChangeNothing(string name) => ForEachFit(name, (grid, plain) =>
        {
            Grid shuffled = grid.PickUnits(new Rng(4).Permutation(grid.UnitCount));
            Grid renamed = shuffled with { Units = Vec.Of(grid.UnitCount, i => $"z{99 - i}"), OutcomeName = "other" };
            Assert.Equal(plain.Fit.Predictions.Data, Fit(name, renamed).Fit.Predictions.Data);
        });

    [Theory, MemberData(nameof(Methods))]
    public void EffectsFollowTheScaleAndIgnoreTheLevel(string name) => ForEachFit(name, (grid, plain) =>
        {
            void Holds(double factor, double shift, double tolerance)
            {
                Estimate changed = Fit(name, grid.Map(y => factor * y + shift));
                Check.Close(
                    plain.Effects.Select(effect => effect.Value),
                    changed.Effects.Select(effect => effect.Value / factor),
                    tolerance
                );
            }
            Holds(factor: 1e-6, shift: 0, tolerance: 1e-5);
            Holds(factor: 1e9, shift: 0, tolerance: 1e-5);

            // A ratio depends on the level.
            if (Quick(name) is Poisson)
                return;
            Holds(factor: 1, shift: 1e-6, tolerance: 1e-5);
            // At this level, a double keeps only seven decimals of the outcome.
            Holds(factor: 1, shift: 1e9, tolerance: 1e-4);
        });

    [Theory, MemberData(nameof(Methods))]
    public void OneSeedGivesTheSameBitsOnAnyThreadsAndLocale(string name) => ForEachFit(name, (grid, _) =>
        {
            string Run(int threads, string culture)
            {
                CultureInfo before = CultureInfo.CurrentCulture;
                CultureInfo.CurrentCulture = CultureInfo.GetCultureInfo(culture);
                var work = new Work(null, default, threads);
                Estimate estimate = Quick(name).Estimate(grid.Panel(), work);
                Table[] tests = HasTest(estimate) ? [Tested(estimate, draws: 4, alpha: 0.4, work).EffectsTable()] : [];
                Table[] tables = [estimate.CounterfactualTable(), .. tests, .. estimate.Tables];
                string written = string.Concat(tables.Select(table => table.ToCsv()));
                CultureInfo.CurrentCulture = before;
                return written;
            }
            Assert.Equal(Run(1, ""), Run(4, "de-DE"));
        });

    [Theory, MemberData(nameof(Methods)), InlineData(OnPredictors)]
    public void AnyDesignGivesAnAnswerOrSaysWhatIsNeeded(string name) =>
        Design.ForAll(design => AnswersOrExplains(name, Suited(name, design.Grid)), designs: 20);

    [Theory, MemberData(nameof(Methods)), InlineData(OnPredictors)]
    public void DegenerateDesignsGiveAnAnswerOrSayWhatIsNeeded(string name)
    {
        Grid Factors(int units, int periods, int rank = 2, double noise = 0.5) =>
            Suited(name, Make.Factors(units, periods, rank: rank, noise: noise));
        Grid basic = Factors(7, 10);
        Grid twins = basic with { Outcomes = basic.Outcomes.PickRows([0, 0, 1, 1, 1, 2, 2]) };
        Grid constantDonors = basic with { Outcomes = Matrix.Of(7, 10, (i, t) => i < 2 ? basic.Outcomes[i, t] : i) };
        AnswersOrExplains(name, Factors(2, 10).Treat(1, 7));
        AnswersOrExplains(name, basic.Treat(1, 9));
        AnswersOrExplains(name, basic.Treat(2, 2));
        AnswersOrExplains(name, Factors(7, 2).Treat(2, 1));
        AnswersOrExplains(name, basic.Map(_ => 0.1).Treat(2, 7).Shifted(1), effect: 1);
        AnswersOrExplains(name, basic.Map(_ => 0).Treat(2, 7), effect: 0);
        AnswersOrExplains(name, twins.Treat(1, 7));
        AnswersOrExplains(name, constantDonors.Treat(2, 7));
        AnswersOrExplains(name, Factors(30, 8).Treat(2, 6));
        AnswersOrExplains(name, Factors(7, 10, rank: 0, noise: 0).Treat(2, 7));
        AnswersOrExplains(name, basic.Treat(7, 5, staggered: true));
    }

    [Theory, MemberData(nameof(Methods))]
    public void NothingIsDroppedOrFilledInSilence(string name)
    {
        int[] adoptions = [0, 2, 14, 14];
        Grid grid = Suited(name, Make.Factors()).Assign([0, 1, 2, 3], k => Grid.Schedule(20, adoptions[k]));
        Estimate estimate = Fit(name, grid.WithGaps((1, 0), (1, 1), (2, 18), (2, 4), (9, 5)));

        // To de-chaisemartin, a unit that is always treated is one whose dose never changes.
        if (estimate.Method is not DeChaisemartin)
            Check.Warns(estimate.Warnings, "treated in every period: u1");
        Check.Warns(estimate.Warnings, "no observation before treatment: u2");
        Check.Warns(estimate.Warnings, "1 have no observed outcome");
        Assert.Equal(11, estimate.Effects[0].Cells);
        // The Kalman filter skips the treated unit's own gap.
        if (name is "structural")
            Check.Warns(estimate.Warnings, "Filled 1 missing outcome of the controls");
        else if (
            name
            is not (
                "did"
                or "callaway-santanna"
                or "mc-nnm"
                or "ife"
                or "trop"
                or "auto"
                or "poisson"
                or "de-chaisemartin"
            )
        )
            Check.Warns(estimate.Warnings, "Filled 2 missing outcomes");
    }

    [Theory, MemberData(nameof(Methods))]
    public void EveryTreatedCellIsUsedOrCounted(string name) => ForEachFit(name, (grid, estimate) =>
        {
            bool usesAll = estimate.Effects[0].Cells == grid.TreatedCells().Count();
            Assert.Equal(
                !usesAll,
                estimate.Warnings.Any(warning =>
                    System.Text.RegularExpressions.Regex.IsMatch(warning, " treated (unit-period|observation)")
                )
            );
        });

    [Theory, MemberData(nameof(Methods))]
    public void IntervalsAgreeWithPValuesAndEffectsAddUp(string name) => ForEachFit(name, (grid, _) =>
        {
            const double Alpha = 0.3;
            Estimate estimate = Fit(name, grid.Shifted(0.8));
            if (!HasTest(estimate))
                return;
            InferenceResult result = Tested(estimate, draws: 9, Alpha);
            Assert.All(
                result.Effects.Where(effect => estimate.Method is Estimator || effect.Interval is not null),
                effect => Assert.Equal(effect.Interval!.PValue > Alpha, effect.Interval.Contains(0))
            );

            ILookup<EffectKind, Effect> effects = result.Effects.ToLookup(effect => effect.Kind);
            double[] periods = [.. effects[EffectKind.Period].Select(effect => effect.Value)];
            double[] runningSums = Vec.Of(periods.Length, t => periods.Take(t + 1).Sum());
            Check.Close(runningSums, effects[EffectKind.Cumulative].Select(effect => effect.Value), 1e-10);
            Assert.Equal(periods.Average(), effects[EffectKind.MeanOfPeriods].Single().Value, 1e-10);

            double Total(EffectKind kind) => effects[kind].Sum(effect => effect.Value * effect.Cells);
            foreach (EffectKind kind in new[] { EffectKind.Period, EffectKind.EventTime, EffectKind.Unit })
                Assert.Equal(Total(EffectKind.Overall), Total(kind), 1e-9);
        });

    [Theory, MemberData(nameof(Methods))]
    public void EverySettingTakesEffectOrIsRefused(string name)
    {
        const string OtherValues =
            "hidden-units=5 activation=sigmoid dropout=0.4 window=3 batch-size=7 epochs=1 patience=1 "
            + "penalty=0.37 learning-rate=0.02 episodes=40 members=3 overlap-weights=false robust-loss=false "
            + "pretrained=false device=cuda never-treated=true predictor-weights=1,2 mixing=0.2 "
            + "common-history=true lags=2 rank=4 max-rank=0 selection=lasso donor-count=1 "
            + "kernel-donors=1 runs=3 unit-decay=0.7 time-decay=0.45 "
            + "form=ipw base=universal covariate-changes=true";
        Dictionary<string, string> other = ValueText.Pairs(OtherValues.Split(' '), "settings");

        Grid confounded = Scenarios.Confounded(new Rng(2), 40, 18);
        Grid staggered = confounded.Assign(confounded.TreatedUnits(), k => Grid.Schedule(18, 11 + k % 3));
        Grid grid = staggered with { Outcomes = Suited(name, Make.Factors(40, 18)).Outcomes };
        Panel panel = (
            Quick(name) is CallawaySantanna ? grid.WithCovariate("moving", (i, t) => Math.Sin(i * t)) : grid
        ).Panel();
        Method method = Quick(name) is RecurrentEstimator network
            ? network with
            {
                Epochs = 8,
                Patience = 8,
                LearningRate = 0.01,
                Episodes = 80,
            }
            : Quick(name);
        string Everything(Method own)
        {
            Estimate estimate = own.Estimate(panel);
            IEnumerable<Table> histories = estimate.Tables.Where(table => table.Name is "training" or "backtest");
            return string.Concat(histories.Append(estimate.CounterfactualTable()).Select(table => table.ToCsv()));
        }

        string plain = Everything(method);
        foreach (Setting setting in Setting.Of(method))
        {
            Method changed = setting.With(method, ValueText.Parse(setting.Type, other[setting.Name], setting.Name));
            Exception? outcome = Record.Exception(() => Assert.NotEqual(plain, Everything(changed)));
            Assert.True(outcome is null or InputException, $"{setting.Name}: {outcome}");
        }
    }

    /// <summary>The laws do not depend on how long a network trains, or on how many methods auto tries.</summary>
    internal static Method Quick(string name) =>
        name == OnPredictors
            ? new Scm { Predictors = [new Predictor("y")] }
            : Catalogue.Find(name) switch
            {
                RecurrentEstimator network => network with { Epochs = 3, Episodes = 60, Members = 2 },
                AutoEstimator auto => auto with { Runs = 2, Candidates = [new Did(), new Sdid(), new Gsc()] },
                var method => method,
            };

    /// <summary>A model of counts needs positive outcomes.</summary>
    internal static Grid Suited(string name, Grid grid) => Quick(name) is Poisson ? grid.Map(y => y + 100) : grid;

    /// <summary>Placebos, or analytic errors for the method that has none.</summary>
    internal static InferenceResult Tested(Estimate estimate, int draws, double alpha, Work? work = null)
    {
        Inference test =
            estimate.Method is Estimator
                ? new RandomizationTest { Draws = draws }
                : new AnalyticInference { Draws = 10 };
        return test.Run(estimate, alpha, work ?? Work.None);
    }

    private static bool HasTest(Estimate estimate) => estimate.Method is Estimator || estimate.TreatedUnits.Count > 1;

    internal static Estimate Fit(string name, Grid grid) => Quick(name).Estimate(grid.Panel());

    /// <summary>Checks a law on each generated design that the method takes, and that there are some.</summary>
    internal static void ForEachFit(string name, Action<Grid, Estimate> law)
    {
        int fitted = 0;
        void FitAndCheck(Design design)
        {
            Grid grid = Suited(name, design.Grid);
            if (TryFit(name, grid) is not { } estimate)
                return;
            fitted++;
            law(grid, estimate);
        }
        Design.ForAll(FitAndCheck);
        Assert.InRange(fitted, 3, int.MaxValue);
    }

    /// <summary>The estimate, or null after a refusal that says what is needed.</summary>
    private static Estimate? TryFit(string name, Grid grid)
    {
        try
        {
            return Fit(name, grid);
        }
        catch (InputException refusal)
        {
            Assert.Matches(@"needs .*\d|only zeros among|no treated unit has 'y' in that base period", refusal.Message);
            return null;
        }
    }

    private static void AnswersOrExplains(string name, Grid grid, double? effect = null)
    {
        if (TryFit(name, grid) is not { } estimate)
            return;
        Assert.InRange(estimate.Att, -1e4, 1e4);
        Assert.Equal(effect ?? estimate.Att, estimate.Att, 1e-9);
        if (HasTest(estimate))
            Assert.InRange(Tested(estimate, draws: 3, alpha: 0.05).Interval.PValue, 0, 1);
        Assert.All(estimate.Tables, table => Assert.NotEmpty(table.ToCsv()));
    }
}
