using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.StateSpace;

/// <summary>One series as the structural models read it: its history, its seasons and its controls.</summary>
internal sealed class SeriesData
{
    // A filter's work grows with the square of its controls. Of more than this, those are kept whose changes follow
    // the outcome's most closely.
    public const int MostControls = 40;

    // The year's shape in daily data has this many waves, the shortest of about five weeks.
    private const int YearWaves = 10;

    // A shape of the year needs most of one to be learned from.
    private const double LeastYears = 0.9;

    /// <param name="grid">The panel, for its calendar.</param>
    /// <param name="history">The series before adoption, with NaN for a gap.</param>
    /// <param name="controls">The controls over all periods, without gaps.</param>
    public SeriesData(Grid grid, double[] history, Matrix controls)
    {
        double[] seen = Stats.Observed(history);
        Origin = seen[0];
        Scale = RmsChange(seen) is > 0 and var change ? change : 1;
        History = Array.ConvertAll(history, y => (y - Origin) / Scale);
        Places = grid.Places ?? Vec.Range(grid.PeriodCount);
        Controls = Standardised(controls).Transpose();

        Cadence cadence = Cadence.Of(grid);
        double[] years = grid.TimesInYears();
        Seasons = Season.Of(cadence, years);
        bool hasYear = cadence.PerYear > Cadence.Week.PerYear && years[history.Length - 1] - years[0] >= LeastYears;
        Waves = Matrix.Of(years.Length, hasYear ? 2 * YearWaves : 0, (t, k) => Wave(years[t], k));
    }

    /// <summary>The history, less <see cref="Origin"/> and over <see cref="Scale"/>.</summary>
    public double[] History { get; }

    public double Origin { get; }

    public double Scale { get; }

    /// <summary>Each period's place on the calendar, which counts absent periods too.</summary>
    public int[] Places { get; }

    /// <summary>Periods by controls, each less its first value and over its typical change before adoption.</summary>
    public Matrix Controls { get; }

    public Season[] Seasons { get; }

    /// <summary>Periods by the sines and cosines of the year; no columns unless the periods are days or shorter.</summary>
    public Matrix Waves { get; }

    public int PeriodCount => Places.Length;

    /// <summary>Shorter waves are smaller, in proportion to their length.</summary>
    private static double Wave(double year, int k)
    {
        int frequency = 1 + k / 2;
        return Math.Cos(2 * Math.PI * (frequency * year + k % 2 / 4.0)) / frequency;
    }

    private static double[] Changes(double[] series) =>
        Vec.Minus(series.AsSpan(1), series.AsSpan(0, series.Length - 1));

    private static double RmsChange(double[] series) => Vec.Rms(Changes(series));

    private Matrix Standardised(Matrix controls)
    {
        double[] changes = Changes(History);
        double Likeness(double[] control) =>
            Math.Abs(Stats.Mean(Vec.Times(changes, Changes(control[..History.Length]))));
        IEnumerable<double[]> varying =
            from control in Vec.Of(controls.Rows, controls.Row)
            let change = RmsChange(control[..History.Length])
            where change > 0
            select Array.ConvertAll(control, x => (x - control[0]) / change);
        double[][] all = [.. varying];
        return Matrix.OfRows(
            all.Length > MostControls ? [.. all.OrderByDescending(Likeness).Take(MostControls)] : all,
            PeriodCount
        );
    }
}
