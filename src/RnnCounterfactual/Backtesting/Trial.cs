using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>One method's errors in one placebo experiment, or why it refused the design.</summary>
/// <param name="Rmse">The root mean squared error in the cells that pretend to be treated.</param>
/// <param name="Bias">The mean error there: the placebo's effect.</param>
/// <param name="Refusal">Why there are no errors, if the method refused.</param>
public sealed record Trial(double Rmse, double Bias, string? Refusal = null)
{
    /// <summary>
    /// Scores a method on a panel whose treatment is only pretended. The units are fitted in the order given.
    /// </summary>
    public static Trial Of(Panel experiment, Method method, CancellationToken cancellation = default) =>
        Of(experiment, method, new Work(null, cancellation));

    internal static Trial Refused(string why) => new(double.NaN, double.NaN, why);

    internal static Trial Of(Panel pretended, Method method, Work work)
    {
        try
        {
            (method, Panel admitted) = Gate.Admit(method, pretended, isPretended: true);
            Grid experiment = admitted.Grid;
            Matrix errors = experiment.Outcomes.Minus(method.PredictPlacebo(experiment, work));
            Cell[] cells = [.. experiment.TreatedCells().Where(cell => !double.IsNaN(errors[cell.Unit, cell.Period]))];
            double[] treated = Array.ConvertAll(cells, cell => errors[cell.Unit, cell.Period]);
            double[] weights = Array.ConvertAll(cells, cell => experiment.Weight(cell.Unit, cell.Period));
            double Mean(double[] values) => Vec.Dot(weights, values) / weights.Sum();
            return new Trial(Math.Sqrt(Mean(Vec.Times(treated, treated))), Mean(treated));
        }
        catch (InputException refused)
        {
            return Refused(refused.Message);
        }
    }
}
