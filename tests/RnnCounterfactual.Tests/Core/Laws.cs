using System.Globalization;
using RnnCounterfactual.Cli;

namespace RnnCounterfactual.Tests;

/// <summary>What every leak-free method in the catalogue must obey. A method joins by being listed there.</summary>
public class Laws
{
    private static readonly Grid Staggered = Make.Factors().Treat(4, 13, staggered: true).WithGaps((1, 3), (7, 15), (8, 0));

    public static TheoryData<string> Methods => [.. Catalogue.All.Where(m => m.Method is Estimator).Select(m => m.Method.Name)];

    [Theory, MemberData(nameof(Methods))]
    public void TreatedOutcomesChangeNoCounterfactual(string name)
    {
        var rng = new Rng(3);
        Estimate plain = Fit(name, Staggered);
        Grid wild = Staggered with { Outcomes = Matrix.Of(14, 20, (i, t) => Staggered.Treated[i][t] ? 1e3 * rng.Normal() : Staggered.Outcomes[i, t]) };
        Assert.Equal(plain.Fit.Predictions.Data, Fit(name, wild).Fit.Predictions.Data);
        Assert.Equal(plain.Att + 2.5, Fit(name, Staggered.Shifted(2.5)).Att, 1e-12);
    }

    [Theory, MemberData(nameof(Methods))]
    public void OrderAndLabelsOfUnitsChangeNothing(string name)
    {
        Grid shuffled = Staggered.PickUnits(new Rng(4).Permutation(14)) with { Units = Vec.Of(14, i => $"z{99 - i}"), OutcomeName = "other" };
        Assert.Equal(Fit(name, Staggered).Fit.Predictions.Data, Fit(name, shuffled).Fit.Predictions.Data);
    }

    [Theory, MemberData(nameof(Methods))]
    public void EffectsFollowTheScaleAndIgnoreTheLevel(string name)
    {
        double[] plain = [.. Fit(name, Staggered).Effects.Select(e => e.Value)];
        foreach (var (factor, shift, tolerance) in new (double, double, double)[] { (1e-6, 0, 1e-5), (1e9, 0, 1e-5), (1, 1e-6, 1e-5), (1, 1e9, 1e-4) })
            Check.Close(plain, Fit(name, Staggered.Map(y => factor * y + shift)).Effects.Select(e => e.Value / factor), tolerance);
    }

    [Theory, MemberData(nameof(Methods))]
    public void OneSeedGivesTheSameBitsOnAnyThreadsAndLocale(string name)
    {
        string Run(int threads, string culture)
        {
            CultureInfo.CurrentCulture = CultureInfo.GetCultureInfo(culture);
            var work = new Work(null, default, threads);
            Estimate estimate = Quick(name).Run(Staggered.Panel().Usable(), work);
            return estimate.CounterfactualTable().ToCsv() + new RandomizationTest { Draws = 4 }.Run(estimate, 0.4, work).EffectsTable().ToCsv() + string.Concat(estimate.Tables.Select(t => t.ToCsv()));
        }
        CultureInfo before = CultureInfo.CurrentCulture;
        Assert.Equal(Run(1, ""), Run(4, "de-DE"));
        CultureInfo.CurrentCulture = before;
    }

    [Theory, MemberData(nameof(Methods))]
    public void DegenerateDesignsGiveAnAnswerOrSayWhatIsNeeded(string name)
    {
        Grid basic = Make.Factors(7, 10);
        (string Name, Grid Grid, double? Att)[] designs =
        [
            ("one control", Make.Factors(2, 10).Treat(1, 7), null),
            ("one post-period", basic.Treat(1, 9), null),
            ("two pre-periods", basic.Treat(2, 2), null),
            ("one pre-period", Make.Factors(7, 2).Treat(2, 1), null),
            ("all constant", basic.Map(_ => 0.1).Treat(2, 7).Shifted(1), 1),
            ("all zero", basic.Map(_ => 0).Treat(2, 7), 0),
            ("duplicate series", (basic with { Outcomes = basic.Outcomes.PickRows([0, 0, 1, 1, 1, 2, 2]) }).Treat(1, 7), null),
            ("constant donors", (basic with { Outcomes = Matrix.Of(7, 10, (i, t) => i < 2 ? basic.Outcomes[i, t] : i) }).Treat(2, 7), null),
            ("more donors than periods", Make.Factors(30, 8).Treat(2, 6), null),
            ("rank zero", Make.Factors(7, 10, rank: 0, noise: 0).Treat(2, 7), null),
            ("no never-treated unit", basic.Treat(7, 5, staggered: true), null),
        ];
        foreach (var (design, grid, att) in designs)
        {
            try
            {
                Estimate estimate = Fit(name, grid);
                Assert.True(Math.Abs(estimate.Att) < 1e4, $"{design}: {estimate.Att}");
                Assert.True(att is null || Math.Abs(estimate.Att - att.Value) < 1e-9, $"{design}: {estimate.Att}");
                Assert.InRange(new RandomizationTest { Draws = 3 }.Interval(estimate).PValue, 0, 1);
                Assert.All(estimate.Tables, t => Assert.NotEmpty(t.ToCsv()));
            }
            catch (InputException e)
            {
                Assert.Matches(@"needs .*\d", e.Message);
            }
        }
    }

