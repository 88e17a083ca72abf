using System.Text.RegularExpressions;
using RnnCounterfactual.Cli;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

/// <summary>A planted effect is found, every way in takes the same panels, and advice can be followed.</summary>
public sealed partial class TruthLaws : IDisposable
{
    private readonly Scratch scratch = new();

    public static TheoryData<string> Methods => Laws.Methods;

    public static TheoryData<string> EveryMethod => [.. Catalogue.Methods.Select(method => method.Name)];

    public static TheoryData<PanelKind> Kinds => [.. Enum.GetValues<PanelKind>()];

    public void Dispose() => scratch.Dispose();

    /// <summary>The method that a kind of panel gets by default, where it has one of its own.</summary>
    private static Method MethodFor(PanelKind kind) =>
        kind switch
        {
            PanelKind.Plain => new Did(),
            PanelKind.Counts => new Poisson(),
            PanelKind.Dose => new DeChaisemartin(),
            _ => new CallawaySantanna { WithinPlaces = true },
        };

    private static void FindsTheEffect(PlantedPanel planted, Estimate estimate, double tolerance)
    {
        void Equal(string what, double expected, double actual) =>
            Assert.True(
                Math.Abs(actual - expected) <= tolerance * Math.Abs(expected),
                $"{estimate.Method.Name} on {planted}: {what} is {actual}, not {expected}."
            );
        Equal("the ATT", planted.Att(), estimate.Att);
        Equal("the total", planted.Total, new Analysis(estimate).Result.Total.Value);
        Effect[] subgroups = [.. estimate.Effects.Where(effect => effect.Kind == EffectKind.Subgroup)];
        Assert.Equal(planted.Has(Untidy.Subgroups) ? 2 : 0, subgroups.Length);
        Array.ForEach(subgroups, own => Equal(own.Label, planted.Att(own.Label), own.Value));
    }

    [Theory, MemberData(nameof(Kinds))]
    public void EveryDesignFindsThePlantedEffect(PanelKind kind)
    {
        Assert.Equal(Untidy.Gaps, new PlantedPanel(kind, Untidy.Gaps, seed: 0).Untidy);
        for (int seed = 0; seed < 24; seed++)
        {
            var planted = new PlantedPanel(kind, seed == 0 ? Untidy.All : PlantedPanel.Mixed(seed), seed);
            FindsTheEffect(planted, MethodFor(kind).Estimate(planted.Panel()), tolerance: 1e-4);
        }
    }

    [Theory, MemberData(nameof(Methods))]
    public void EveryMethodFindsThePlantedEffect(string name)
    {
        Method method = Laws.Quick(name);

        // var forecasts a unit from its own past, and structural holds an absent control flat. So neither allows for a
        // common shock ahead.
        double movement = method is LassoVar or Structural ? 0 : 0.05;
        foreach (int seed in Vec.Range(4))
        {
            Untidy untidy =
                PlantedPanel.Mixed(100 + seed) & ~(method.TakesCovariates() ? Untidy.None : Untidy.Covariates);
            PanelKind kind =
                method is Poisson ? PanelKind.Counts
                : method is DeChaisemartin ? PanelKind.Dose
                : seed == 0 && !method.ComparesGroups ? PanelKind.People
                : PanelKind.Plain;
            var planted = new PlantedPanel(kind, untidy, seed, movement);

            // The lasso across units shrinks its slope by a thousandth at least, which shows on levels of 900.
            FindsTheEffect(
                planted,
                method.Estimate(planted.Panel()),
                tolerance: method is ScmL1Horizontal ? 0.1 : 0.02
            );
        }
    }

