using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Values;

/// <summary>Reads who is treated when, in whichever of the three ways it was given.</summary>
internal static class TreatmentReader
{
    /// <summary>Treatment by unit and period. With no treatment given, nobody is treated.</summary>
    public static bool[,] Read(Sheet sheet, PanelColumns columns, CellIndex index, double[] outcomes)
    {
        if (columns.Treated is { } flags)
            return FromFlags(sheet, sheet.Column(flags), index, outcomes);
        double[] adoption = Vec.Of(index.Units.Length, _ => double.PositiveInfinity);
        if (columns.FirstTreated is { } dates)
        {
            adoption = FromDates(sheet, sheet.Column(dates), index);
        }
        else if (columns.From is { } from)
        {
            double start = index.Reader.Required(from, "--from");
            InputException.Unless(
                start <= index.Periods[^1].Position,
                $"--from {from} lies after the last period, {index.Periods[^1]}."
            );
            foreach (string unit in CellIndex.Resolve(columns.TreatedUnits, index.Units))
                adoption[Array.IndexOf(index.Units, unit)] = start;
        }
        bool[,] treated = new bool[index.Units.Length, index.Periods.Length];
        for (int i = 0; i < index.Units.Length; i++)
        {
            for (int t = 0; t < index.Periods.Length; t++)
                treated[i, t] = index.Periods[t].Position >= adoption[i];
        }
        return treated;
    }

    public static bool? Flag(object? cell) =>
        cell switch
        {
            Labelled { Value: 0 or 1 } labelled => labelled.Value == 1,
            _ => Sheet.TextOf(cell).ToLowerInvariant() switch
            {
                "1" or "true" or "yes" or "t" or "y" => true,
                "0" or "false" or "no" or "f" or "n" => false,
                var text => NumberFlag(text, '.') ?? NumberFlag(text, ','),
            },
        };

    private static bool? NumberFlag(string text, char mark) =>
        NumberColumn.Parse(text, mark) switch
        {
            0 => false,
            1 => true,
            _ => null,
        };

    private static bool[,] FromFlags(Sheet sheet, int column, CellIndex index, double[] outcomes)
    {
        bool?[][] known = Vec.Of(index.Units.Length, _ => new bool?[index.Periods.Length]);
        for (int r = 0; r < sheet.Rows.Count; r++)
        {
            object? cell = sheet.Rows[r].Cells[column];
            if (NumberColumn.IsMissing(cell) && double.IsNaN(outcomes[r]))
                continue;
            bool flag = Flag(cell)
                ?? throw sheet.Fault(
                    r,
                    column,
                    NumberColumn.IsMissing(cell)
                        ? "the treatment is missing, though the outcome is there. Fill in 0 or 1."
                        : $"'{Sheet.TextOf(cell)}' is not 0/1, true/false or yes/no. "
                            + "For a column of adoption periods, use --first-treated."
                );
            ref bool? slot = ref known[index.UnitOf[r]][index.PeriodOf[r]];
            if (slot == !flag)
                throw sheet.Fault(
                    r,
                    column,
                    "the treatment differs between the groups or rows of this unit and period. "
                        + "It must be the same for all."
                );
            slot = flag;
        }
        // A period without a row keeps the state of the one before it, and those before the first row take that row's.
        bool[,] treated = new bool[index.Units.Length, index.Periods.Length];
        for (int i = 0; i < known.Length; i++)
        {
            bool state = Array.Find(known[i], k => k.HasValue) ?? false;
            for (int t = 0; t < known[i].Length; t++)
            {
                state = known[i][t] ?? state;
                treated[i, t] = state;
            }
        }
        return treated;
    }

    private static double[] FromDates(Sheet sheet, int column, CellIndex index)
    {
        double[] adoption = Vec.Of(index.Units.Length, _ => double.NaN);
        Dictionary<string, double?> positions = [];
        for (int r = 0; r < sheet.Rows.Count; r++)
        {
            object? cell = sheet.Rows[r].Cells[column];
            if (NumberColumn.IsMissing(cell))
                continue;
            string text = Sheet.TextOf(cell);
            if (!positions.TryGetValue(text, out double? known))
            {
                bool saysNever = text.ToLowerInvariant() is "inf" or "never";
                known = saysNever ? 0 : (cell as Labelled)?.Value ?? index.Reader.Position(text);
                positions[text] = known;
            }
            double start = known
                ?? throw sheet.Fault(
                    r,
                    column,
                    $"'{text}' is not a period, nor empty or 0 for never. {PeriodReader.Spellings}"
                );
            start = start == 0 ? double.PositiveInfinity : start;
            ref double slot = ref adoption[index.UnitOf[r]];
            if (!double.IsNaN(slot) && slot != start)
                throw sheet.Fault(
                    r,
                    column,
                    $"unit '{index.Units[index.UnitOf[r]]}' has more than one adoption period. "
                        + "For a column of 0 and 1, use --treated."
                );
            slot = start;
        }
        return adoption;
    }
}