    [Theory, MemberData(nameof(Methods))]
    public void NothingIsDroppedOrFilledInSilence(string name)
    {
        Grid grid = Make.Factors().Assign([0, 1, 2, 3], k => Grid.Schedule(20, k == 0 ? 0 : k == 1 ? 2 : 14)).WithGaps((1, 0), (1, 1), (2, 18), (2, 4), (9, 5));
        Estimate estimate = Fit(name, grid);
        Check.Warns(estimate.Warnings, "treated in every period: u1");
        Check.Warns(estimate.Warnings, "no observation before treatment: u2");
        Check.Warns(estimate.Warnings, "1 have no observed outcome");
        Assert.Equal(11, estimate.Effects[0].Cells);
        if (name is not ("did" or "mc-nnm" or "ife" or "auto"))
            Check.Warns(estimate.Warnings, "Filled 2 missing cells");
    }

    [Theory, MemberData(nameof(Methods))]
    public void IntervalsAgreeWithPValuesAndEffectsAddUp(string name)
    {
        InferenceResult result = new RandomizationTest { Draws = 9 }.Run(Fit(name, Staggered.Shifted(0.8)), alpha: 0.3);
        Assert.All(result.Effects, e => Assert.Equal(e.Interval!.PValue > 0.3, e.Interval.Contains(0)));
        Effect[] Of(EffectKind kind) => [.. result.Effects.Where(e => e.Kind == kind)];
        double[] periods = [.. Of(EffectKind.Period).Select(e => e.Value)];
        Check.Close(Vec.Of(periods.Length, t => periods.Take(t + 1).Sum()), Of(EffectKind.Cumulative).Select(e => e.Value), 1e-10);
        Assert.Equal(periods.Average(), Of(EffectKind.MeanOfPeriods)[0].Value, 1e-10);
        foreach (EffectKind kind in new[] { EffectKind.Period, EffectKind.EventTime, EffectKind.Unit })
            Assert.Equal(result.Effects[0].Value * result.Effects[0].Cells, Of(kind).Sum(e => e.Value * e.Cells), 1e-9);
    }

    [Theory, MemberData(nameof(Methods))]
    public void EverySettingTakesEffectOrIsRefused(string name)
    {
        Dictionary<string, string> other = new()
        {
            ["hidden-units"] = "5",
            ["activation"] = "sigmoid",
            ["dropout"] = "0.4",
            ["window"] = "3",
            ["batch-size"] = "7",
            ["epochs"] = "1",
            ["patience"] = "1",
            ["penalty"] = "0.37",
            ["learning-rate"] = "0.02",
            ["episodes"] = "40",
            ["members"] = "3",
            ["overlap-weights"] = "false",
            ["robust-loss"] = "false",
            ["pretrained"] = "false",
            ["device"] = "cuda",
            ["never-treated"] = "true",
            ["predictor-weights"] = "1,2",
            ["mixing"] = "0.2",
            ["common-history"] = "true",
            ["lags"] = "2",
            ["rank"] = "4",
            ["max-rank"] = "0",
            ["selection"] = "lasso",
            ["donor-count"] = "1",
            ["kernel-donors"] = "1",
            ["runs"] = "3",
        };
        Panel panel = Scenarios.Confounded(new Rng(2), 40, 18).Panel();
        panel = (panel.Grid.Assign(Vec.Where(40, i => panel.Grid.Adoption(i) < 18), k => Grid.Schedule(18, 11 + k % 3)) with { Outcomes = Make.Factors(40, 18).Outcomes }).Panel();
        Method method = Quick(name) is RecurrentEstimator network ? network with { Epochs = 8, Patience = 8, LearningRate = 0.01, Episodes = 80 } : Quick(name);
        static string Everything(Estimate e) => e.CounterfactualTable().ToCsv() + string.Concat(e.Tables.Where(t => t.Name is "training" or "backtest").Select(t => t.ToCsv()));
        string plain = Everything(method.Estimate(panel));
        foreach (var (setting, _, _) in SettingAttribute.Of(method))
        {
            string? changed = null;
            Exception? refusal = Record.Exception(() => changed = Everything(SettingText.With(method, new Dictionary<string, string> { [setting] = other[setting] }).Estimate(panel)));
            Assert.True(refusal is InputException || (refusal is null && changed != plain), $"{setting} {refusal}");
        }
    }

    /// <summary>The laws do not depend on how long a network trains, or on how many methods auto tries.</summary>
    private static Method Quick(string name) => Catalogue.Find(name) switch
    {
        RecurrentEstimator network => network with { Epochs = 3, Episodes = 60, Members = 2 },
        AutoEstimator auto => auto with { Runs = 2, Candidates = [new Did(), new Sdid(), new Gsc()] },
        var method => method,
    };

    private static Estimate Fit(string name, Grid grid) => Quick(name).Estimate(grid.Panel());
}
