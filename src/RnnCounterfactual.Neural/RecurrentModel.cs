using RnnCounterfactual.Common;
using RnnCounterfactual.Neural.Layers;
using RnnCounterfactual.Neural.Models;
using RnnCounterfactual.Neural.Native;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// A trained ensemble of networks. It is an estimator that trains no further, and since it scales each unit by its own
/// residuals, it applies to any panel.
/// </summary>
public sealed record RecurrentModel : Estimator
{
    internal RecurrentModel(RecurrentEstimator settings, float[][] members) =>
        (Settings, Members) = (settings, members);

    /// <inheritdoc/>
    public override string Name => Settings.Name;

    /// <summary>The settings and seed with which it was trained.</summary>
    public RecurrentEstimator Settings { get; }

    internal float[][] Members { get; }

    /// <summary>Each member's <see cref="ScaleLayer"/>; null for a model that does not predict its error.</summary>
    internal double[][]? ScaleWeights { get; init; }

    /// <summary>Whether it adjusts for a panel's covariates. A model of format 1 does not.</summary>
    internal bool Adjusts { get; init; } = true;

    /// <inheritdoc/>
    protected override bool WantsAdjustedOutcomes => Adjusts;

    /// <summary>In placebo fits: the member that was trained without each unit.</summary>
    internal IReadOnlyDictionary<string, int>? HeldOutBy { get; init; }

    /// <summary>In placebo fits: the controls' forecasts from the real fit, which spare each placebo its own.</summary>
    internal HeldOutControls? Controls { get; init; }

    /// <summary>Reads a saved model. The file holds numbers and settings only, and nothing in it is run.</summary>
    /// <exception cref="InputException">
    /// The file is missing, cut short, damaged, foreign, or of a newer format.
    /// </exception>
    public static RecurrentModel Load(string path) => ModelFile.Read(path);

    /// <summary>Writes the model to one file, which appears whole or not at all.</summary>
    public void Save(string path) => ModelFile.Write(this, path);

    /// <summary>Why the networks cannot be trained on this machine, and what to install; null if they can.</summary>
    public static string? WhyUnavailable() => TorchRuntime.Trouble;

    /// <summary>Whether a file starts as a model does, and so may be replaced by one.</summary>
    public static bool IsModelFile(string path) => ModelFile.IsModel(path);

    /// <summary>The networks that were trained for an estimate.</summary>
    /// <exception cref="InputException">The estimate's method is not a recurrent one.</exception>
    public static RecurrentModel Of(Estimate trained) =>
        trained.Refit is RecurrentModel model
            ? model with
            {
                HeldOutBy = null,
                Controls = null,
            }
            : throw new InputException($"{trained.Method.Name} trains no network.");

    /// <summary>Forecasts of the periods before adoption. A model of an earlier format shows its fit there.</summary>
    internal Lazy<Matrix>? Rolling(UntreatedPanel panel) =>
        Settings.Repertoire.PoolsDonors ? new(() => new RollingForecasts(this, panel).Run(Work.None)) : null;

    internal override int Revision => Settings.Repertoire.Format;

    internal override string FurtherIdentity
    {
        get
        {
            using var weights = new Fingerprint();
            Array.ForEach(Members, member => weights.AddBits<float>(member));
            Array.ForEach(ScaleWeights ?? [], weights.Add);
            return $"({Settings.Identity}) adjusts={Adjusts} {weights}";
        }
    }

    internal override bool ScalesLinearly => Settings.Repertoire.PoolsDonors;

    internal override void CheckDesign(UntreatedPanel panel) => panel.RequireDonorDesign(Name);

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        Settings.EnsureDevice();
        var (forecast, controls) = new Forecaster(this, panel).Run(work);
        return forecast with
        {
            Rolling = Rolling(panel),
            Refit = this with { Controls = controls },
            WhyNotTrained = "It is a saved model.",
            Warnings = [.. Shortcomings(panel), .. forecast.Warnings],
        };
    }

    private IEnumerable<string> Shortcomings(UntreatedPanel panel)
    {
        if (!Adjusts && panel.Covariates.Count > 0)
            yield return "A model of format 1 does not adjust for covariates. Train it again, and it will.";
        if (!Settings.Repertoire.ReadsControlErrors)
            yield return "This model was saved by an earlier release and lacks the bias correction, so it forecasts a "
                + "skewed outcome, such as a count, below its mean. Train it again, and it will have it.";
    }
}
