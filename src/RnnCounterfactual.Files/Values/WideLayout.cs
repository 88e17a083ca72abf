using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Periods;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Values;

/// <summary>Turns a wide table into a long one.</summary>
internal static class WideLayout
{
    private const int MostNamed = 8;

    private static readonly string[] IndicatorColumns =
    [
        "Indicator Code",
        "Indicator Name",
        "Series Code",
        "Series Name",
    ];

    public static Sheet ToLong(Sheet sheet, PanelColumns columns)
    {
        bool hasTime = columns.Time.Split(',').Append(columns.Time).Any(name => sheet.Find(name) >= 0);
        bool looksLong = columns.Layout == PanelLayout.Auto && (hasTime || sheet.Find(columns.Outcome) >= 0);
        if (columns.Layout == PanelLayout.Tidy || looksLong)
            return sheet;
        if (columns.Layout == PanelLayout.UnitsAcross)
            return FromUnitsAcross(JoinedTime.Add(sheet, columns.Time), columns);

        Block[] blocks = Blocks(sheet);
        if (blocks.Length == 0)
        {
            InputException.Unless(
                columns.Layout == PanelLayout.Auto,
                $"Fewer than two headers of '{sheet.Name}' are periods. {Spelling.Examples}"
            );
            return sheet;
        }

        Block outcome = OutcomeBlock(sheet, blocks, columns.Outcome);
        Block[] others =
        [
            .. blocks.Where(block =>
                block != outcome
                && block.Name != ""
                && columns.Names().Contains(block.Name, StringComparer.OrdinalIgnoreCase)
            ),
        ];
        Block[] used = [outcome with { Name = columns.Outcome }, .. others];
        WarnOfUnused(sheet, used, columns);
        return Melt(OfIndicator(sheet, columns.Outcome), used, columns.Time);
    }

    /// <summary>The variables that have a column for each of several periods.</summary>
    public static Block[] Blocks(Sheet sheet)
    {
        WideHeader?[] headers = Array.ConvertAll(sheet.Headers, WideHeader.Of);
        Block BlockOf(IGrouping<string, int> stub)
        {
            // A year among quarters is their total.
            int[] across = [.. stub.GroupBy(column => Family(headers[column]!)).MaxBy(kind => kind.Count())!];
            return new Block(stub.Key, across, Array.ConvertAll(across, column => headers[column]!.Period));
        }
        var byStub = Vec.Where(headers.Length, column => headers[column] is not null)
            .GroupBy(column => headers[column]!.Stub, StringComparer.OrdinalIgnoreCase);
        return [.. byStub.Select(BlockOf).Where(block => block.Columns.Length >= 2)];
    }

    /// <summary>
    /// Headers of one family can lie on one axis. Alone, 2005-06 is a month, so it goes with fiscal years by shape.
    /// </summary>
    private static string Family(WideHeader header)
    {
        if (NumberText.ParseEither(LabelParts.Unmarked(header.Period)) is not null)
            return "number";
        bool mayBeMonth = LabelParts.Of(header.Period).Shape is "Yn" or "YY";
        return mayBeMonth ? nameof(Grain.Month) : $"{(header.Grain == Grain.Moment ? Grain.Day : header.Grain)}";
    }

    private static Block OutcomeBlock(Sheet sheet, Block[] blocks, string outcome)
    {
        Block? chosen = Array.Find(blocks, block => block.Name.Equals(outcome, StringComparison.OrdinalIgnoreCase))
            ?? Array.Find(blocks, block => block.Name == "")
            ?? (blocks is [var only] ? only : null);
        return chosen
            ?? throw new InputException(
                $"{sheet.Name}: {Wording.Unknown("variable", outcome, blocks.Select(block => block.Name))}"
            );
    }

    /// <summary>The World Bank's download has a row for each country and indicator.</summary>
    private static Sheet OfIndicator(Sheet sheet, string outcome)
    {
        string[][] candidates = [.. IndicatorColumns.Where(column => sheet.Find(column) >= 0).Select(sheet.Texts)];
        if (Array.Find(candidates, texts => texts.Contains(outcome)) is { } indicators)
            return sheet.Keep(row => indicators[row] == outcome);

        string[] known = [.. candidates.SelectMany(texts => texts).Where(text => text != "").Distinct()];
        if (known.Length == 0)
            return sheet;

        // A plain word may be the user's name for the file's one indicator. A code or a title asks for an indicator.
        bool isPlainWord = outcome.All(c => char.IsLetterOrDigit(c) || c == '_');
        InputException.Unless(
            isPlainWord && known.Length <= candidates.Length,
            $"{sheet.Name}: {Wording.Unknown("indicator", outcome, known)}"
        );
        sheet.Warn(
            $"The file has no indicator '{outcome}', so that name is given to its only one: {Wording.List(known)}."
        );
        return sheet;
    }

