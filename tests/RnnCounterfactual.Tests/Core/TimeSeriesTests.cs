namespace RnnCounterfactual.Tests;

public class TimeSeriesTests
{
    [ReferenceTheory, InlineData("--pooled-outcome", "restricted"), InlineData("", "unrestricted"), InlineData("--regime boom", "slump,boom")]
    public void AusterityMatchesJordaAndTaylor(string flags, string specifications)
    {
        using var scratch = new Scratch();
        scratch.Run("response", Needs.Data("time-series/austerity.csv"), "--unit iso --time year --start 1980 --end 2007 --treatment ftreatment --leads ly1,ly2,ly3,ly4,ly5,ly_sum " +
            "--covariates debtgdp,hply,dly,ldly,treatment,drprv,dlcpi,dlriy,stir,ltrate,cay --outcome-covariates hply,dly,ldly --unit-effects --propensity probit --trim 0 --simple-errors --no-report " + flags);
        Sheet published = SheetReader.Read(Needs.Data("time-series/austerity-published.csv"), new FileFormat());
        double[] Expected(string column) => [.. specifications.Split(',').SelectMany(spec => published.Numbers(column).Where((_, r) => published.Texts("spec")[r] == spec))];
        Check.Close(Expected("published_ate"), scratch.Table("response.csv").Numbers("estimate"), 0.005);
        Check.Close(Expected("published_se"), scratch.Table("response.csv").Numbers("se"), 0.005);
    }

    [ReferenceTheory, InlineData(""), InlineData("--bandwidth 17.754"), InlineData("--bandwidth 17.754 --bias-bandwidth 28.028")]
    public void TheSenateDiscontinuityMatchesRdrobust(string flags)
    {
        using var scratch = new Scratch();
        scratch.Run("rdd", Needs.Data("time-series/senate.csv"), "--outcome vote --running margin --cutoff 0 --no-report " + flags);
        Check.Close([0, 7.4142, 1.4587, 4.094, 10.919, 17.754, 28.028], new[] { "horizon", "estimate", "se", "lower", "upper", "bandwidth", "bias_bandwidth" }.Select(f => scratch.First.Number(f)), 6e-4);
    }

    [Theory, InlineData(ResponseEstimator.Ipw, 0, 0), InlineData(ResponseEstimator.Aipw, 0, 0), InlineData(ResponseEstimator.Aipw, 0.7, 0), InlineData(ResponseEstimator.Aipw, 0, 1)]
    public void WeightingRecoversTheResponseAndCoversWithEitherModelWrong(ResponseEstimator estimator, double policyBend, double outcomeBend)
    {
        Table[] draws = Work.None.Map(300, k => new DynamicResponse { Estimator = estimator }.Estimate(Scenarios.Economy(500, 2, new Rng(k), policyBend, outcomeBend).Data).ToTable());
        Check.Close(Vec.Of(3, Scenarios.Response), Vec.Of(3, h => draws.Average(d => d.Numbers("estimate")[h])), 0.04);
        Assert.InRange(draws.SelectMany(d => Vec.Of(3, h => d.Numbers("lower")[h] <= Scenarios.Response(h) && Scenarios.Response(h) <= d.Numbers("upper")[h] ? 1.0 : 0)).Average(), 0.92, 0.98);
    }

    [Fact]
    public void TheDifferenceInMeansIsConfoundedAndEveryPropensityModelUndoesThat()
    {
        PolicyData data = Scenarios.Economy(3000, 0, new Rng(1)).Data;
        double Impact(DynamicResponse method) => method.Estimate(data).Responses[0].Path.Estimates[0];
        double Mean(string level) => Stats.Mean(data.Outcomes.Values.Row(0).Where((_, r) => data.Treatment[r] == level));
        Assert.Equal(Mean("1") - Mean("0"), Impact(new() { Estimator = ResponseEstimator.Means }), 1e-10);
        Assert.True(Mean("1") - Mean("0") > -0.5);
        Assert.All(Enum.GetValues<PropensityModel>(), model => Assert.Equal(-1, Impact(new() { Estimator = ResponseEstimator.Ipw, Propensity = model }), 0.2));
    }

