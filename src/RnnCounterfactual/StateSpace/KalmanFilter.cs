using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.StateSpace;

/// <summary>The state of one <see cref="StructuralModel"/>, period after period. Its cost is linear in their number.</summary>
internal sealed class KalmanFilter
{
    // The state starts with these four, and goes on with the seasons' slots, the year's waves and the controls' β.
    private const int Level = 0;
    private const int Noise = 1;
    private const int Slope = 2;
    private const int Drift = 3;
    private const int FirstSlot = 4;

    // Against shocks of variance one, this leaves the first level to the data.
    private const double DiffuseVariance = 1e4;

    private readonly StructuralModel model;
    private readonly SeriesData data;
    private readonly Season[] seasons;
    private readonly int firstWave;
    private readonly int firstControl;
    private readonly double[] mean;
    private readonly Matrix covariance;

    /// <summary>What each part of the state adds to the current period's outcome.</summary>
    private readonly double[] loadings;

    /// <summary>The covariance of the state with that outcome.</summary>
    private readonly double[] withOutcome;

    private int period = -1;

    public KalmanFilter(StructuralModel model, SeriesData data)
    {
        this.model = model;
        this.data = data;
        seasons = model.SeasonVariance > 0 ? data.Seasons : [];
        firstWave = FirstSlot + seasons.Sum(season => season.Length);
        firstControl = firstWave + (model.YearVariance > 0 ? data.Waves.Columns : 0);
        int size = firstControl + (model.ControlVariance > 0 ? data.Controls.Columns : 0);
        mean = new double[size];
        loadings = new double[size];
        withOutcome = new double[size];
        covariance = Prior(size);
    }

    /// <summary>The forecast of the current period, from those before it.</summary>
    public double Forecast { get; private set; }

    /// <summary>The variance of its error.</summary>
    public double Variance { get; private set; }

    /// <summary>Moves on to the next period, and forecasts it.</summary>
    public void Advance()
    {
        period++;
        for (int step = 0; step < StepsTo(period); step++)
        {
            Move(mean);
            MoveCovariance();
        }
        for (int k = 0; k < seasons.Length; k++)
            covariance[SlotOf(k, period), SlotOf(k, period)] += model.SeasonChange;

        Load(loadings, period);
        Array.Clear(withOutcome);
        for (int i = 0; i < loadings.Length; i++)
        {
            if (loadings[i] != 0)
                Vec.AddScaled(withOutcome, loadings[i], covariance[i]);
        }
        Forecast = Vec.Dot(loadings, mean);
        Variance = Vec.Dot(loadings, withOutcome);
    }

    /// <summary>Learns from the current period's error. A weight below one takes it as that much noisier.</summary>
    public void Update(double error, double weight)
    {
        double precision = weight / Variance;
        Vec.AddScaled(mean, precision * error, withOutcome);
        for (int i = 0; i < mean.Length; i++)
            Vec.AddScaled(covariance[i], -precision * withOutcome[i], withOutcome);
    }

    /// <summary>The forecasts of the periods after the current one.</summary>
    public double[] Forecasts(int count) => Path([.. mean], count, rng: null);

    /// <summary>Gives draws of the errors of <see cref="Forecasts"/>.</summary>
    public Func<Rng, double[]> ErrorSampler(int count)
    {
        Matrix root = new Cholesky(covariance).Lower;
        return rng => Path(root.Times(rng.Normals(mean.Length)), count, rng);
    }

    /// <summary>The variance of the mean error over some of the next periods, by a backward pass over them.</summary>
    public double VarianceOfMean(bool[] counts)
    {
        double share = 1.0 / counts.Count(own => own);
        double[] response = new double[mean.Length];
        double[] ownLoadings = new double[mean.Length];
        double variance = 0;
        for (int t = period + counts.Length; t > period; t--)
        {
            Load(ownLoadings, t);
            Vec.AddScaled(response, counts[t - period - 1] ? share : 0, ownLoadings);
            for (int k = 0; k < seasons.Length; k++)
                variance += model.SeasonChange * Math.Pow(response[SlotOf(k, t)], 2);
            for (int step = 0; step < StepsTo(t); step++)
            {
                variance += model.LevelShare * response[Level] * response[Level];
                variance += (1 - model.LevelShare) * response[Noise] * response[Noise];
                variance += model.DriftVariance * response[Drift] * response[Drift];
                response[Noise] *= model.Persistence;
                response[Drift] = response[Level] + StructuralModel.DriftPersistence * response[Drift];
                response[Slope] += response[Level];
            }
        }
        return variance + Vec.Dot(response, covariance.Times(response));
    }

