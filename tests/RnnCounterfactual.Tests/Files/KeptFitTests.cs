using System.Reflection;
using RnnCounterfactual.Cli;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

/// <summary>A kept fit equals a fresh one, and never stands in for another.</summary>
public sealed class KeptFitTests : IDisposable
{
    private static readonly Panel Plain = Make.Factors().Treat(3, 14).Panel();

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    /// <summary>The fit as a second store reads it from the files.</summary>
    private KeptEstimate Kept(Panel panel, Method method, Inference? inference = null)
    {
        Func<KeptEstimate>? kept = null;
        for (int store = 0; store < 2; store++)
        {
            var fits = new FitStore(scratch["fits"]);
            kept = fits.AddEstimate(panel, method, inference);
            fits.Run();
        }
        return kept!();
    }

    private void EqualsAFreshFit(Panel panel, Method method, Inference? inference = null)
    {
        Estimate fresh = method.Estimate(panel);
        KeptEstimate kept = Kept(panel, method, inference);
        Assert.Equal(fresh.Effects, kept.Estimate.Effects);
        Assert.Equal(fresh.CounterfactualTable().ToCsv(), kept.Estimate.CounterfactualTable().ToCsv());
        Assert.Equal(inference?.Run(fresh).Effects, kept.Inference?.Effects);
        Assert.Equal(inference?.Name, kept.Inference?.Procedure);
    }

    [Theory, InlineData("counts"), InlineData("people"), InlineData("triple"), InlineData("doses")]
    public void EveryDesignComesBackAsItWasAndItsNeighboursDoNot(string design)
    {
        Panel panel = new PanelSource(new SimulatedDesign(24, seed: 1).File(), SimulatedDesign.Columns[design]).Build();
        Grid grid = panel.Grid;
        Method[] methods = design switch
        {
            "counts" => [new Poisson()],
            "doses" => [new DeChaisemartin()],
            _ => [new CallawaySantanna(), new CallawaySantanna { WithinPlaces = true }],
        };

        // Each has the same cells and treatment, and differs in what only its design reads.
        Grid neighbour = design switch
        {
            "counts" => grid with { Exposure = grid.Exposure!.Map(values => values.Map(Math.Sqrt)) },
            "doses" => grid with { Dose = grid.Dose!.Map(values => values.Map(dose => -dose)) },
            "people" => grid with { People = grid.People! with { Covariates = [] } },
            _ => grid with
            {
                Eligibility = grid.Eligibility! with
                {
                    IsEligible = Vec.Of(grid.UnitCount, unit => grid.Eligibility.IsEligible[unit] || unit == 0),
                },
            },
        };
        var analytic = new AnalyticInference { Draws = 10 };
        foreach (Method method in methods)
        {
            EqualsAFreshFit(panel, method, analytic);
            EqualsAFreshFit(panel.With(neighbour), method, analytic);
            Assert.Equal(analytic.Interval(method.Estimate(panel)), analytic.Interval(Kept(panel, method).Estimate));
        }
    }

    [Fact]
    public void SavedModelsAndCandidatesAreToldApart()
    {
        RecurrentModel model = RecurrentModel.Of(new Lstm { Epochs = 0 }.Estimate(Plain));
        var other = new RecurrentModel(
            model.Settings,
            [.. model.Members.Select(member => member.Select(weight => weight / 2).ToArray())]
        );
        Method[] methods =
        [
            model,
            other,
            new AutoEstimator([new Did()]) { Runs = 2 },
            new AutoEstimator([new Scm()]) { Runs = 2 },
        ];
        Array.ForEach(methods, method => EqualsAFreshFit(Plain, method));
    }

    [Fact]
    public void AUsersOwnValuesAreToldApartAndFoundAgain()
    {
        Method[] methods =
        [
            new Constant([1]),
            new Constant([2]),
            new Constant([1]) { Shift = _ => 3 },
            new Constant([1]) { Shift = _ => 4 },
        ];
        Array.ForEach(methods, method => EqualsAFreshFit(Plain, method));
        var store = new FitStore(scratch["fits"]);
        store.AddEstimate(Plain, new Constant([2]), null);
        Assert.Empty(store.Pending());
    }

    /// <summary>A new option that is no setting must join the identity of the method or of its panel, and this list.</summary>
    [Fact]
    public void EveryOptionOfOurMethodsIsPartOfTheirIdentity()
    {
        string[] stated = ["Seed", "Impute", "Predictors", "Candidates", "WithinPlaces", "AdjustOutcomes"];
        IEnumerable<string> options =
            from method in Catalogue.Methods
            from property in method.GetType().GetProperties()
            where property.SetMethod?.IsPublic == true && property.GetCustomAttribute<Common.SettingAttribute>() is null
            select property.Name;
        Assert.Equal(stated.Order(), options.Distinct().Order());
    }

    [Fact]
    public void FitsThatAnEarlierReleaseKeptAreFound()
    {
        Directory.CreateDirectory(Path.Combine(scratch.Out, "fits"));
        foreach (string file in Directory.GetFiles(Needs.Fixture("format-1/fits")))
            File.Copy(file, Path.Combine(scratch.Out, "fits", Path.GetFileName(file)));
        scratch.Run(
            "backtest",
            Needs.Fixture("format-1/panel.csv"),
            $"{Make.Columns} --method did,sdid --runs 2 --merge 1 --no-report"
        );
        Assert.Equal(2, scratch.Table("backtest.csv").RowCount);
    }

    private sealed record Constant(double[] Values) : Estimator
    {
        public override string Name => "constant";

        public Func<int, double>? Shift { get; init; }

        protected override Counterfactual Fit(UntreatedPanel panel, Work work) =>
            new(Matrix.Of(panel.Units.Count, panel.Periods.Count, (_, t) => Values[0] + (Shift?.Invoke(t) ?? 0)));
    }
}
