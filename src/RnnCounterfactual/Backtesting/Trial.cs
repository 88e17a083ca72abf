namespace RnnCounterfactual;

/// <summary>One method's errors in one placebo experiment, or why it refused the design.</summary>
internal sealed record Trial(double Rmse, double Bias, string? Refusal = null)
{
    public static Trial Of(Grid experiment, Method method, Work work)
    {
        try
        {
            Matrix errors = experiment.Outcomes.Minus(method.PredictPlacebo(experiment, work));
            double[] treated = [.. errors.Data.Where((_, k) => experiment.Treated[k / errors.Columns][k % errors.Columns])];
            return new Trial(Stats.Rms(treated), Stats.Mean(treated));
        }
        catch (InputException e)
        {
            return new Trial(double.NaN, double.NaN, e.Message);
        }
    }
}
