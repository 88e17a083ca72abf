using System.Globalization;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Formats;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty.Violations;

namespace RnnCounterfactual.Tests;

/// <summary>The staggered estimators against the numbers of their authors' packages.</summary>
public class StaggeredReferenceTests
{
    private const double Tolerance = 1e-7;

    public static TheoryData<string> Panels => ["mpdta", "castle", "ehec"];

    [ReferenceTheory, MemberData(nameof(Panels))]
    public void CallawaySantannaMatchesEveryRun(string data)
    {
        Sheet expected = Only(Expected("callaway_santanna"), "data", data);
        foreach (string spec in expected.Texts("spec").Distinct())
        {
            string[] words = spec.Split('-');
            var method = new CallawaySantanna
            {
                NeverTreated = words[0] == "never",
                Base = words.Contains("universal") ? BasePeriod.Universal : BasePeriod.Varying,
                Form =
                    words.Contains("ipw") ? CovariateForm.Ipw
                    : words.Contains("reg") ? CovariateForm.Regression
                    : CovariateForm.DoublyRobust,
            };
            Panel panel = Read(data, words.Contains("weighted"), words.Contains("lpop") ? ["lpop"] : []);
            Estimate estimate = method.Estimate(panel.WithAnticipation(words.Contains("anticipation1") ? 1 : 0));
            InferenceResult plain = new AnalyticInference { Draws = 10 }.Run(estimate);
            InferenceResult balanced = new AnalyticInference { Draws = 10, BalancedHorizon = 1 }.Run(estimate);

            Sheet rows = Only(expected, "spec", spec);
            foreach (var (row, kind) in rows.Texts("kind").Index())
            {
                var (a, b, value, error) = (
                    rows.Texts("a")[row],
                    rows.Texts("b")[row],
                    rows.Numbers("att")[row],
                    rows.Numbers("se")[row]
                );
                if (kind == "pretest_W_p")
                {
                    AssertPreTest(Find(plain, "pre-test"), value, error);
                    continue;
                }
                Table found =
                    kind == "gt"
                        ? Find(plain, "group-time").Where("cohort", a).Where("time", b)
                        : Find(kind.Contains("balance") ? balanced : plain, "summaries")
                            .Where("summary", kind.Split('_')[0])
                            .Where("label", a == "" ? "overall" : a);
                Assert.True(found.Rows.Count == 1, $"{spec} {kind} {a} {b}");
                Assert.Equal(value, found.Numbers("effect")[0], Tolerance);
                Assert.Equal(error, found.Numbers("se")[0], Tolerance);
            }
            Assert.Equal(Only(rows, "kind", "simple_overall").Numbers("att")[0], estimate.Att, Tolerance);
            Assert.Equal(Only(rows, "kind", "simple_overall").Numbers("se")[0], plain.StandardError, Tolerance);
        }
    }

    [ReferenceTheory, InlineData("group-time", 2.68), InlineData("event-study", 2.57)]
    public void TheBandsHaveThePackagesCriticalValues(string table, double critical)
    {
        Table bands = Find(
            new AnalyticInference().Run(new CallawaySantanna { NeverTreated = true }.Estimate(Read("mpdta"))),
            table
        );
        Assert.Equal(
            critical,
            (bands.Numbers("band_upper")[0] - bands.Numbers("effect")[0]) / bands.Numbers("se")[0],
            0.03
        );
    }

    [ReferenceTheory, MemberData(nameof(Panels))]
    public void ImputationErrorsAndLeadsMatch(string data)
    {
        Sheet expected = Only(Expected("imputation_sunab_twfe"), "data", data);
        InferenceResult plain = new AnalyticInference { Draws = 10 }.Run(new Did().Estimate(Read(data)));
        InferenceResult weighted = new AnalyticInference { Draws = 10 }.Run(
            new Did().Estimate(Read(data, weighted: true))
        );
        (double, double) Found(InferenceResult result, string term)
        {
            if (term.StartsWith('F'))
                return (
                    Find(result, "pre-test").Numbers("statistic")[0],
                    Find(result, "pre-test").Numbers("published_p_value")[0]
                );
            Table row = Find(result, "event-study").Where("event_time", term);
            return term == "overall"
                ? (result.Effects[0].Value, result.StandardError)
                : (row.Numbers("effect")[0], row.Numbers("se")[0]);
        }
        AssertTerms(Only(expected, "method", "bjs-plain"), term => Found(plain, term));
        AssertTerms(Only(expected, "method", "bjs-pretrend3"), term => Found(plain, term));
        AssertTerms(Only(expected, "method", "bjs-weighted"), term => Found(weighted, term));
    }

    [ReferenceTheory, MemberData(nameof(Panels))]
    public void SunAbrahamAndTheTwoWayRegressionMatch(string data)
    {
        Sheet expected = Only(Expected("imputation_sunab_twfe"), "data", data);
        static (double, double) Numbers(Coefficient coefficient) => (coefficient.Value, coefficient.StandardError);
        RegressionResult study = EventStudyRegression.SunAbraham(Read(data));
        AssertTerms(Only(expected, "method", "sunab"), term =>
            Numbers(study.Coefficients.Single(own => own.Name == term))
        );
        AssertTerms(Only(expected, "method", "twfe"), _ => Numbers(PanelRegression.TwoWay(Read(data)).Coefficients[0]));
    }

