using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Values;

/// <summary>The adoptions that a column of flags leaves open, since the rows just before the first treated one are absent.</summary>
/// <param name="sheet">The table.</param>
/// <param name="index">Its cells.</param>
/// <param name="known">By unit and period, the flag; null where there is no row.</param>
internal sealed class OpenDates(Sheet sheet, CellIndex index, bool?[][] known)
{
    private const int MostNamed = 5;

    /// <summary>The flags, unit after unit, with what can be told of the open ones.</summary>
    public bool?[] Settled(AbsentRows absent)
    {
        if (absent == AbsentRows.Zero)
            TakeOthersDates();
        else if (Vec.Where(known.Length, unit => IsOpen(unit) && Earliest(unit) > 0) is { Length: > 0 } open)
            sheet.Warn(
                $"{Describe(open)} The latest is taken, which is a guess, and effects by time since adoption rest on it. "
                    + "Give the dates with the setting 'first-treated'."
            );
        return [.. known.SelectMany(flags => flags)];
    }

    /// <summary>
    /// Where an absent row is a zero, taking the latest date would start every treatment with a positive count, and
    /// invent an effect. So an open date must be the one that other units' rows show for certain.
    /// </summary>
    private void TakeOthersDates()
    {
        int[] certain =
        [
            .. Vec.Where(known.Length, unit => Latest(unit) > 0 && !IsOpen(unit)).Select(Latest).Distinct(),
        ];
        int[] Candidates(int unit) => Array.FindAll(certain, date => date >= Earliest(unit) && date <= Latest(unit));
        int[] open = Vec.Where(known.Length, IsOpen);
        int[] unsettled = Array.FindAll(open, unit =>
            Candidates(unit).Length > 1 || (Candidates(unit).Length == 0 && Earliest(unit) > 0)
        );
        if (unsettled.Length > 0)
            throw new InputException(
                $"{Describe(unsettled)} With the setting 'absent' = zero, a guess would bias the effect. "
                    + "Give the dates with the setting 'first-treated', or mark the treated group and give the setting 'from'."
            );

        int[] settled = Array.FindAll(open, unit => Candidates(unit).Length == 1);
        if (settled.Length > 0)
            sheet.Warn($"{Describe(settled)} Each is taken to adopt when other units do.");
        foreach (int unit in settled)
        {
            int date = Candidates(unit)[0];
            (known[unit][date - 1], known[unit][date]) = (false, true);
        }

        int silent =
            certain.Length == 0 ? 0 : known.Count(flags => flags.Skip(certain.Min()).All(flag => flag is null));
        if (silent > 0)
            sheet.Warn(
                $"Took {Wording.Count(silent, "unit")} without any row from the first adoption on as untreated. "
                    + "If some were treated, the effect is too high: give the dates with the setting 'first-treated'."
            );
    }

    /// <summary>A unit's first treated row; -1 if it has none.</summary>
    private int Latest(int unit) => Array.IndexOf(known[unit], true);

    /// <summary>The period after its last untreated row before that.</summary>
    private int Earliest(int unit) => Array.LastIndexOf(known[unit], false, Math.Max(0, Latest(unit))) + 1;

    private bool IsOpen(int unit) => Latest(unit) > Earliest(unit);

    private string Describe(int[] units)
    {
        string Range(int unit) =>
            $"{index.Units[unit]} from {index.Periods[Earliest(unit)]} to {index.Periods[Latest(unit)]}";
        return $"Absent rows leave the adoption date of {Wording.Count(units.Length, "unit")} open: {Wording.List(units.Select(Range), MostNamed)}.";
    }
}
