using System.Text.RegularExpressions;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Periods;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Values;

/// <summary>Guesses which columns of a table are its unit, time, outcome and treatment, to suggest a command.</summary>
internal static partial class ColumnGuess
{
    // Looking at more columns would cost time, and the roles nearly always come early.
    private const int MostColumns = 60;

    // So many distinct values tell a column's kind.
    private const int ValuesTested = 2000;

    /// <summary>Null if the table looks neither like a panel nor like one series.</summary>
    public static PanelColumns? Of(Sheet sheet)
    {
        int[] columns = Vec.Where(Math.Min(MostColumns, sheet.Headers.Length), column => sheet.Headers[column] != "");
        int Distinct(int column) => sheet.Columns[column].Coded.Values.Length;
        if (WideLayout.Blocks(sheet) is [var block, ..] && WideHeader.Of(block.Labels[0]) is { IsDate: true })
        {
            int[] labels = [.. columns.Except(block.Columns).Where(column => Distinct(column) == sheet.RowCount)];
            return labels.Length == 0
                ? null
                : new PanelColumns(sheet.Headers[labels[0]], "period", block.Name == "" ? "outcome" : block.Name);
        }

        if (
            columns.Where(column => Distinct(column) == sheet.RowCount && IsTime(sheet, column)).ToArray()
            is [var own, ..]
        )
            return AsSeries(sheet, sheet.Headers[own], [.. columns.Except([own])]);

        // The unit and the time are the pair that tells the rows apart and leaves the fewest cells empty.
        var keys =
            from time in columns
            where Distinct(time) > 1 && All(sheet, time, Spelling.Recognises)
            from unit in columns
            where unit != time && Distinct(unit) > 1 && (long)Distinct(unit) * Distinct(time) <= 3L * sheet.RowCount
            orderby LooksLikeTime(sheet, time) descending, (long)Distinct(unit) * Distinct(time), HoldsNumbers(
                sheet,
                unit
            ), unit
            select (Unit: unit, Time: time);
        foreach (var (unit, time) in keys.Where(key => TellRowsApart(sheet, key.Unit, key.Time)))
            return WithRoles(sheet, unit, time, [.. columns.Except([unit, time])]);
        if (AsCrossSections(sheet, columns) is { } people)
            return people;
        bool hasOnlyMeasures = columns.All(column => HoldsNumbers(sheet, column) && !LooksLikeTime(sheet, column));
        return hasOnlyMeasures ? AsSeries(sheet, null, columns) : null;
    }

    /// <summary>The place is the column with the fewest values that, with the time, settles a column named like the treatment.</summary>
    private static PanelColumns? AsCrossSections(Sheet sheet, int[] columns)
    {
        const int FewestPlaces = 4;
        Coded Cells(int column) => sheet.Columns[column].Coded;
        var guesses =
            from time in columns
                .Where(column =>
                    Cells(column).Values.Length > 1
                    && IsTime(sheet, column)
                    && TimeName().IsMatch(sheet.Headers[column])
                )
                .Take(1)
            from treatment in columns.Where(column => column != time && TreatmentName().IsMatch(sheet.Headers[column]))
            from place in columns.Except([time, treatment]).OrderBy(column => Cells(column).Values.Length)
            where Cells(place).Values.Length >= FewestPlaces
            where (long)Cells(place).Values.Length * Cells(time).Values.Length < sheet.RowCount
            where
                !MovesWithin(
                    IsFlag(sheet, treatment) ? Crossed(Cells(place), Cells(time)) : Cells(place),
                    Cells(treatment)
                )
            where !columns.Any(series => NamesSeries(Crossed(Cells(place), Cells(time)), Cells(series)))
            from outcome in columns
                .Except([time, treatment, place])
                .Where(column => HoldsNumbers(sheet, column))
                .OrderByDescending(column => OutcomeName().IsMatch(sheet.Headers[column]))
            select new PanelColumns(sheet.Headers[place], sheet.Headers[time], sheet.Headers[outcome])
            {
                CrossSections = true,
                Treated = IsFlag(sheet, treatment) ? sheet.Headers[treatment] : null,
                FirstTreated = IsFlag(sheet, treatment) ? null : sheet.Headers[treatment],
            };
        return guesses.FirstOrDefault();
    }

    /// <summary>Whether a column tells the rows of every cell apart with few values, as the series of a hierarchy do.</summary>
    private static bool NamesSeries(Coded cells, Coded column) =>
        (long)cells.Values.Length * column.Values.Length <= 3L * cells.Codes.Length
        && Crossed(cells, column).Codes.Distinct().Count() == cells.Codes.Length;

    private static Coded Crossed(Coded one, Coded other) =>
        new(
            new object?[one.Values.Length * other.Values.Length],
            Vec.Of(one.Codes.Length, row => one.Codes[row] * other.Values.Length + other.Codes[row])
        );

