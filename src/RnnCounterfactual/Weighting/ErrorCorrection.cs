using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Weighting;

/// <summary>What a correction added to the predictions.</summary>
/// <param name="Shifts">Units by periods.</param>
/// <param name="EffectiveControls">How many equally weighted controls it rests on.</param>
/// <param name="ByOverlap">Whether they counted by their propensity odds.</param>
internal sealed record AppliedCorrection(Matrix Shifts, double EffectiveControls, bool ByOverlap);

/// <summary>Controls that were forecast from one date.</summary>
/// <param name="Errors">Controls by horizons.</param>
/// <param name="Uncertainty">The size that was expected of each one's errors.</param>
internal sealed record HeldOutErrors(Matrix Errors, double[] Uncertainty);

/// <summary>
/// Corrects a forecast by the controls' own held-out errors, as an augmented weighting estimator does. The bias m is
/// their mean under weights that make the controls resemble the treated units, times the treated units' expected error
/// over those controls'. Without that ratio a quiet unit would get the bias of far noisier ones. The forecast moves by
/// the share of m that <see cref="ShrunkMean"/> believes.
/// </summary>
internal sealed class ErrorCorrection
{
    private readonly UntreatedPanel panel;
    private readonly Comparison[] comparisons;
    private readonly bool byOverlap;
    private readonly double[] uncertainty;

    /// <summary>For each comparison and horizon: its share of the treated cells, and the controls' mean error.</summary>
    private readonly double[][] shares;
    private readonly double[][] biases;

    /// <summary>By unit: a control's weight in m, and what its errors add to m beyond their mean.</summary>
    private readonly double[] weights;
    private readonly double[] influences;

    /// <param name="panel">The panel.</param>
    /// <param name="comparisons">The cohorts and their controls.</param>
    /// <param name="errors">For each, its controls' errors.</param>
    /// <param name="uncertainty">By unit: the size that is expected of a treated one's errors.</param>
    /// <param name="byOverlap">Whether controls count by their propensity odds, and not only by the panel's weights.</param>
    public ErrorCorrection(
        UntreatedPanel panel,
        Comparison[] comparisons,
        HeldOutErrors[] errors,
        double[] uncertainty,
        bool byOverlap
    )
    {
        this.panel = panel;
        this.comparisons = comparisons;
        this.byOverlap = byOverlap;
        this.uncertainty = uncertainty;
        double[][] odds = byOverlap
            ? PropensityOdds.Of(panel.Grid with { Outcomes = panel.Unfilled }, comparisons)
            : Array.ConvertAll(comparisons, own => Vec.Ones(own.Controls.Length));

        shares = Array.ConvertAll(comparisons, own =>
            Vec.Of(panel.PeriodCount - own.Adoption, h =>
                own.Treated.Sum(unit => panel.Grid.Weight(unit, own.Adoption + h))
            )
        );
        double total = shares.Sum(own => own.Sum());
        Array.ForEach(shares, own => Vec.Scale(own, 1 / total));

        weights = new double[panel.UnitCount];
        influences = new double[panel.UnitCount];
        biases = Vec.Of(comparisons.Length, c => Vec.Of(shares[c].Length, h => MeanError(c, h, errors[c], odds[c])));
        double mean = shares.Zip(biases, (share, bias) => Vec.Dot(share, bias)).Sum();
        Bias = ShrunkMean.Of(panel.Grid, mean, weights, influences);
    }

    public ShrunkMean Bias { get; }

    private double EffectiveControls => Stats.EffectiveCount(weights);

    /// <summary>
    /// The shift of every treated cell. It follows the bias of the cell's cohort in its band of horizons, and within a
    /// cohort a unit gets more of it the less certain its forecast is. The mean over the cells is the shrunk m.
    /// </summary>
    /// <param name="bandOf">The band of a horizon.</param>
    public AppliedCorrection Apply(Func<int, int> bandOf)
    {
        var shifts = new Matrix(panel.UnitCount, panel.PeriodCount);
        foreach (var (c, (adoption, treated, _)) in comparisons.Index())
        {
            foreach (var (horizon, bias) in BandMeans(c, bandOf).Index())
            {
                int period = adoption + horizon;
                double usual = MeanUncertainty(treated, period);
                foreach (int unit in treated)
                    shifts[unit, period] = Bias.Share * bias * uncertainty[unit] / usual;
            }
        }
        return new AppliedCorrection(shifts, EffectiveControls, byOverlap);
    }

    public Table[] Tables()
    {
        const string Columns = "bias,standard_error,share_applied,controls,effective_controls";
        int[] controls = Vec.Where(panel.UnitCount, unit => weights[unit] > 0);
        return
        [
            Table.OneRow(
                "bias-correction",
                Columns,
                Bias.Mean,
                Math.Sqrt(Bias.Variance),
                Bias.Share,
                controls.Length,
                EffectiveControls
            ),
            Table.Of("correction-weights", "unit,weight", panel.InLabelOrder(controls), unit =>
                [panel.Grid.Units[unit], weights[unit]]
            ),
        ];
    }

    /// <summary>The controls' mean error in one period, in which a filled cell has no part. Books each one's part in it.</summary>
    private double MeanError(int c, int horizon, HeldOutErrors heldOut, double[] odds)
    {
        var (adoption, treated, controls) = comparisons[c];
        var (errors, sizes) = heldOut;
        int period = adoption + horizon;
        double[] own = Vec.Of(controls.Length, j =>
            double.IsNaN(panel.Unfilled[controls[j], period]) ? 0 : odds[j] * panel.Grid.Weight(controls[j], period)
        );
        double total = own.Sum();
        if (total == 0)
            return 0;

        double size = Vec.Dot(own, sizes) / total;
        double mean = Vec.Dot(own, errors.Column(horizon)) / total;
        double ratio = MeanUncertainty(treated, period) / size;
        for (int j = 0; j < controls.Length; j++)
        {
            double weight = shares[c][horizon] * own[j] / total;
            weights[controls[j]] += weight;
            influences[controls[j]] += weight * ratio * (errors[j, horizon] - mean * sizes[j] / size);
        }
        return ratio * mean;
    }

    private double MeanUncertainty(int[] treated, int period) =>
        treated.Sum(unit => panel.Grid.Weight(unit, period) * uncertainty[unit])
        / treated.Sum(unit => panel.Grid.Weight(unit, period));

    /// <summary>By horizon, a cohort's mean bias in that horizon's band.</summary>
    private double[] BandMeans(int c, Func<int, int> bandOf)
    {
        double[] means = new double[biases[c].Length];
        foreach (int[] band in Vec.Range(means.Length).GroupBy(bandOf).Select(horizons => horizons.ToArray()))
        {
            double[] own = shares[c].Pick(band);
            double mean = Vec.Dot(own, biases[c].Pick(band)) / own.Sum();
            Array.ForEach(band, horizon => means[horizon] = mean);
        }
        return means;
    }
}