    [Theory, MemberData(nameof(Kinds))]
    public void TheCommandLineAndAKeptFitFindItToo(PanelKind kind)
    {
        foreach (int seed in Vec.Range(3))
        {
            var planted = new PlantedPanel(kind, PlantedPanel.Mixed(200 + seed), seed);
            string method = kind == PanelKind.Plain ? "--method did" : "";
            scratch.Run(
                "estimate",
                scratch.Write("planted.csv", planted.Csv()),
                $"{planted.Flags} {method} --no-report"
            );
            Check.Relative(planted.Att(), scratch.First.Number("att"), 1e-4);
            Check.Relative(planted.Total, scratch.First.Number("total_effect"), 1e-4);

            var store = new FitStore(scratch["fits"]);
            Func<KeptEstimate> kept = store.AddEstimate(planted.Panel(), MethodFor(kind), null);
            store.Run();
            FindsTheEffect(planted, kept().Estimate, tolerance: 1e-4);
        }
    }

    [Theory, MemberData(nameof(EveryMethod))]
    public void EveryWayInTakesTheSamePanels(string name)
    {
        Method method = Catalogue.Find(name) switch
        {
            PaperNetwork network => network with { Epochs = 1 },
            RecurrentEstimator network => network with { Epochs = 0 },
            _ => Laws.Quick(name),
        };

        // The published methods need as many treated units as controls.
        Grid grid = Make.Factors(12, 14).Map(y => 50 + y).Treat(6, 11);
        double[,] Cells(Func<int, int, double> value) => Matrix.Of(grid.UnitCount, grid.PeriodCount, value).ToArray();
        Panel[] panels =
        [
            grid.Panel(),
            grid.Panel().Log(),
            grid.Map(y => y - 50).Panel(),
            grid.Panel().WithExposure("size", Cells((i, _) => 1 + i)),
            grid.Panel().WithDose("dose", grid.Treatment().ToArray()),
        ];
        foreach (Panel panel in panels)
        {
            string? objection = method.Objection(panel);
            Assert.All(WaysIn(method, panel), way =>
            {
                Exception? refusal = Record.Exception(way.Run);
                if (objection is null)
                    Assert.True(refusal is null, $"{way.Name}: {refusal}");
                else
                    Assert.Contains(
                        // The cell that a message names depends on the order of the units.
                        objection.Split(" and 'y' is")[0],
                        Assert.IsType<InputException>(refusal).Message,
                        StringComparison.Ordinal
                    );
            });
        }
    }

    private IEnumerable<(string Name, Action Run)> WaysIn(Method method, Panel panel)
    {
        void Kept(Func<FitStore, Func<object>> add)
        {
            var store = new FitStore(scratch["fits"]);
            Func<object> result = add(store);
            store.Run();
            result();
        }
        var plan = new AnalysisPlan([method]) { InferenceFor = _ => null };
        var backtest = new Backtest { Runs = 2 };
        Dictionary<string, Panel> groups = new() { ["only"] = panel.IsLog ? panel.Grid.Map(Math.Exp).Panel() : panel };
        var reconciler = new Reconciler(Hierarchy.Unrelated(groups.Keys))
        {
            Transform = panel.IsLog ? Transform.Log : Transform.None,
        };
        yield return ("the library", () => method.Estimate(panel));
        yield return ("an analysis", () => plan.Run(panel));
        yield return ("a kept fit", () => Kept(store => store.AddEstimate(panel, method, null)));
        yield return ("groups", () => plan.RunGroups(groups, reconciler));

        // auto backtests the controls of a backtest, and these few leave it none.
        if (method is AutoEstimator && method.Objection(panel) is null)
            yield break;
        yield return ("a backtest", () => backtest.Run(panel, [method]));
        yield return ("a kept backtest", () => Kept(store => store.AddBacktest(backtest, panel, [method])));

        // A plan's power comes from placebos, which only an estimator has.
        if (method is not Estimator)
            yield break;
        Panel untreated = panel.With(panel.Grid.Assign([], _ => []));
        yield return ("a plan", () => new DesignPlanner(method, [1], [1]).PowerOf(untreated, ["u1"]));
    }