    private static PanelColumns? AsSeries(Sheet sheet, string? time, int[] rest)
    {
        string[] measures =
        [
            .. rest.Where(column => HoldsNumbers(sheet, column) && !IsFlag(sheet, column))
                .Select(column => sheet.Headers[column])
                .OrderByDescending(OutcomeName().IsMatch),
        ];
        bool SwitchesOnOnce(int column) =>
            IsFlag(sheet, column)
            && sheet.Columns[column].Coded is { Values: [var first, _], Codes: var codes }
            && TreatmentReader.Flag(first) == false
            && codes.Order().SequenceEqual(codes);
        return measures.Length == 0
            ? null
            : PanelColumns.OfSeries(time, measures[0]) with
            {
                Treated = rest.Where(SwitchesOnOnce).Select(column => sheet.Headers[column]).FirstOrDefault(),
                Controls = measures[1..],
            };
    }

    private static bool IsFlag(Sheet sheet, int column) =>
        All(sheet, column, text => TreatmentReader.Flag(text) is not null);

    private static bool IsTime(Sheet sheet, int column) =>
        LooksLikeTime(sheet, column) && All(sheet, column, Spelling.Recognises);

    private static PanelColumns? WithRoles(Sheet sheet, int unit, int time, int[] rest)
    {
        bool MovesWithinUnits(int column) => MovesWithin(sheet.Columns[unit].Coded, sheet.Columns[column].Coded);
        string? Header(IEnumerable<int> candidates) =>
            candidates.Select(column => sheet.Headers[column]).FirstOrDefault();
        bool IsNamedAsTreatment(int column) => TreatmentName().IsMatch(sheet.Headers[column]);

        string? treated = Header(
            rest.Where(column => IsFlag(sheet, column)).Where(MovesWithinUnits).OrderByDescending(IsNamedAsTreatment)
        );
        string? adoption = Header(
            rest.Where(column => IsNamedAsTreatment(column) && !IsFlag(sheet, column) && !MovesWithinUnits(column))
        );
        IEnumerable<int> measures = rest.Where(column =>
            HoldsNumbers(sheet, column) && !IsFlag(sheet, column) && MovesWithinUnits(column)
        );
        string? dose = (treated ?? adoption) is null
            ? Header(measures.Where(column => IsNamedAsTreatment(column) || DoseName().IsMatch(sheet.Headers[column])))
            : null;
        string? outcome = Header(
            measures
                .Where(column => sheet.Headers[column] != dose)
                .OrderByDescending(column => OutcomeName().IsMatch(sheet.Headers[column]))
        );
        return outcome is null
            ? null
            : new PanelColumns(sheet.Headers[unit], sheet.Headers[time], outcome)
            {
                Treated = treated,
                FirstTreated = treated is null ? adoption : null,
                Dose = dose,
                Eligible = Header(
                    rest.Where(column =>
                        sheet.Headers[column].Contains("eligib", StringComparison.OrdinalIgnoreCase)
                        && IsFlag(sheet, column)
                        && !MovesWithinUnits(column)
                    )
                ),
            };
    }

    private static bool All(Sheet sheet, int column, Func<string, bool> holds) =>
        sheet
            .Columns[column]
            .Coded.Values.Where(cell => !MissingMarks.IsMissing(cell))
            .Take(ValuesTested)
            .Select(Sheet.TextOf)
            .DefaultIfEmpty("?")
            .All(holds);

    private static bool HoldsNumbers(Sheet sheet, int column) =>
        All(sheet, column, text => NumberText.Of(text) is not null);

    private static bool LooksLikeTime(Sheet sheet, int column) =>
        TimeName().IsMatch(sheet.Headers[column])
        || All(sheet, column, text =>
            Spelling.Guess(text) is { } period && NumberedPeriods.IsLikelyYear(period.Start.Year)
        );

    private static bool MovesWithin(Coded units, Coded cells)
    {
        int?[] first = new int?[units.Values.Length];
        return Enumerable
            .Range(0, cells.Codes.Length)
            .Any(row => (first[units.Codes[row]] ??= cells.Codes[row]) != cells.Codes[row]);
    }

    private static bool TellRowsApart(Sheet sheet, int unit, int time)
    {
        var (units, periods) = (sheet.Columns[unit].Coded, sheet.Columns[time].Coded);
        bool[] hasRow = new bool[units.Values.Length * periods.Values.Length];
        for (int row = 0; row < sheet.RowCount; row++)
            hasRow[units.Codes[row] * periods.Values.Length + periods.Codes[row]] = true;
        return hasRow.AsSpan().Count(true) == sheet.RowCount;
    }

    [GeneratedRegex("^t$|time|year|date|period|month|quarter|week|wave|day", RegexOptions.IgnoreCase)]
    private static partial Regex TimeName();

    [GeneratedRegex("^[dgw]$|treat|policy|law|adopt|cohort|reform|first", RegexOptions.IgnoreCase)]
    private static partial Regex TreatmentName();

    [GeneratedRegex("dose|dosage|intensity", RegexOptions.IgnoreCase)]
    private static partial Regex DoseName();

    [GeneratedRegex("^y$|outcome|sale|value|revenue", RegexOptions.IgnoreCase)]
    private static partial Regex OutcomeName();
}
