using RnnCounterfactual.Numerics;
using RnnCounterfactual.Studies.Homestead;
using RnnCounterfactual.Studies.Others;

namespace RnnCounterfactual.Tests;

/// <summary>The numbers of the authors' own packages.</summary>
public class ReferenceTests
{
    private static Panel Smoking =>
        PanelFile.Read(Needs.Data("studies/smoking.csv"), "state", "year", "cigsale", "treated");

    [ReferenceFact]
    public void SmokingMatchesSynthdidAndQuadprog()
    {
        Check.Relative(-27.349111, new Did().Estimate(Smoking).Att);
        Estimate scm = new Scm().Estimate(Smoking);
        Estimate sdid = new Sdid().Estimate(Smoking);
        Check.Relative(-19.5136, scm.Att);
        Assert.Equal(1.6564, Stats.Rms(scm.CounterfactualTable().Where("treated", "0").Numbers("effect")), 5e-5);
        HasWeights(
            scm,
            5e-5,
            ("Utah", .3939),
            ("Montana", .2318),
            ("Nevada", .2049),
            ("Connecticut", .1091),
            ("New Hampshire", .0454),
            ("Colorado", .0148)
        );
        Assert.Equal(-15.6038, sdid.Att, 0.05);
        Assert.InRange(
            new RandomizationTest { ScalePlacebos = false }
                .Run(sdid)
                .StandardError,
            9,
            11
        );
    }

    [ReferenceFact]
    public void Proposition99OnPredictorsFitsAtLeastAsWellAsTidysynthAndRanksFirst()
    {
        Estimate estimate = Prop99Study.Method.Estimate(
            PanelFile.Read(Needs.Data("studies/smoking.csv"), Prop99Study.Columns)
        );
        Assert.InRange(
            Math.Pow(Stats.Rms(estimate.CounterfactualTable().Where("treated", "0").Numbers("effect")), 2),
            0,
            3.166
        );
        // tidysynth stops at a slightly worse V, so its weights and effect are near ours and not the same.
        Assert.Equal(-18.85, estimate.Att, 0.2);
        HasWeights(
            estimate,
            0.012,
            ("Utah", .34),
            ("Nevada", .24),
            ("Montana", .21),
            ("Colorado", .15),
            ("Connecticut", .06)
        );
        Assert.Equal(1.0 / 39, new InSpacePlacebo().Interval(estimate).PValue, 1e-12);
        Assert.Equal(7, estimate.Table("predictor-balance").Rows.Count);
    }

    [ReferenceFact]
    public void KansasMatchesAugsynth()
    {
        Panel kansas = PanelFile.Read(Needs.Data("studies/kansas.csv"), "state", "year_qtr", "lngdpcapita", "treated");
        Assert.Equal(-0.029435, new Scm().Estimate(kansas).Att, 5e-7);
        Estimate given = new Ascm { Penalty = 0.0787 }.Estimate(kansas);
        Estimate tuned = new Ascm().Estimate(kansas);
        Assert.Equal(-0.040061, given.Att, 5e-7);
        Assert.Equal(0.0615, given.Table("imbalance").Numbers("l2_imbalance")[0], 5e-5);
        Assert.Equal(0.0787, tuned.Table("imbalance").Numbers("penalty")[0], 5e-5);
    }

    [ReferenceFact]
    public void TurnoutMatchesGsynth()
    {
        var columns = new PanelColumns("abb", "year", "turnout") { Treated = "policy_edr" };
        Estimate plain = new Gsc().Estimate(PanelFile.Read(Needs.Data("studies/turnout.csv"), columns));
        Estimate adjusted = new Gsc().Estimate(
            PanelFile.Read(
                Needs.Data("studies/turnout.csv"),
                columns with
                {
                    Covariates = ["policy_mail_in", "policy_motor"],
                }
            )
        );
        Check.Relative(5.130493, plain.Att);
        Check.Relative(4.89578, adjusted.Att);
        Assert.All([plain, adjusted], e =>
            Assert.Equal(2, e.Table("cross-validation").Where("chosen", "1").Numbers("rank")[0])
        );
        Check.Close([0.1547, -1.0515], adjusted.Table("slopes").Numbers("slope"), 5e-5);
        Assert.InRange(new ParametricBootstrap().Run(adjusted).StandardError, 2.0, 2.4);
    }

