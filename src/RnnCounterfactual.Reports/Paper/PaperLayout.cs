namespace RnnCounterfactual.Reports.Paper;

/// <summary>A paper's table as plain text, in no language yet.</summary>
/// <param name="Title">The caption.</param>
/// <param name="Headings">One for each column.</param>
/// <param name="Sections">The rows, in groups that rules set apart.</param>
/// <param name="Notes">What stands below.</param>
internal sealed record PaperLayout(string Title, string[] Headings, PaperRow[][] Sections, string Notes)
{
    /// <summary>The notes that hold for all columns, and then the others under the columns that they are for.</summary>
    /// <param name="columns">The columns.</param>
    /// <param name="topics">Each gives a column's sentence, or null if it has none.</param>
    public static string NotesOf<T>(IReadOnlyList<T> columns, params Func<T, string?>[] topics)
    {
        string Heading(int[] numbers) =>
            numbers.Length == columns.Count
                ? ""
                : $"Column{(numbers.Length > 1 ? "s" : "")} {Wording.And(numbers.Select(c => $"({c})"))}: ";
        var notes =
            from topic in topics
            from sentence in Enumerable.Range(1, columns.Count).GroupBy(c => topic(columns[c - 1]))
            where sentence.Key is not null
            group sentence.Key by Heading([.. sentence]) into alike
            orderby alike.Key != ""
            select alike.Key + string.Join(' ', alike);
        return string.Join(' ', notes);
    }

    /// <summary>The most digits before and after the decimal point among a column's aligned numbers.</summary>
    public (int Whole, int Decimals) Digits(int column)
    {
        AlignedNumber[] numbers =
        [
            .. Sections.SelectMany(rows => rows).Select(row => row.Aligned(column)).OfType<AlignedNumber>(),
        ];
        return (
            numbers.Select(own => own.Whole.Length).DefaultIfEmpty().Max(),
            numbers.Select(own => own.Decimals.Length).DefaultIfEmpty().Max()
        );
    }
}

/// <summary>One row, with a cell for each column.</summary>
internal sealed record PaperRow(string Label, string[] Cells)
{
    /// <summary>Whether its numbers line up on their decimal points. Other cells are centred.</summary>
    public bool IsAligned { get; init; }

    public bool IsEmpty => Cells.All(cell => cell == "");

    public AlignedNumber? Aligned(int column) => IsAligned ? AlignedNumber.Of(Cells[column]) : null;
}

/// <summary>A number in the parts by which it is aligned. Its sign and parentheses hang outside.</summary>
internal sealed record AlignedNumber(string Before, string Whole, string Decimals, string After)
{
    /// <summary>Null for a cell that holds no number in fixed notation.</summary>
    public static AlignedNumber? Of(string cell)
    {
        string opened = cell.TrimStart('(', '-');
        string digits = opened.TrimEnd(')');
        if (digits == "" || !digits.All(c => char.IsAsciiDigit(c) || c is ',' or '.'))
            return null;
        int point = digits.Contains('.') ? digits.IndexOf('.') : digits.Length;
        return new(cell[..^opened.Length], digits[..point], digits[point..], opened[digits.Length..]);
    }

    /// <summary>The zeros, commas and point that it lacks on either side, beside a column's longest numbers.</summary>
    public (string Left, string Right) Padding((int Whole, int Decimals) digits)
    {
        // Counted from the decimal point, every fourth character before it is a comma.
        IEnumerable<int> places = Enumerable.Range(Whole.Length + 1, digits.Whole - Whole.Length).Reverse();
        string left = string.Concat(places.Select(place => place % 4 == 0 ? ',' : '0'));
        return (left, ".".PadRight(digits.Decimals, '0')[Decimals.Length..digits.Decimals]);
    }
}
