using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Results;

/// <summary>
/// The running sum of the effects. Its interval is the ATT's, read as the range of the counterfactual's mean error e:
/// in levels the total moves by e in each cell, and under logs the counterfactual's sum by the factor exp(e).
/// </summary>
internal sealed class Totals
{
    // A total that is too high by less than a thousandth is right in every digit that is printed.
    private const double LeastOverstatement = 1e-3;

    private readonly Estimate estimate;
    private readonly Grid grid;

    public Totals(Analysis analysis)
    {
        estimate = analysis.Estimate;
        grid = estimate.Grid;
        Cell[] cells = [.. grid.TreatedCells().Where(cell => double.IsFinite(estimate.Gap(cell.Unit, cell.Period)))];
        Interval? interval = analysis.Inference?.Interval is { IsBounded: true } bounded ? bounded : null;
        var (lowestError, highestError) = interval is null ? (double.NaN, double.NaN) : Errors(interval, cells);

        double[] spreads = RelativeSpreads(analysis);
        var sums = new Sums();
        List<TotalEffect> running = [];
        foreach (var period in cells.GroupBy(cell => cell.Period).OrderBy(period => period.Key))
        {
            sums = period.Aggregate(sums, Add);
            double spread = spreads[running.Count];
            double lower = Total(sums, spread * highestError + Smearing(sums));
            running.Add(
                new TotalEffect(grid.Periods[period.Key], Total(sums, 0), lower, Total(sums, spread * lowestError))
            );
        }
        Running = running;

        // Effects that differ spread the gaps too, so the history must bear the noise out.
        double misfit = Stats.MeanSquare(estimate.Layout.TreatedUnits.SelectMany(estimate.GapsBefore));
        double excess = double.IsNaN(misfit) ? Smearing(sums) : Math.Min(Smearing(sums), misfit);
        IsOverstated = excess > highestError && excess > LeastOverstatement;
    }

    /// <summary>The total up to each treated period.</summary>
    public IReadOnlyList<TotalEffect> Running { get; }

    /// <summary>Whether undoing the log may matter more than all other error.</summary>
    public bool IsOverstated { get; }

    /// <summary>
    /// The range of the counterfactual's mean error. The ATT reverses the gaps of units whose dose fell, and the total
    /// does not. So where doses both rise and fall, the ATT's interval says nothing of the total's.
    /// </summary>
    private (double Lowest, double Highest) Errors(Interval interval, Cell[] cells)
    {
        if (cells.Select(cell => estimate.Sign(cell.Unit)).Distinct().ToArray() is not [var sign])
            return (double.NaN, double.NaN);
        double factor = sign * DesignEffect(cells);
        var (first, second) = (factor * (estimate.Att - interval.Upper), factor * (estimate.Att - interval.Lower));
        return (Math.Min(first, second), Math.Max(first, second));
    }

    /// <summary>The error of the mean up to each period, against that of the mean over all; NaN where it is not known.</summary>
    private static double[] RelativeSpreads(Analysis analysis)
    {
        static double WidthOfMean(Effect sum, int period) =>
            sum.Interval is { IsBounded: true } own ? (own.Upper - own.Lower) / (period + 1) : double.NaN;

        double[] widths =
        [
            .. analysis.Effects.Where(effect => effect.Kind == EffectKind.Cumulative).Select(WidthOfMean),
        ];
        return [.. widths[..^1].Select(width => width / widths[^1]), 1];
    }

    /// <summary>How far a cell's term in the total moves with its counterfactual.</summary>
    private double Size(Cell cell)
    {
        bool isLog = estimate.Panel.IsLog;
        if ((grid.People ?? grid.Respondents) is not { } people)
            return isLog ? Math.Exp(estimate.Fit.Predictions[cell.Unit, cell.Period]) : 1;

        // Each of a cell's people has its effect.
        int[] persons = people.Rows[cell.Unit][cell.Period];
        return isLog ? persons.Sum(person => Math.Exp(people.Outcomes[person] - Gap(cell))) : persons.Length;
    }

    private double Gap(Cell cell) =>
        grid.Outcomes[cell.Unit, cell.Period] - estimate.Fit.Predictions[cell.Unit, cell.Period];

    private Sums Add(Sums sums, Cell cell)
    {
        double size = Size(cell);
        double gap = Gap(cell);
        double effect = size * (estimate.Panel.IsLog ? Math.Exp(gap) - 1 : gap);
        return new Sums(sums.Effect + effect, sums.Size + size, sums.SizedGap + size * gap);
    }

    private double Total(Sums sums, double error) =>
        sums.Effect - sums.Size * (estimate.Panel.IsLog ? Math.Exp(error) - 1 : error);

    /// <summary>
    /// The exponential of a predicted log is a median, and the mean lies above it. This is the log of their ratio if
    /// all spread among the gaps is noise (Duan 1983). The lower limit allows for that.
    /// </summary>
    private double Smearing(Sums sums) =>
        estimate.Panel.IsLog ? Math.Log(1 + sums.Effect / sums.Size) - sums.SizedGap / sums.Size : 0;

    /// <summary>
    /// The total gives the blocks other shares than the ATT does, under weights or logs. This is the ratio of the two
    /// means' errors: √(Σ share² σ² + σ̄² / controls) for each, where a block's σ² is its misfit before adoption,
    /// averaged with the mean one.
    /// </summary>
    private double DesignEffect(Cell[] cells)
    {
        Cell[][] blocks = [.. cells.GroupBy(cell => grid.BlockOf(cell.Unit)).Select(block => block.ToArray())];
        double[] misfits = Array.ConvertAll(blocks, block =>
            Stats.MeanSquare(
                block[0].Unit == block[^1].Unit
                    ? estimate.GapsBefore(block[0].Unit)
                    : block.Select(cell => cell.Unit).Distinct().SelectMany(estimate.GapsBefore)
            )
        );
        double usual = Stats.Mean(misfits);
        double[] noise = Array.ConvertAll(misfits, misfit => misfit / usual >= 0 ? (1 + misfit / usual) / 2 : 1);
        double ofControls = 1.0 / Math.Max(1, grid.BlockCount - blocks.Length);

        double Variance(Func<Cell, double> weight)
        {
            double[] shares = Array.ConvertAll(blocks, block => block.Sum(weight));
            Vec.Scale(shares, 1 / shares.Sum());
            return Vec.Dot(Vec.Times(shares, shares), noise) + ofControls;
        }
        return Math.Sqrt(Variance(Size) / Variance(cell => grid.Share(cell.Unit, cell.Period)));
    }

    private readonly record struct Sums(double Effect, double Size, double SizedGap);
}
