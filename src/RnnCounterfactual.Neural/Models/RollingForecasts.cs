using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Neural.Models;

/// <summary>
/// Predicts the treated units' periods before adoption without their own outcomes in those periods. The history is cut
/// into blocks, and each is forecast from the ones before it. The first has none, and is forecast backwards.
/// </summary>
/// <param name="model">The model, which knows the member that did not train on each unit.</param>
/// <param name="panel">The panel.</param>
internal sealed class RollingForecasts(RecurrentModel model, UntreatedPanel panel)
{
    // Each block costs as much as a forecast of every unit, so many units get fewer blocks, which are longer.
    private const int MostBlocks = 24;
    private const int FewestBlocks = 3;
    private const int MostEpisodes = 1000;

    private const int Chunk = 128;

    private readonly Ensemble ensemble = new(model);
    private readonly DonorPools pools = new(panel.Controls, panel.TreatedUnits.Length);
    private readonly Matrix forecasts = Matrix.Filled(panel.UnitCount, panel.PeriodCount, double.NaN);

    /// <summary>Units by periods, with NaN from adoption on, and for a unit with too short a history.</summary>
    public Matrix Run(Work work)
    {
        int longest = panel.TreatedUnits.Max(unit => panel.Adoptions[unit]);
        int blocks = Math.Clamp(MostEpisodes / panel.TreatedUnits.Length, FewestBlocks, MostBlocks);
        int length = (longest + blocks - 1) / blocks;
        int[][] periods = [.. Vec.Range(longest).Chunk(length)];
        work.For(periods.Length, block => (block == 0 ? Backwards : (Action<int[]>)Forwards)(periods[block]));
        return forecasts;
    }

    private void Forwards(int[] block)
    {
        int[] units = Array.FindAll(panel.TreatedUnits, unit => panel.Adoptions[unit] > block[0]);
        Forecast(units, Vec.Range(block[0]), block);
    }

    private void Backwards(int[] block)
    {
        int[] units = Array.FindAll(panel.TreatedUnits, unit => panel.Adoptions[unit] > block.Length);
        int end = units.Select(unit => panel.Adoptions[unit]).DefaultIfEmpty().Min();
        if (units.Length > 0)
            Forecast(units, [.. Vec.Range(end)[block.Length..].Reverse()], [.. block.Reverse()]);
    }

    private void Forecast(int[] units, int[] history, int[] block)
    {
        int[] periods = [.. history, .. block];
        foreach (var (chunk, some) in units.Chunk(Chunk).Index())
        {
            Matrix donors = panel.Y.PickRows(pools.For(chunk)).PickColumns(periods);
            var bank = new PathBank(model.Settings.Repertoire, donors, donors.Rows, history.Length, periods.Length);
            Episode[] episodes = Array.ConvertAll(some, unit =>
                Episode.OfOutsider(bank, panel.Y.Row(unit).Pick(history), block.Length)
            );
            int?[] members = Array.ConvertAll(some, unit => ensemble.MemberWithout(panel.Grid.Units[unit]));
            foreach (var (unit, episode, output) in some.Zip(episodes, ensemble.Run(episodes, members)))
            {
                foreach (var (period, forecast) in block.Zip(output.Forecasts(episode)))
                    forecasts[unit, period] = period < panel.Adoptions[unit] ? forecast : double.NaN;
            }
        }
    }
}
