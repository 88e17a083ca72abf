using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Episodes;

/// <summary>
/// Everything that the donors offer at one adoption date: the linear paths, and how their own deviations went on.
/// </summary>
internal sealed class PathBank
{
    public const int ContextSize = 4;

    // Variation below this share of the donors' counts as noise. Donors that differ by rounding alone get a floor of
    // their own.
    private const double NoiseShare = 1e-4;
    private const double Rounding = 1e-13;
    private const double NoiseOfConstants = 1e-12;

    /// <summary>A unit's recent level is its mean over so many periods.</summary>
    public const int LevelPeriods = 16;

    // What counts as a donor's recent past, for its shocks and its excess, and for its slope.
    private const int RecentPeriods = 24;
    private const int SlopePeriods = 8;

    // A slope across n donors is shrunk by n / (n + 4), and every such input is kept within two.
    private const double SlopeShrinkage = 4;
    private const double LargestInput = 2;

    // From this skewness of levels and shocks together, the donors count about alike, however noisy. It is that of two
    // exponential distributions. Counts and rare events have 4 to 13, and most other outcomes under 2.
    private const double ClearSkewness = 4;

    private readonly Matrix donors;
    private readonly CleanedDonors cleaned;
    private readonly Matrix deviations;
    private readonly LinearPath[] paths;
    private readonly Standing[] standings;
    private readonly int controls;
    private readonly Dictionary<int, UnitPaths> sampled = [];
    private readonly Lazy<ControlErrors?> controlErrors;

    /// <param name="repertoire">The paths to offer.</param>
    /// <param name="allDonors">Donors by periods, without gaps.</param>
    /// <param name="controls">How many of the first donors are observed to the end.</param>
    /// <param name="adoption">The first period to predict.</param>
    /// <param name="end">The period after the last one to predict.</param>
    public PathBank(Repertoire repertoire, Matrix allDonors, int controls, int adoption, int end)
    {
        Repertoire = repertoire;
        First = Math.Max(0, adoption - repertoire.Lookback);
        Adoption = adoption;
        this.controls = controls;
        donors = allDonors.Slice(First, end);
        Origin = Vec.Centre(donors.Data);
        deviations = donors.Copy();
        deviations.CentreColumns();
        int n = Length;
        double size = Vec.Rms(donors.Data);
        Noise = size > Rounding * Math.Abs(Origin) ? NoiseShare * size : NoiseOfConstants * (1 + Math.Abs(Origin));

        double Change(int donor, int lag) => Series.Change(deviations[donor][..n], lag);
        double[] steps = Vec.Of(donors.Rows, donor => Change(donor, 1));
        Volatility = Math.Sqrt(Vec.Mean(Array.ConvertAll(steps, step => Math.Pow(step, 2)))) + Noise;
        standings = Vec.Of(donors.Rows, donor => Standing.Of(deviations[donor][..n]));

        // How much more the deviations change over a lag than over one period, in logs.
        double Growth(int lag) =>
            Vec.Mean(Vec.Of(donors.Rows, donor => Math.Log((Change(donor, lag) + Noise) / (steps[donor] + Noise))));
        Season season = repertoire.FindsAnySeason
            ? Season.OfAnyLength(deviations.Slice(0, n), Noise)
            : Season.AmongUsual(Vec.Of(Season.Usual.Max() + 2, Growth), n);
        SeasonLength = season.Length;
        Summary = [Growth(2), Growth(4), Growth(8), Math.Max(-LargestInput, 3 * season.Dip)];

        double[] levels = Vec.Of(donors.Rows, donor => Vec.Mean(Series.Last(donors[donor][..n], LevelPeriods)));
        RecentLevel = Vec.Centre(levels);
        LevelSpread = Vec.Rms(levels) + Noise;
        Matrix histories = deviations.Slice(0, n);
        histories.CentreRows();
        ShockSkewness = Series.Skewness(histories.Data, Noise);
        LevelSkewness = Series.Skewness(levels, Noise);

        double[] shocks = Shocks();
        cleaned = new CleanedDonors(donors, n, SeasonLength, repertoire.KeepsTheMean);
        Dictionary<Cleaning, Matrix> under = repertoire
            .Paths.Select(recipe => recipe.Cleaning)
            .Distinct()
            .ToDictionary(cleaning => cleaning, cleaned.Under);
        paths = Array.ConvertAll(repertoire.Paths, recipe => new LinearPath(
            recipe,
            under[recipe.Cleaning],
            n,
            Noise,
            shocks
        ));
        controlErrors = new(SampleControls);
    }

    public Repertoire Repertoire { get; }

    /// <summary>The first period that the paths use and cover.</summary>
    public int First { get; }

    public int Adoption { get; }

    public int Length => Adoption - First;

    public int DonorCount => donors.Rows;

    /// <summary>What was subtracted from every outcome.</summary>
    public double Origin { get; }

    public double Noise { get; }

    /// <summary>The typical one-period change in a donor's deviation from the donor mean.</summary>
    public double Volatility { get; }

    public int SeasonLength { get; }

    /// <summary>How the donors' deviations grow with the lag, and how seasonal they are.</summary>
    public double[] Summary { get; }

    /// <summary>The mean of the donors' recent levels, less the origin.</summary>
    public double RecentLevel { get; }

    /// <summary>The standard deviation of those levels.</summary>
    public double LevelSpread { get; }