    [ReferenceTheory, MemberData(nameof(Panels))]
    public void BaconsComparisonsMatch(string data)
    {
        Sheet expected = Only(Expected("bacon"), "data", data);
        Table found = new BaconDecomposition(Read(data)).Comparisons;
        Assert.Equal(expected.RowCount, found.Rows.Count);
        foreach (var (row, control) in expected.Texts("untreated").Index())
        {
            Table own = found
                .Where("cohort", expected.Texts("treated")[row])
                .Where("against", control.StartsWith("20", StringComparison.Ordinal) ? control : "never");
            Assert.Equal(expected.Numbers("estimate")[row], own.Numbers("estimate")[0], Tolerance);
            Assert.Equal(expected.Numbers("weight")[row], own.Numbers("weight")[0], Tolerance);
        }
    }

    [ReferenceFact]
    public void TheEventStudyGivesTheSensitivityExample()
    {
        Panel panel = Read("ehec").Between(2008, 2015);
        IEnumerable<string> late = panel.Units.Where((_, unit) => panel.Adoption(unit) == panel.Periods.Count - 1);
        EffectPath found = EventStudyRegression.TwoWay(panel.Without(late)).Path!;
        EffectPath expected = Example("ehec");
        int[] free = Vec.RangeWithout(found.Horizons.Count, expected.PrePeriods);
        Check.Close(expected.Estimates, found.Estimates.Pick(free), 1e-10);
        Check.Close(expected.Variance.Data, found.VarianceOf(free).Data, 1e-12);

        SensitivityResult result = new SensitivityAnalysis { Target = [1] }.Run(found);
        Assert.InRange(result.MagnitudeBreakdown, 1.9, 2);
        Assert.Equal(0.022834, result.SmoothnessBreakdown, 1e-4);
    }

    [ReferenceFact]
    public void SmoothnessIntervalsMatch()
    {
        Sheet expected = Expected("honest_smoothness");
        foreach (var (row, data) in expected.Texts("data").Index())
        {
            var path = new ReferencedPath(Example(data), Weights(expected.Texts("l")[row]), int.MaxValue);
            var (lower, upper) = new SmoothViolations(path, 0.05).Interval(expected.Numbers("M")[row]);
            Check.Close([expected.Numbers("lb")[row], expected.Numbers("ub")[row]], [lower, upper], 1e-4);
        }
    }

    [ReferenceFact]
    public void RelativeMagnitudeIntervalsMatch()
    {
        Sheet expected = Expected("honest_rm");
        foreach (var (row, name) in expected.Texts("name").Index())
        {
            double Number(string column) => expected.Numbers(column)[row];
            double[] target = Weights(expected.Texts("l")[row]);
            EffectPath whole = Example(name.Split('-')[0]);
            int[] kept = Vec.Range(whole.PrePeriods + target.Length);
            var path = new EffectPath(
                whole.Horizons.Pick(kept),
                whole.Estimates.Pick(kept),
                whole.VarianceOf(kept).ToArray()
            )
            {
                PrePeriods = whole.PrePeriods,
            };
            var violations = new RelativeViolations(new ReferencedPath(path, target, int.MaxValue), 0.05, seed: 1);
            var (lower, upper) = violations.Interval(Number("Mbar"));
            var (least, most) = violations.IdentifiedSet(Number("Mbar"));
            double allowance = name == "bc" ? 0.0016 : 0.0008;
            Assert.Equal(Number("lb"), lower, allowance);

            // The package tries 1,000 points around zero, and one of its limits is the last of them.
            bool ranOffItsGrid = Number("ub") > 499 * Number("step");
            Assert.InRange(upper, Number("ub") - allowance, ranOffItsGrid ? double.MaxValue : Number("ub") + allowance);
            Check.Close([Number("idlb"), Number("idub")], [least, most], Tolerance);
        }
    }

    /// <summary>The package gives no statistic where the covariance is singular, and rounds its p-value.</summary>
    private static void AssertPreTest(Table test, double statistic, double pValue)
    {
        Assert.Equal(
            statistic,
            test.Numbers("statistic")[0],
            1e-6 * Math.Max(1, double.IsNaN(statistic) ? 0 : statistic)
        );
        Assert.Equal(pValue, test.Numbers("published_p_value")[0], 1e-5);
    }

    private static void AssertTerms(Sheet expected, Func<string, (double Value, double Error)> found)
    {
        foreach (var (row, term) in expected.Texts("term").Index())
        {
            Assert.Equal(expected.Numbers("est")[row], found(term).Value, Tolerance);
            Assert.Equal(expected.Numbers("se")[row], found(term).Error, Tolerance);
        }
    }

    private static double[] Weights(string text) =>
        Array.ConvertAll(text.Split(' '), part => double.Parse(part, CultureInfo.InvariantCulture));

    private static EffectPath Example(string name) =>
        DataFile
            .Read(Needs.Data($"staggered/honest_{name}_event_study.csv"), new FileFormat())
            .ToEffectPath(prePeriods: name == "bc" ? 4 : 5);

    private static Table Find(InferenceResult result, string name) => result.Tables.Single(table => table.Name == name);

    private static Sheet Expected(string name) =>
        SheetReader.Read(Needs.Data($"staggered/expected/{name}.csv"), new FileFormat { DecimalMark = '.' });

    private static Sheet Only(Sheet sheet, string column, string value) =>
        sheet.Where(new Dictionary<string, string> { [column] = value });

    private static Panel Read(string data, bool weighted = false, string[]? covariates = null)
    {
        var (unit, outcome, adoption, weights) = data switch
        {
            "mpdta" => ("countyreal", "lemp", "first.treat", "pop"),
            "castle" => ("sid", "l_homicide", "first_treat", "popwt"),
            _ => ("stfips", "dins", "first_treat", "W"),
        };
        return PanelFile.Read(
            Needs.Data($"staggered/{data}.csv"),
            new PanelColumns(unit, "year", outcome)
            {
                FirstTreated = adoption,
                Weights = weighted ? weights : null,
                Covariates = covariates ?? [],
            }
        );
    }
}