    /// <summary>Each piece of advice that messages give, with the command that follows it.</summary>
    private static readonly (string Advice, Func<string, string> Follow)[] Remedies =
    [
        ("Try --anticipation", flags => $"estimate {flags} --anticipation 1"),
        ("bias with --check sensitivity", flags => $"estimate {flags} --check sensitivity"),
        ("callaway-santanna and --check sensitivity", flags =>
            $"estimate {Without(flags, "method")} --method callaway-santanna --check sensitivity"
        ),
        ("Add --check pre-trend", flags => $"estimate {flags} --check pre-trend"),
        ("Add --check leave-one-out", flags => $"estimate {flags} --check leave-one-out"),
        ("try --transform log", flags => $"estimate {flags} --transform log"),
        ("--method sdid,did", flags => $"estimate {Without(flags, "method")} --method sdid,did"),
        ("with rnncf backtest", flags => $"backtest {Without(flags, "inference")} --runs 2"),
        ("Leave out --method", flags => $"estimate {Without(flags, "method")}"),
        ("Use the method de-chaisemartin", flags => $"estimate {Without(flags, "method")} --method de-chaisemartin"),
        ("Use the method poisson", flags => $"estimate {Without(flags, "method")} --method poisson"),
        ("The method did runs", flags => $"estimate {Without(flags, "method", "inference")} --method did"),
        ("The inference 'placebo' is made", flags => $"estimate {Without(flags, "inference")} --inference placebo"),
        ("use a regression", flags => $"regress {Without(flags, "method", "inference")}"),
        ("Drop --transform", flags => $"estimate {Without(flags, "transform")}"),
    ];

    private static string Without(string flags, params string[] names) =>
        Regex.Replace(flags, $@"--({string.Join('|', names)}) \S+", "");

    [Theory, MemberData(nameof(Kinds))]
    public void WhatAMessageAdvisesCanBeRun(PanelKind kind)
    {
        // The treated draw away before adoption, so that the checks have doubts and advice.
        var planted = new PlantedPanel(kind, Untidy.Gaps | Untidy.Weights, seed: 1);
        var rng = new Rng(1);
        string Drifting(string line) =>
            line.Split(',') is [var unit, var place, var time, var y, var adoption, var eligible, .. var rest]
            && unit != "unit"
                ? string.Join(
                    ',',
                    [
                        unit,
                        place,
                        time,
                        Wording.Exact(
                            double.Parse(y, null)
                                + rng.Normal()
                                + (adoption != "0" && eligible == "1" ? 500 + 40 * int.Parse(time, null) : 0)
                        ),
                        adoption,
                        eligible,
                        .. rest,
                    ]
                )
                : line;
        string file = scratch.Write("drifting.csv", string.Join('\n', planted.Csv().Split('\n').Select(Drifting)));

        string[] variants =
        [
            "--method did --draws 19",
            "--method callaway-santanna --inference analytic",
            "--method poisson --transform log",
        ];
        int followed = 0;
        foreach (string variant in kind == PanelKind.Plain ? variants : variants.Prepend(""))
        {
            string flags = $"{planted.Flags} {variant}";
            ToolRun run = scratch.Try("estimate", file, $"{flags} --no-report");
            string checklist =
                run.Code == 0 ? scratch.Summary.GetProperty("texts")[0].GetProperty("printed").GetString()! : "";
            string said = Spaces().Replace($"{run.Error} {checklist}", " ");
            foreach (
                var (advice, follow) in Remedies.Where(remedy => said.Contains(remedy.Advice, StringComparison.Ordinal))
            )
            {
                string[] command = follow(Without(flags, "draws")).Split(' ', 2);
                ToolRun again = scratch.Try(command[0], file, $"{command[1]} --no-report");
                Assert.True(again.Code == 0, $"{flags}: '{advice}' ends in {again.Error}");
                followed++;
            }
        }
        Assert.InRange(followed, 2, int.MaxValue);
    }

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();
}
