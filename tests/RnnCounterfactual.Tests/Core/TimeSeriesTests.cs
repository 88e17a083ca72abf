using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Formats;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.TimeSeries;

namespace RnnCounterfactual.Tests;

public class TimeSeriesTests
{
    [
        ReferenceTheory,
        InlineData("--pooled-outcome", "restricted"),
        InlineData("", "unrestricted"),
        InlineData("--regime boom", "slump,boom")
    ]
    public void AusterityMatchesJordaAndTaylor(string flags, string specifications)
    {
        using var scratch = new Scratch();
        scratch.Run(
            "response",
            Needs.Data("time-series/austerity.csv"),
            "--unit iso --time year --start 1980 --end 2007 --treatment ftreatment --leads ly1,ly2,ly3,ly4,ly5,ly_sum "
                + "--covariates debtgdp,hply,dly,ldly,treatment,drprv,dlcpi,dlriy,stir,ltrate,cay "
                + "--outcome-covariates hply,dly,ldly --unit-effects --propensity probit --trim 0 "
                + "--simple-errors --no-report "
                + flags
        );
        Sheet published = SheetReader.Read(Needs.Data("time-series/austerity-published.csv"), new FileFormat());
        double[] Expected(string column) =>
            [
                .. specifications
                    .Split(',')
                    .SelectMany(spec => published.Numbers(column).Where((_, r) => published.Texts("spec")[r] == spec)),
            ];
        Check.Close(Expected("published_ate"), scratch.Table("response.csv").Numbers("estimate"), 0.005);
        Check.Close(Expected("published_se"), scratch.Table("response.csv").Numbers("se"), 0.005);
    }

    [
        ReferenceTheory,
        InlineData(""),
        InlineData("--bandwidth 17.754"),
        InlineData("--bandwidth 17.754 --bias-bandwidth 28.028")
    ]
    public void TheSenateDiscontinuityMatchesRdrobust(string flags)
    {
        using var scratch = new Scratch();
        scratch.Run(
            "rdd",
            Needs.Data("time-series/senate.csv"),
            "--outcome vote --running margin --cutoff 0 --no-report " + flags
        );
        Check.Close(
            [0, 7.4142, 1.4587, 4.094, 10.919, 17.754, 28.028],
            new[] { "horizon", "estimate", "se", "lower", "upper", "bandwidth", "bias_bandwidth" }.Select(f =>
                scratch.First.Number(f)
            ),
            6e-4
        );
    }

    [
        Theory,
        InlineData(ResponseEstimator.Ipw, 0, 0),
        InlineData(ResponseEstimator.Aipw, 0, 0),
        InlineData(ResponseEstimator.Aipw, 0.7, 0),
        InlineData(ResponseEstimator.Aipw, 0, 1)
    ]
    public void WeightingRecoversTheResponseAndCoversWithEitherModelWrong(
        ResponseEstimator estimator,
        double policyBend,
        double outcomeBend
    )
    {
        var method = new DynamicResponse { Estimator = estimator };
        Table Draw(int seed) =>
            method.Estimate(Scenarios.Economy(500, 2, new Rng(seed), policyBend, outcomeBend).Data).ToTable();
        Table[] draws = Work.None.Map(300, Draw);
        double MeanEstimate(int h) => draws.Average(draw => draw.Numbers("estimate")[h]);
        static bool Covers(Table draw, int h) =>
            draw.Numbers("lower")[h] <= Scenarios.Response(h) && Scenarios.Response(h) <= draw.Numbers("upper")[h];
        double Coverage(int h) => draws.Share(draw => Covers(draw, h));
        Check.Close(Vec.Of(3, Scenarios.Response), Vec.Of(3, MeanEstimate), 0.04);
        Assert.InRange(Vec.Of(3, Coverage).Average(), 0.92, 0.98);
    }

    [Fact]
    public void TheDifferenceInMeansIsConfoundedAndEveryPropensityModelUndoesThat()
    {
        PolicyData data = Scenarios.Economy(3000, 0, new Rng(1)).Data;
        double Impact(DynamicResponse method) => method.Estimate(data).Responses[0].Path.Estimates[0];
        double Mean(string level) =>
            Stats.Mean(data.Outcomes.Values.Row(0).Where((_, r) => data.Treatment[r] == level));
        Assert.Equal(Mean("1") - Mean("0"), Impact(new() { Estimator = ResponseEstimator.Means }), 1e-10);
        Assert.True(Mean("1") - Mean("0") > -0.5);
        Assert.All(Enum.GetValues<PropensityModel>(), model =>
            Assert.Equal(-1, Impact(new() { Estimator = ResponseEstimator.Ipw, Propensity = model }), 0.2)
        );
    }