    [Theory, InlineData(PropensityModel.Logit), InlineData(PropensityModel.Lasso)]
    public void ThreeLevelsInAPooledPanel(PropensityModel model)
    {
        var rng = new Rng(2);
        double[] x = rng.Normals(3000);
        int[] level = Array.ConvertAll(x, v => (int)Math.Clamp(Math.Round(0.4 * v + rng.Normal()), -1, 1));
        string[] units = Vec.Of(3000, r => $"c{r / 100}");
        var data = new PolicyData(Leads.Of(Vec.Of(3000, r => 2 * x[r] + (level[r] > 0 ? 1 : 3 * level[r]) + 0.5 * rng.Normal()), 1, units), [.. level.Select(l => $"{l}")],
            new Dictionary<string, IReadOnlyList<double>> { ["x"] = x, ["noise"] = rng.Normals(3000) })
        { Units = units };
        var responses = new DynamicResponse { Propensity = model }.Estimate(data).Responses.ToDictionary(r => r.Level);
        Check.Close([-3, 1], [responses["-1"].Path.Estimates[0], responses["1"].Path.Estimates[0]], 0.08);
        Assert.Equal(30, responses["1"].Path.Draws);
        Assert.Equal(30, responses["1"].Observations[0] - responses["1"].Observations[1], 1.0);
    }

    [Fact]
    public void ThePenalisedLogitSatisfiesItsOptimalityConditions()
    {
        var rng = new Rng(3);
        Matrix x = Matrix.Of(80, 120, (_, c) => c == 0 ? 1 : rng.Normal());
        int[] level = Vec.Of(80, r => x[r, 1] + rng.Normal() > 0 ? 1 : x[r, 2] > 0 ? 2 : 0);
        var logit = new PenalisedLogit(x, level, 3, lasso: true);
        Matrix pull = Matrix.Of(80, 3, (r, j) => level[r] == j ? 1 : 0).Minus(logit.Fit(0.06, x)).Transpose().Times(x).Map(v => v / 80);
        Assert.NotEqual(0, logit.Slopes[1, 1]);
        Assert.All(Vec.Range(360), k => Assert.True(k % 120 == 0 ? Math.Abs(pull.Data[k]) < 1e-4
            : logit.Slopes.Data[k] == 0 ? Math.Abs(pull.Data[k]) < 0.0601 : Math.Abs(pull.Data[k] - 0.06 * Math.Sign(logit.Slopes.Data[k])) < 1e-4));
    }

    [Theory, InlineData(0, 400, 0.025, 0.08), InlineData(1.5, 60, 0.85, 1)]
    public void TheSelectionTestHoldsItsSizeAndHasPower(double hidden, int draws, double least, double most) => Assert.InRange(Enumerable.Range(0, draws).Average(k =>
        Scenarios.Economy(200, 0, new Rng(k), hidden: hidden) is var (data, survey) && SelectionTest.Run(data, survey).PValue <= 0.05 ? 1.0 : 0), least, most);

    [Fact]
    public void RobustIntervalsCoverADynamicJump()
    {
        Jump[] jumps = [.. Work.None.Map(250, k =>
        {
            var rng = new Rng(k);
            double[] running = Simulated.Autoregression(600, 0.3, rng), y = new double[600];
            for (int t = 1; t < 600; t++)
                y[t] = Math.Sin(running[t]) + (running[t] >= 0.2 ? 1 : 0) + (running[t - 1] >= 0.2 ? 0.5 : 0) + 0.3 * rng.Normal();
            return new Discontinuity(0.2).Estimate(running, Leads.Of(y, 1)).Jumps;
        }).SelectMany(j => j)];
        Assert.InRange(jumps.Average(j => j.Interval.Contains(j.Horizon == 0 ? 1 : 0.5) ? 1.0 : 0), 0.92, 0.98);
    }

    [Fact]
    public void ImpossibleQuestionsGetClearErrors()
    {
        PolicyData data = Scenarios.Economy(200, 0, new Rng(1)).Data;
        IReadOnlyList<double> inflation = data.Covariates["inflation"];
        Assert.All(Enum.GetValues<PropensityModel>(), model =>
            Check.Refuses(() => new DynamicResponse { Propensity = model }.Estimate(data with { Treatment = [.. inflation.Select(v => v > 0 ? "1" : "0")] }), "no overlap"));
        Check.Refuses(() => new Discontinuity(5).Estimate(inflation, data.Outcomes), "no data at or above the cutoff 5");
        Check.Refuses(() => new Discontinuity(0) { Bandwidth = 1e-4 }.Estimate(inflation, data.Outcomes), "too few");
        Check.Refuses(() => Leads.Of(inflation, 200), "shorter than the series", "200 periods");
    }
}
