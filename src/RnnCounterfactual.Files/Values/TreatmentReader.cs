using System.Runtime.CompilerServices;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Periods;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Files.Values;

/// <summary>Reads who is treated when, in whichever of the three ways it was given.</summary>
internal static class TreatmentReader
{
    private const int MostNamed = 5;

    /// <summary>With no treatment given, nobody is treated.</summary>
    public static Treatment Read(Sheet sheet, PanelColumns columns, CellIndex index, double[] outcomes)
    {
        if (columns is { Treated: { } flags, From: null })
        {
            bool[]? ineligible = Ineligible(sheet, columns, index);
            return new Treatment(
                FromFlags(sheet, sheet.Column(flags), index, outcomes, ineligible, columns.Absent),
                null,
                null
            );
        }

        var dates = new AdoptionDates(sheet, index);
        if (columns.FirstTreated is { } column)
            return dates.ToTreatment(new AdoptionColumn(sheet, sheet.Column(column), index, columns.Never).ByUnit());

        var adoptions = Vec.Of(index.Units.Length, _ => (AdoptionColumn.Never, ""));
        if (columns.From is { } from)
        {
            Extent start = index.Time.Required(from, "The first treated period", "from");
            InputException.Unless(
                dates.IsReached(start),
                $"The first treated period, {from}, lies after the last period, {index.Periods[^1]}.",
                "from"
            );
            HashSet<string> named =
            [
                // A fixed dose starts at that date for all, and is zero for the controls.
                .. columns.Dose is not null ? index.Units
                : columns.Treated is { } group ? Members(sheet, sheet.Column(group), index)
                : CellIndex.Resolve(columns.TreatedUnits, index.Units.ToHashSet()),
            ];
            foreach (int unit in Vec.Where(adoptions.Length, unit => named.Contains(index.Units[unit])))
                adoptions[unit] = (start, from);
        }
        return dates.ToTreatment(adoptions);
    }

    /// <summary>
    /// The adoptions that a column of flags shows in rows after the panel's end, as <see cref="Treatment.Later"/> has them.
    /// </summary>
    public static int?[] LaterFlags(Sheet all, PanelColumns columns, CellIndex index, bool[][] treated)
    {
        Coded cells = all.Columns[all.Column(columns.Treated!)].Coded;
        bool?[] flags = cells.Spread(Array.ConvertAll(cells.Values, Flag));
        string[] units = all.Texts(columns.Unit);
        ILookup<string, int?> later = Vec.Where(all.RowCount, row => flags[row] == true)
            .ToLookup(row => units[row], row => index.Calendar.PeriodsUntil(index.Time.OfRow(row).Start));
        return Vec.Of(index.Units.Length, unit => treated[unit][^1] ? null : later[index.Units[unit]].Min());
    }

    /// <summary>A label that says yes or no decides, whatever its code.</summary>
    public static bool? Flag(object? cell) =>
        cell switch
        {
            Labelled labelled when labelled.Label.All(char.IsLetter) && Flag(labelled.Label) is { } said => said,
            Labelled { Value: 0 or 1 } labelled => labelled.Value == 1,
            _ => Sheet.TextOf(cell).ToLowerInvariant() switch
            {
                "1" or "true" or "yes" or "t" or "y" => true,
                "0" or "false" or "no" or "f" or "n" => false,
                var text => NumberFlag(text, '.') ?? NumberFlag(text, ','),
            },
        };

    private static bool? NumberFlag(string text, char mark) =>
        NumberText.Parse(text, mark) switch
        {
            0 => false,
            1 => true,
            _ => null,
        };

    /// <summary>Each unit's eligibility, by its label.</summary>
    public static Dictionary<string, bool> Eligible(Sheet sheet, string column, CellIndex index) =>
        ClusterColumn
            .Read(sheet, column, "group", index)
            .ToDictionary(
                own => own.Key,
                own =>
                    Flag(own.Value)
                    ?? throw new InputException(
                        $"{sheet.Name}: '{sheet.Header(column)}' is '{own.Value}' for unit '{own.Key}', and must be 0/1, true/false or yes/no."
                    )
            );

    /// <summary>Each person's eligibility, by row.</summary>
    public static bool[] EligibleRows(Sheet sheet, string name)
    {
        int column = sheet.Column(name);
        Coded cells = sheet.Filled(column);
        bool?[] flags = cells.Spread(Array.ConvertAll(cells.Values, Flag));
        if (Array.IndexOf(flags, null) is >= 0 and var row)
            throw sheet.Fault(
                row,
                column,
                $"'{Sheet.TextOf(sheet.Columns[column][row])}' is not 0/1, true/false or yes/no."
            );
        return Array.ConvertAll(flags, flag => flag == true);
    }