    [ReferenceFact]
    public void HongKongMatchesPampe()
    {
        Estimate estimate = new Hcw().Estimate(
            PanelFile.Read(Needs.Data("studies/hongkong.csv"), "country", "quarter", "growth", "treated")
        );
        Check.Relative(0.0403263, estimate.Att);
        HasWeights(
            estimate,
            5e-5,
            ("Austria", -1.0116),
            ("Italy", -0.3177),
            ("Korea", .3447),
            ("Mexico", .3129),
            ("Norway", .3222),
            ("Singapore", .1845),
            ("(intercept)", -0.0019)
        );
    }

    [ReferenceFact]
    public void MinimumWagesMatchLm()
    {
        Panel panel = PanelFile.Read(
            Needs.Data("studies/mpdta.csv"),
            new PanelColumns("countyreal", "year", "lemp") { FirstTreated = "first.treat" }
        );
        Check.Relative(-0.04770992, new Did().Estimate(panel).Att);
        Check.Relative(-0.03654894, PanelRegression.TwoWay(panel).Coefficients[0].Value);
    }

    [Fact]
    public void GunsMatchLmAndGsynth()
    {
        Effect did = new Did().Estimate(Make.Guns()).Effects[0];
        Check.Relative(-0.034029271, did.Value);
        Assert.Equal(193, did.Cells);
        Check.Relative(-0.01424571, PanelRegression.TwoWay(Make.Guns().Usable()).Coefficients[0].Value);
        // With the states that are always treated, as lm has it.
        Check.Relative(0.001884977, PanelRegression.TwoWay(Make.Guns()).Coefficients[0].Value);
        Estimate gsc = new Gsc { Rank = 2 }.Estimate(Make.Guns().Without("Maine"));
        Check.Relative(0.08197833, gsc.Att);
        Assert.Equal(24, gsc.Effects.Count(e => e.Kind == EffectKind.Unit));
    }

    [ReferenceFact]
    public void HomesteadAsPublishedMatchesThePaper()
    {
        var (filled, observed) = HomesteadData.Parse(
            File.ReadAllBytes(Needs.Data("homestead/original/capacity-outcomes-locf.rds")),
            "locf"
        );
        double Average(int m)
        {
            Method method = HomesteadAsPublished.Methods[m];
            return new PublishedWindow(method.Estimate(HomesteadAsPublished.For(method, filled))).Average();
        }
        Assert.Equal(-0.5976, Average(0), 5e-5);
        Assert.Equal(0.3728, Average(4), 5e-5);
        Assert.All([3, 4, 5], m => Assert.Equal(HomesteadFigures.Estimates["locf"][m][0], Average(m), 0.05));

        Panel tidy = PanelFile.Read(
            Needs.Data("homestead/education.csv"),
            new PanelColumns("state", "year", "log_spending")
            {
                Treated = "treated",
                CovariatesFile = Needs.Data("homestead/covariates.csv"),
            }
        );
        Check.Close(tidy.Grid.Outcomes.Data, observed.Grid.Outcomes.Data, 1e-9);
        Assert.All(Vec.Range(4), k =>
            Check.Close(tidy.Grid.Covariates[k].Values.Data, observed.Grid.Covariates[k].Values.Data, 1e-9)
        );
    }

    private static void HasWeights(Estimate estimate, double tolerance, params (string Donor, double Weight)[] expected)
    {
        var weights = estimate
            .Table("weights")
            .Texts("donor")
            .Zip(estimate.Table("weights").Numbers("weight"))
            .Where(w => Math.Abs(w.Second) > 1e-4)
            .ToDictionary();
        Assert.Equal(expected.Select(e => e.Donor).Order(), weights.Keys.Order());
        Assert.All(expected, e => Assert.Equal(e.Weight, weights[e.Donor], tolerance));
    }
}
