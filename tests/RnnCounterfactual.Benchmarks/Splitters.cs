using nietras.SeparatedValues;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Formats;
using Sylvan.Data.Csv;

namespace RnnCounterfactual.Benchmarks;

/// <summary>Our reader of text against two libraries, from a file to three columns of codes and one of numbers.</summary>
internal static class Splitters
{
    private static readonly int[] Labels = [0, 1, 3];

    public static void Run()
    {
        string path = Path.GetTempFileName();
        PeerSpeed.Write(path, 200_000, inFull: false);
        Markdown.Header("reader", "seconds");
        Markdown.Row("Ours", $"{Processes.Seconds(() => Ours(path)):F2}");
        Markdown.Row("Ours, on one core", $"{Work.OnOneThread(() => Processes.Seconds(() => Ours(path))):F2}");
        Markdown.Row("Sep", $"{Processes.Seconds(() => BySep(path)):F2}");
        Markdown.Row("Sylvan", $"{Processes.Seconds(() => BySylvan(path)):F2}");
        File.Delete(path);
    }

    private static void Ours(string path)
    {
        Sheet sheet = SheetReader.Read(path, new FileFormat());
        sheet.Encode([.. Labels.Select(column => sheet.Headers[column])]);
        sheet.Numbers("y");
    }

    private static void BySep(string path)
    {
        var columns = new Collected();
        using SepReader reader = Sep.Reader().FromFile(path);
        foreach (SepReader.Row row in reader)
        {
            for (int k = 0; k < Labels.Length; k++)
                columns.Add(k, row[Labels[k]].Span);
            columns.Numbers.Add(row[2].Parse<double>());
        }
    }

    private static void BySylvan(string path)
    {
        var columns = new Collected();
        using CsvDataReader reader = CsvDataReader.Create(path);
        while (reader.Read())
        {
            for (int k = 0; k < Labels.Length; k++)
                columns.Add(k, reader.GetFieldSpan(Labels[k]));
            columns.Numbers.Add(reader.GetDouble(2));
        }
    }

    private sealed class Collected
    {
        private readonly Dictionary<string, int>[] books =
        [
            [],
            [],
            [],
        ];
        private readonly List<int>[] codes =
        [
            [],
            [],
            [],
        ];

        public List<double> Numbers { get; } = [];

        public void Add(int column, ReadOnlySpan<char> label)
        {
            var book = books[column].GetAlternateLookup<ReadOnlySpan<char>>();
            if (!book.TryGetValue(label, out int code))
                book[label] = code = books[column].Count;
            codes[column].Add(code);
        }
    }
}