    /// <summary>The rows of ineligible people among eligible ones, whose 0 does not say that their place has not adopted.</summary>
    private static bool[]? Ineligible(Sheet sheet, PanelColumns columns, CellIndex index) =>
        columns is { CrossSections: true, Eligible: { } column } && !ClusterColumn.IsByUnit(sheet, column, index)
            ? Array.ConvertAll(EligibleRows(sheet, column), isEligible => !isEligible)
            : null;

    /// <summary>The units that a column marks as the treated group.</summary>
    private static IEnumerable<string> Members(Sheet sheet, int column, CellIndex index)
    {
        bool?[] isMember = new bool?[index.Units.Length];
        for (int row = 0; row < sheet.RowCount; row++)
        {
            object? cell = sheet.Columns[column][row];
            if (MissingMarks.IsMissing(cell))
                continue;
            bool flag = Flag(cell)
                ?? GroupFlag(cell)
                ?? throw sheet.Fault(
                    row,
                    column,
                    $"'{Sheet.TextOf(cell)}' is not 0/1, true/false, yes/no, or treated/control."
                );
            int unit = index.UnitOf[row];
            if (isMember[unit] == !flag)
                throw sheet.Fault(
                    row,
                    column,
                    $"unit '{index.Units[unit]}' changes its group. If the column marks the treated periods, drop the setting 'from'."
                );
            isMember[unit] = flag;
        }
        string[] unknown = index.Units.Pick(Vec.Where(isMember.Length, unit => isMember[unit] is null));
        InputException.Unless(
            unknown.Length == 0,
            $"{sheet.Name}: '{sheet.Headers[column]}' is missing for {Wording.List(unknown, MostNamed)}. Fill in 0 or 1."
        );
        return index.Units.Where((_, unit) => isMember[unit] == true);
    }

    private static bool? GroupFlag(object? cell) =>
        Sheet.TextOf(cell).ToLowerInvariant() switch
        {
            "treated" or "treatment" or "test" => true,
            "control" or "untreated" => false,
            _ => null,
        };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool[][] FromFlags(
        Sheet sheet,
        int column,
        CellIndex index,
        double[] outcomes,
        bool[]? ineligible,
        AbsentRows absent
    )
    {
        int periods = index.Periods.Length;
        bool?[] known = new bool?[index.Units.Length * periods];
        Coded cells = sheet.Columns[column].Coded;
        bool?[] flags = Array.ConvertAll(cells.Values, Flag);
        for (int r = 0; r < sheet.RowCount; r++)
        {
            object? cell = cells.Values[cells.Codes[r]];
            if (double.IsNaN(outcomes[r]) && MissingMarks.IsMissing(cell))
                continue;

            bool flag = flags[cells.Codes[r]]
                ?? throw sheet.Fault(
                    r,
                    column,
                    MissingMarks.IsMissing(cell)
                        ? "the treatment is missing, though the outcome is there. Fill in 0 or 1."
                        : $"'{Sheet.TextOf(cell)}' is not 0/1, true/false or yes/no. "
                            + "For a column of adoption periods, use the setting 'first-treated'. For amounts, use the setting 'dose', in a regression or with de-chaisemartin."
                );
            if (!flag && ineligible?[r] == true)
                continue;
            ref bool? slot = ref known[index.UnitOf[r] * periods + index.PeriodOf[r]];
            if (slot == !flag)
                throw sheet.Fault(
                    r,
                    column,
                    "the treatment differs between the groups or rows of this unit and period. "
                        + "It must be the same for all."
                );
            slot = flag;
        }
        if (Array.Exists(known, flag => flag is null))
            known = new OpenDates(sheet, index, [.. known.Chunk(periods)]).Settled(absent);
        return Grid.Schedules(index.Units.Length, periods, (unit, schedule) =>
            Carry(known.AsSpan(unit * periods, periods), schedule)
        );
    }

    /// <summary>A period without a row keeps the state of the one before it, and those before the first row take that row's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Carry(ReadOnlySpan<bool?> known, bool[] schedule)
    {
        bool? state = null;
        for (int t = 0; state is null && t < known.Length; t++)
            state = known[t];
        for (int t = 0; t < known.Length; t++)
        {
            state = known[t] ?? state;
            schedule[t] = state ?? false;
        }
    }
}