    public double LevelSkewness { get; }

    /// <summary>The skewness of the donors' deviations around their own means.</summary>
    public double ShockSkewness { get; }

    /// <summary>How the paths fare on a sample of the controls; null if they are too few, or the repertoire does not ask.</summary>
    public ControlErrors? ControlErrors => controlErrors.Value;

    /// <summary>The paths of a unit that is no donor. Only its outcomes before adoption are read.</summary>
    public UnitPaths PathsOf(ReadOnlySpan<double> series)
    {
        double[] history = series[First..Adoption].ToArray();
        Vec.Shift(history, -Origin);
        return new UnitPaths(this, history, self: -1);
    }

    /// <summary>A donor's paths from the other donors.</summary>
    public UnitPaths PathsOfDonor(int donor) =>
        ControlErrors is not null && sampled.TryGetValue(donor, out UnitPaths? known) ? known : LeftOut(donor);

    /// <summary>Controls by periods: their last residuals, and then their errors under the plain mean of the paths.</summary>
    public Matrix PlainErrors(params UnitPaths[] ofControls)
    {
        double[] ErrorsOf(UnitPaths control) =>
            [
                .. Series.Last(control.MeanResidual, ControlErrors.ResidualPeriods),
                .. Vec.Of(donors.Columns - Length, horizon =>
                    donors[control.Self, Length + horizon] - control.PlainForecast(horizon)
                ),
            ];
        return Matrix.OfRows(Array.ConvertAll(ofControls, ErrorsOf));
    }

    public PathFit[] Fit(double[] history, int self)
    {
        double[] pattern = cleaned.Pattern(history);
        double[] deseasoned = Vec.Minus(history, pattern);
        PathFit FitOf(LinearPath path, PathRecipe recipe)
        {
            if (recipe.Cleaning != Cleaning.Season)
                return path.Fit(history, self);
            PathFit fit = path.Fit(deseasoned, self);
            Vec.AddScaled(fit.Path, 1, pattern);
            return fit;
        }
        return [.. paths.Zip(Repertoire.Paths, FitOf)];
    }

    /// <summary>
    /// What became of the other donors over some horizons: how far they spread, and how much of their level, their
    /// recent excess and their slope at adoption they kept.
    /// </summary>
    public double[] Context(int from, int to, int self, double scale)
    {
        int[] others = Vec.Where(controls, j => j != self);
        double LaterChange(int donor) =>
            Vec.Mean(deviations[donor][(Length + from)..(Length + to)]) - deviations[donor, Length - 1];
        double[] changes = Array.ConvertAll(others, LaterChange);
        Vec.Centre(changes);

        double SlopeOn(Func<Standing, double> driver)
        {
            double[] x = Array.ConvertAll(others, donor => driver(standings[donor]));
            Vec.Centre(x);
            double variation = Vec.SumOfSquares(x) * (1 + SlopeShrinkage / x.Length) + x.Length * Noise * Noise;
            return Math.Clamp(Vec.Dot(x, changes) / variation, -LargestInput, LargestInput);
        }
        double reach = (from + to + 1) / 2.0;
        double spread = 0.5 * Math.Log(0.1 + Vec.Rms(changes) / scale);
        return
        [
            spread,
            SlopeOn(donor => donor.Level),
            SlopeOn(donor => donor.Excess),
            SlopeOn(donor => donor.Slope * reach),
        ];
    }

    /// <summary>The size of each donor's own shocks, by which a noisy one counts for less.</summary>
    private double[] Shocks()
    {
        double Shock(int donor)
        {
            int known = donor < controls && !Repertoire.KeepsTheMean ? donors.Columns : Length;
            return Series.Change(deviations[donor][..known], 1, RecentPeriods + known - Length) + Noise;
        }
        double[] shocks = Vec.Of(donors.Rows, Shock);
        if (!Repertoire.KeepsTheMean)
            return shocks;

        // Where the outcome is skewed, the quiet donors are the low ones, and favouring them would bias every path.
        double skewness = Math.Abs(ShockSkewness) + Math.Abs(LevelSkewness);
        double floor = Math.Pow(skewness / ClearSkewness, 2) * Vec.Rms(shocks);
        return Array.ConvertAll(shocks, shock => double.Hypot(shock, floor));
    }

    private UnitPaths LeftOut(int donor) => new(this, donors[donor][..Length].ToArray(), donor);

    private ControlErrors? SampleControls()
    {
        if (!Repertoire.ReadsControlErrors || controls < ControlErrors.FewestControls)
            return null;
        UnitPaths[] sample = Array.ConvertAll(Vec.EvenlySpaced(controls, ControlErrors.MostControls), LeftOut);
        Array.ForEach(sample, control => sampled[control.Self] = control);
        return new ControlErrors(sample, PlainErrors(sample));
    }

    /// <summary>
    /// Where a donor stands at adoption: its deviation from the mean, the recent part of that, and its slope.
    /// </summary>
    private readonly record struct Standing(double Level, double Excess, double Slope)
    {
        public static Standing Of(ReadOnlySpan<double> deviation)
        {
            double excess = deviation[^1] - Vec.Mean(Series.Last(deviation, RecentPeriods));
            return new Standing(deviation[^1], excess, Series.Slope(deviation, SlopePeriods));
        }
    }
}