    /// <summary>Names the columns that hold numbers, or stand among the periods, and have no role.</summary>
    private static void WarnOfUnused(Sheet sheet, Block[] used, PanelColumns columns)
    {
        int[] across = [.. used.SelectMany(block => block.Columns)];
        int firstPeriod = across.Min();
        bool MayHoldData(int column)
        {
            string[] texts = [.. sheet.Columns[column].Coded.Values.Select(Sheet.TextOf).Where(text => text != "")];
            return texts.Length > 0 && (column > firstPeriod || texts.All(text => NumberText.Of(text) is not null));
        }
        IEnumerable<int> unused = Vec.Range(sheet.Headers.Length)
            .Except(across)
            .Except(columns.Names().Select(sheet.Find));
        string[] names = [.. unused.Where(MayHoldData).Select(column => $"'{sheet.Headers[column]}'")];
        if (names.Length > 0)
            sheet.Warn(
                "These columns are not among the outcome's periods, and are left out: "
                    + $"{Wording.List(names, MostNamed)}."
            );
    }

    private static Sheet FromUnitsAcross(Sheet sheet, PanelColumns columns)
    {
        int[] time = [sheet.Column(columns.Time), .. columns.Time.Split(',').Select(sheet.Find)];
        int[] others = [.. Vec.Range(sheet.Headers.Length).Except(time)];
        if (
            others.Any(column =>
                sheet.Headers[column] == "" && sheet.Columns[column].Coded.Values.Any(cell => cell is not null)
            )
        )
            sheet.Warn("Left out a column that has values and no header.");

        bool IsText(int column) =>
            sheet.Columns[column].Coded.Values.Where(cell => !MissingMarks.IsMissing(cell)).ToArray() is [_, ..] cells
            && cells.All(cell =>
                cell is Dated or Unreadable
                || (
                    cell is string text
                    && text.Any(char.IsLetter)
                    && NumberText.Of(text) is null
                    && !MissingMarks.StandsForNumber(text)
                    && TreatmentReader.Flag(text) is null
                )
            );
        int[] named = Array.FindAll(others, column => sheet.Headers[column] != "");
        int[] units = Array.FindAll(named, column => !IsText(column));
        if (units.Length < named.Length)
            sheet.Warn(
                $"These columns hold no numbers, and are not taken for units: {Wording.List(named.Except(units).Select(column => $"'{sheet.Headers[column]}'"), MostNamed)}."
            );
        return Melt(sheet, [new Block(columns.Outcome, units, sheet.Headers.Pick(units))], columns.Unit);
    }

    /// <summary>A row for each row and each label of the first block.</summary>
    private static Sheet Melt(Sheet sheet, Block[] blocks, string key)
    {
        string[] labels = blocks[0].Labels;
        int[] kept = [.. Vec.Range(sheet.Headers.Length).Except(blocks.SelectMany(block => block.Columns))];
        Limits.CheckTable(sheet.Name, (long)sheet.RowCount * labels.Length, kept.Length + blocks.Length + 1);
        int[] sources = Vec.Of(sheet.RowCount * labels.Length, cell => cell / labels.Length);

        CellColumn Stacked(Block block)
        {
            int ColumnOf(int k)
            {
                int own = block == blocks[0] ? k : Array.IndexOf(block.Labels, labels[k]);
                return own < 0 ? -1 : block.Columns[own];
            }
            int[] columns = Vec.Of(labels.Length, ColumnOf);
            return new ValueColumn(
                Vec.Of(sources.Length, cell =>
                    columns[cell % labels.Length] is >= 0 and var own ? sheet.Columns[own][sources[cell]] : null
                )
            );
        }
        var keys = new ValueColumn(Vec.Of<object?>(sources.Length, cell => labels[cell % labels.Length]));
        return sheet with
        {
            Description = sheet.Description + ", wide",
            Headers = [.. sheet.Headers.Pick(kept), key, .. blocks.Select(block => block.Name)],
            Columns =
            [
                .. sheet.Columns.Pick(kept).Select(column => column.Pick(sources)),
                keys,
                .. blocks.Select(Stacked),
            ],
            Lines = sheet.Lines.Pick(sources),
        };
    }

    /// <summary>One variable's columns, with the period or unit that each stands for.</summary>
    public sealed record Block(string Name, int[] Columns, string[] Labels);
}