    private int StepsTo(int t) => t == 0 ? 0 : data.Places[t] - data.Places[t - 1];

    private int SlotOf(int season, int t) =>
        FirstSlot + (season > 0 ? seasons[0].Length : 0) + seasons[season].Slots[t];

    private Matrix Prior(int size)
    {
        static double Stationary(double shocks, double persistence) => shocks / (1 - persistence * persistence);
        var prior = new Matrix(size, size);
        prior[Level, Level] = DiffuseVariance;
        prior[Noise, Noise] = Stationary(1 - model.LevelShare, model.Persistence);
        prior[Slope, Slope] = model.SlopeVariance;
        prior[Drift, Drift] = Stationary(model.DriftVariance, StructuralModel.DriftPersistence);
        int first = FirstSlot;
        foreach (Season season in seasons)
        {
            for (int slot = 0; slot < season.Length; slot++)
                Vec.AddScaled(
                    prior[first + slot].Slice(first, season.Length),
                    model.SeasonVariance,
                    season.Correlation[slot]
                );
            first += season.Length;
        }
        for (int i = firstWave; i < size; i++)
            prior[i, i] = i < firstControl ? model.YearVariance : model.ControlVariance / data.Controls.Columns;
        return prior;
    }

    private void Load(double[] into, int t)
    {
        Array.Clear(into, 0, firstWave);
        into[Level] = into[Noise] = 1;
        for (int k = 0; k < seasons.Length; k++)
            into[SlotOf(k, t)] = 1;
        data.Waves[t][..(firstControl - firstWave)].CopyTo(into.AsSpan(firstWave));
        data.Controls[t][..(into.Length - firstControl)].CopyTo(into.AsSpan(firstControl));
    }

    /// <summary>One period's change of a state, without its shocks.</summary>
    private void Move(Span<double> state)
    {
        state[Level] += state[Slope] + state[Drift];
        state[Noise] *= model.Persistence;
        state[Drift] *= StructuralModel.DriftPersistence;
    }

    private void MoveCovariance()
    {
        for (int i = 0; i < mean.Length; i++)
            Move(covariance[i]);
        Vec.AddScaled(covariance[Level], 1, covariance[Slope]);
        Vec.AddScaled(covariance[Level], 1, covariance[Drift]);
        Vec.Scale(covariance[Noise], model.Persistence);
        Vec.Scale(covariance[Drift], StructuralModel.DriftPersistence);
        covariance[Level, Level] += model.LevelShare;
        covariance[Noise, Noise] += 1 - model.LevelShare;
        covariance[Drift, Drift] += model.DriftVariance;
    }

    /// <summary>The outcomes that follow from a state, with random shocks if there is a generator.</summary>
    private double[] Path(double[] state, int count, Rng? rng)
    {
        double Shock(double variance) => rng is null || variance == 0 ? 0 : Math.Sqrt(variance) * rng.Normal();
        double[] ownLoadings = new double[state.Length];
        double[] path = new double[count];
        for (int t = period + 1; t <= period + count; t++)
        {
            for (int step = 0; step < StepsTo(t); step++)
            {
                Move(state);
                state[Level] += Shock(model.LevelShare);
                state[Noise] += Shock(1 - model.LevelShare);
                state[Drift] += Shock(model.DriftVariance);
            }
            for (int k = 0; k < seasons.Length; k++)
                state[SlotOf(k, t)] += Shock(model.SeasonChange);
            Load(ownLoadings, t);
            path[t - period - 1] = Vec.Dot(ownLoadings, state);
        }
        return path;
    }
}
