using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Models;

/// <summary>How one unit's forecast was made.</summary>
/// <param name="Unit">The unit.</param>
/// <param name="Mix">Bands by the shares of the paths and the gains.</param>
/// <param name="Donors">The donors that weigh most in each band.</param>
internal sealed record Explanation(int Unit, Matrix Mix, Explanation.DonorWeight[] Donors)
{
    private const int DonorsPerBand = 20;

    /// <summary>The donors' weights are those of the paths, mixed by the paths' shares.</summary>
    public static Explanation Of(int unit, Episode episode, Matrix mix, int[] donors)
    {
        Matrix byPath = Matrix.OfRows(Array.ConvertAll(episode.Paths.Fits, fit => fit.Weights));
        Matrix byBand = mix.Slice(0, episode.Paths.Count).Times(byPath);
        IEnumerable<DonorWeight> Heaviest(int band) =>
            Vec.Of(donors.Length, j => new DonorWeight(band, donors[j], byBand[band, j]))
                .OrderByDescending(donor => Math.Abs(donor.Weight))
                .Take(DonorsPerBand);
        return new Explanation(unit, mix, [.. Vec.Range(mix.Rows).SelectMany(Heaviest)]);
    }

    public static Table[] Tables(Repertoire repertoire, UntreatedPanel panel, Explanation[] explanations) =>
        [
            new Table(
                "path-weights",
                ["first_horizon", "last_horizon", "kind", "term", "weight"],
                PathRows(repertoire, panel, explanations)
            ),
            new Table(
                "donor-weights",
                ["unit", "first_horizon", "last_horizon", "donor", "weight"],
                DonorRows(panel, explanations)
            ),
        ];

    private static IEnumerable<object?[]> PathRows(
        Repertoire repertoire,
        UntreatedPanel panel,
        Explanation[] explanations
    )
    {
        string[] terms = [.. repertoire.Paths.Select(recipe => recipe.Name), .. repertoire.GainNames];
        int longest = panel.PeriodCount - panel.Adoptions.Min();
        foreach (int band in Vec.Range(Horizons.Bands(longest)))
        {
            var (from, to) = Horizons.Of(band, longest);
            Explanation[] reaching = Array.FindAll(explanations, explanation => band < explanation.Mix.Rows);
            foreach (var (k, term) in terms.Index())
            {
                double weight = reaching.Average(explanation => explanation.Mix[band, k]);
                yield return [from, to - 1, k < repertoire.PathCount ? "path" : "correction", term, weight];
            }
        }
    }

    private static IEnumerable<object?[]> DonorRows(UntreatedPanel panel, Explanation[] explanations)
    {
        string[] labels = panel.Grid.Units;
        foreach (var (unit, _, donors) in explanations.InLabelOrder(explanation => labels[explanation.Unit]))
        {
            foreach (var (band, donor, weight) in donors)
            {
                var (from, to) = Horizons.Of(band, panel.PeriodCount - panel.Adoptions[unit]);
                yield return [labels[unit], from, to - 1, labels[donor], weight];
            }
        }
    }

    public readonly record struct DonorWeight(int Band, int Donor, double Weight);
}