    [Theory, InlineData(PropensityModel.Logit), InlineData(PropensityModel.Lasso)]
    public void ThreeLevelsInAPooledPanel(PropensityModel model)
    {
        var rng = new Rng(2);
        double[] x = rng.Normals(3000);
        int[] level = Array.ConvertAll(x, v => (int)Math.Clamp(Math.Round(0.4 * v + rng.Normal()), -1, 1));
        string[] units = Vec.Of(3000, r => $"c{r / 100}");
        var data = new PolicyData(
            Leads.Of(Vec.Of(3000, r => 2 * x[r] + (level[r] > 0 ? 1 : 3 * level[r]) + 0.5 * rng.Normal()), 1, units),
            [.. level.Select(l => $"{l}")],
            new Dictionary<string, IReadOnlyList<double>> { ["x"] = x, ["noise"] = rng.Normals(3000) }
        )
        {
            Units = units,
        };
        var responses = new DynamicResponse { Propensity = model }
            .Estimate(data)
            .Responses.ToDictionary(r => r.Level);
        Check.Close([-3, 1], [responses["-1"].Path.Estimates[0], responses["1"].Path.Estimates[0]], 0.08);
        Assert.Equal(30, responses["1"].Path.Draws);
        Assert.Equal(30, responses["1"].Observations[0] - responses["1"].Observations[1], 1.0);
    }

    [Fact]
    public void ThePenalisedLogitSatisfiesItsOptimalityConditions()
    {
        var rng = new Rng(3);
        Matrix x = Matrix.Of(80, 120, (_, c) => c == 0 ? 1 : rng.Normal());
        int[] level = Vec.Of(80, r => x[r, 1] + rng.Normal() > 0 ? 1
            : x[r, 2] > 0 ? 2
            : 0);
        var logit = new PenalisedLogit(x, level, 3, lasso: true);
        Matrix pull = Matrix
            .Of(80, 3, (r, j) => level[r] == j ? 1 : 0)
            .Minus(logit.Fit(0.06, x))
            .Transpose()
            .Times(x)
            .Map(v => v / 80);
        Assert.NotEqual(0, logit.Slopes[1, 1]);
        foreach (var (k, slope) in logit.Slopes.Data.Index())
        {
            double penalty = k % 120 == 0 ? 0 : 0.06;
            double violation =
                slope == 0 ? Math.Abs(pull.Data[k]) - penalty : Math.Abs(pull.Data[k] - penalty * Math.Sign(slope));
            Assert.True(violation < 1e-4);
        }
    }

    [Theory, InlineData(0, 400, 0.025, 0.08), InlineData(1.5, 60, 0.85, 1)]
    public void TheSelectionTestHoldsItsSizeAndHasPower(double hidden, int draws, double least, double most)
    {
        bool Rejects(int seed)
        {
            var (data, survey) = Scenarios.Economy(200, 0, new Rng(seed), hidden: hidden);
            return SelectionTest.Run(data, survey).PValue <= 0.05;
        }
        Assert.InRange(Vec.Range(draws).Share(Rejects), least, most);
    }

    [Fact]
    public void RobustIntervalsCoverADynamicJump()
    {
        static IEnumerable<Jump> Draw(int seed)
        {
            var rng = new Rng(seed);
            double[] running = SimulatedOutcomes.Autoregression(600, 0.3, rng);
            double Policy(int t) => running[t] >= 0.2 ? 1 : 0;
            double Outcome(int t) =>
                t == 0 ? 0 : Math.Sin(running[t]) + Policy(t) + 0.5 * Policy(t - 1) + 0.3 * rng.Normal();
            return new Discontinuity(0.2).Estimate(running, Leads.Of(Vec.Of(600, Outcome), 1)).Jumps;
        }
        IEnumerable<Jump> jumps = Work.None.Map(250, Draw).SelectMany(own => own);
        Assert.InRange(jumps.Share(jump => jump.Interval.Contains(jump.Horizon == 0 ? 1 : 0.5)), 0.92, 0.98);
    }

    [Fact]
    public void ImpossibleQuestionsGetClearErrors()
    {
        PolicyData data = Scenarios.Economy(200, 0, new Rng(1)).Data;
        IReadOnlyList<double> inflation = data.Covariates["inflation"];
        Assert.All(Enum.GetValues<PropensityModel>(), model =>
            Check.Refuses(
                () =>
                    new DynamicResponse { Propensity = model }.Estimate(
                        data with
                        {
                            Treatment = [.. inflation.Select(v => v > 0 ? "1" : "0")],
                        }
                    ),
                "no overlap"
            )
        );
        Check.Refuses(
            () => new Discontinuity(5).Estimate(inflation, data.Outcomes),
            "no data at or above the cutoff 5"
        );
        Check.Refuses(() => new Discontinuity(0) { Bandwidth = 1e-4 }.Estimate(inflation, data.Outcomes), "too few");
        Check.Refuses(() => Leads.Of(inflation, 200), "shorter than the series", "200 periods");
    }
}
