using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Estimators;

/// <summary>
/// The mean of an untreated cell as exposure × exp(cohort effect + period effect + covariates' β), by Newton's method. A
/// unit effect would predict zero for ever after a history of zeros.
/// </summary>
/// <remarks>The terms are the cohorts, then the periods, and then the covariates.</remarks>
internal sealed class PoissonModel
{
    private const int MostSteps = 100;
    private const double Converged = 1e-10;

    // A longer step in a log could overflow.
    private const double LongestStep = 3;

    private readonly UntreatedPanel panel;
    private readonly int[] cohortOf;
    private readonly int firstPeriod;
    private readonly int firstCovariate;
    private readonly Matrix[] covariates;

    /// <summary>The total outcome of the untreated cells of each cohort and period; NaN where there is none.</summary>
    private readonly double[] totals;
    private readonly Cholesky information;

    public PoissonModel(UntreatedPanel panel, Work work)
    {
        this.panel = panel;
        int[] adoptions = [.. panel.Adoptions.Distinct().Order()];
        cohortOf = Array.ConvertAll(panel.Adoptions, adoption => Array.BinarySearch(adoptions, adoption));
        firstPeriod = adoptions.Length;
        firstCovariate = firstPeriod + panel.PeriodCount;
        covariates = Array.ConvertAll(panel.Grid.Covariates, own => new Matrix(
            panel.UnitCount,
            panel.PeriodCount,
            Stats.Standardised(own.Values.Data)
        ));
        totals = Totals();
        RefuseZeros(adoptions);

        Means = new Matrix(panel.UnitCount, panel.PeriodCount);
        double[] coefficients = new double[TermCount];
        double rate =
            Stats.Mean(panel.Y.Data) / (panel.Grid.Exposure is { } exposure ? Stats.Mean(exposure.Values.Data) : 1);
        coefficients.AsSpan(0, firstPeriod).Fill(Math.Log(rate));
        for (int iteration = 0; ; iteration++)
        {
            work.Cancellation.ThrowIfCancellationRequested();
            (information, double[] score) = Evaluate(coefficients);
            double[] step = information.Solve(score);
            double length = step.Max(Math.Abs);
            if (length < Converged)
                break;
            InputException.Unless(
                iteration < MostSteps,
                "poisson does not converge: a covariate probably picks out only zeros. Leave it out, or merge its rare values."
            );
            Vec.AddScaled(coefficients, Math.Min(1, LongestStep / length), step);
        }
    }

    /// <summary>By unit and period; NaN where no untreated cell tells the cohort's or the period's effect.</summary>
    public Matrix Means { get; }

    private int TermCount => firstCovariate + covariates.Length;

    public IEnumerable<string> Warnings() =>
        Vec.Where(covariates.Length, k => !information.Keeps(firstCovariate + k))
            .Select(k => FactorReport.Absorbed(panel.Grid.Covariates[k].Name));

    /// <summary>Each unit's part in the error of a weighted sum of some units' means in one period.</summary>
    public double[] Influence(int[] units, double[] shares, int period)
    {
        var terms = new SparseSum(TermCount);
        for (int k = 0; k < units.Length; k++)
            AddTerms(terms, units[k], period, shares[k] * Means[units[k], period]);
        double[] gradient = new double[TermCount];
        terms.AddTo(gradient, 1);
        double[] direction = information.Solve(gradient);

        double Part(int unit)
        {
            double sum = 0;
            for (int t = 0; t < panel.PeriodCount; t++)
            {
                if (!double.IsNaN(panel.Y[unit, t]))
                    sum += panel.Weight(unit, t) * (panel.Y[unit, t] - Means[unit, t]) * Index(direction, unit, t);
            }
            return sum;
        }
        return Vec.Of(panel.UnitCount, Part);
    }

    private double[] Totals()
    {
        double[] sums = Vec.Filled(firstCovariate, double.NaN);
        void Add(int term, double outcome) => sums[term] = double.IsNaN(sums[term]) ? outcome : sums[term] + outcome;
        foreach (var (unit, period) in panel.Grid.Cells())
        {
            double outcome = panel.Y[unit, period];
            if (double.IsNaN(outcome))
                continue;
            Add(cohortOf[unit], outcome);
            Add(firstPeriod + period, outcome);
        }
        return sums;
    }

    private void RefuseZeros(int[] adoptions)
    {
        int term = Array.IndexOf(totals, 0);
        if (term < 0)
            return;
        string whose =
            term >= firstPeriod ? $"in period {panel.Periods[term - firstPeriod]}"
            : adoptions[term] == panel.PeriodCount ? "of the never-treated units"
            : $"of the cohort of {panel.Periods[adoptions[term] + panel.Grid.Anticipation]}";
        throw new InputException(
            $"poisson finds only zeros among the untreated outcomes {whose}, so no ratio can be taken. Exclude {(term >= firstPeriod ? "that period" : "those units")}, or use did."
        );
    }

    /// <summary>Sets the means, and gives the curvature and the slope of the log-likelihood there.</summary>
    private (Cholesky Information, double[] Score) Evaluate(double[] coefficients)
    {
        var curvature = new Matrix(TermCount, TermCount);
        double[] score = new double[TermCount];
        var terms = new SparseSum(TermCount);
        for (int unit = 0; unit < panel.UnitCount; unit++)
        {
            for (int t = 0; t < panel.PeriodCount; t++)
            {
                bool isKnown = !double.IsNaN(totals[cohortOf[unit]] + totals[firstPeriod + t]);
                double exposure = panel.Grid.Exposure?.Values[unit, t] ?? 1;
                Means[unit, t] = isKnown ? exposure * Math.Exp(Index(coefficients, unit, t)) : double.NaN;
                if (double.IsNaN(panel.Y[unit, t]))
                    continue;
                AddTerms(terms, unit, t, 1);
                terms.AddTo(score, panel.Weight(unit, t) * (panel.Y[unit, t] - Means[unit, t]));
                terms.MoveSquareTo(curvature, panel.Weight(unit, t) * Means[unit, t]);
            }
        }
        return (new Cholesky(curvature, Cholesky.OfLongSums), score);
    }

    private void AddTerms(SparseSum sum, int unit, int period, double factor)
    {
        sum.Add(cohortOf[unit], factor);
        sum.Add(firstPeriod + period, factor);
        for (int k = 0; k < covariates.Length; k++)
            sum.Add(firstCovariate + k, factor * covariates[k][unit, period]);
    }

    private double Index(double[] coefficients, int unit, int period)
    {
        double index = coefficients[cohortOf[unit]] + coefficients[firstPeriod + period];
        for (int k = 0; k < covariates.Length; k++)
            index += coefficients[firstCovariate + k] * covariates[k][unit, period];
        return index;
    }
}
