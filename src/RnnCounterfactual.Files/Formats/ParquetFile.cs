using System.Text.Json.Nodes;
using ParquetSharp;
using ParquetSharp.IO;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>Reads the flat columns of a Parquet file.</summary>
internal static class ParquetFile
{
    // What .NET's decimal is sure to hold.
    private const int DigitsOfDecimal = 28;

    private static readonly Unreadable Unsupported = new(
        "the column has a type that cannot be read. Give it numbers, text or dates."
    );

    public static Sheet Read(byte[] bytes, string name)
    {
        try
        {
            return ReadTable(bytes, name);
        }
        catch (Exception e) when (e is DllNotFoundException or BadImageFormatException or TypeInitializationException)
        {
            throw new InputException(
                $"'{name}' is a Parquet file, and the native library that reads those did not load ({e.Message}). "
                    + "On Windows it needs the Visual C++ runtime. Or save the table as CSV.",
                e
            );
        }
        catch (Exception e) when (e is not InputException)
        {
            throw new InputException(
                $"'{name}' is a Parquet file that is cut short, damaged or not supported ({e.Message}). "
                    + "Write it again, or save it as CSV.",
                e
            );
        }
    }

    private static Sheet ReadTable(byte[] bytes, string name)
    {
        using var input = new ManagedRandomAccessFile(new MemoryStream(bytes));
        using ReaderProperties properties = ReaderProperties.GetDefaultReaderProperties();
        properties.EnablePageChecksumVerification();
        using var reader = new ParquetFileReader(input, properties);
        int[] groupRows = CheckedRowCounts(reader, bytes.Length, name);
        Apache.Arrow.Field[] fields = ArrowSchema(bytes, reader);

        List<string> headers = [];
        List<CellColumn> columns = [];
        List<string> nested = [];
        for (int column = 0; column < reader.FileMetaData.NumColumns; column++)
        {
            ColumnDescriptor descriptor = reader.FileMetaData.Schema.Column(column);
            using ParquetSharp.Schema.ColumnPath path = descriptor.Path;
            string[] names = path.ToDotVector();
            if (names.Length > 1 || descriptor.MaxRepetitionLevel > 0)
            {
                nested.Add(names[0]);
                continue;
            }
            headers.Add(descriptor.Name);
            Apache.Arrow.Field? field = Array.Find(fields, own => own.Name == descriptor.Name);
            using LogicalType type = descriptor.LogicalType;
            columns.Add(
                type is DecimalLogicalType { Precision: > DigitsOfDecimal }
                    ? ReadWideDecimals(bytes, properties, column, groupRows.Sum())
                    : ReadColumn(reader, column, groupRows, field is null ? null : ArrowFields.ScaleOf(field))
            );
        }

        var sheet = new Sheet(name, [.. headers], [.. columns], Vec.Of(groupRows.Sum(), row => row + 1))
        {
            Description = "Parquet",
            Categories = [.. ArrowFields.Categories(fields), .. PandasCategories(reader)],
        };
        if (nested.Count > 0)
            sheet.Warn(
                $"These columns of '{name}' hold lists or records, and were not read: "
                    + $"{Wording.List(nested.Distinct(), 10)}."
            );
        return sheet;
    }

    private static int[] CheckedRowCounts(ParquetFileReader reader, long fileSize, string name)
    {
        int[] counts = new int[reader.FileMetaData.NumRowGroups];
        long rows = 0;
        long unpacked = 0;
        for (int k = 0; k < counts.Length; k++)
        {
            using RowGroupReader group = reader.RowGroup(k);
            Limits.CheckTable(name, group.MetaData.NumRows, 1);
            counts[k] = (int)group.MetaData.NumRows;
            rows += counts[k];
            unpacked += Math.Clamp(group.MetaData.TotalByteSize, 0, int.MaxValue);
        }
        Limits.CheckTable(name, rows, reader.FileMetaData.NumColumns);
        Limits.CheckExpansion(name, fileSize, Math.Max(unpacked, rows * reader.FileMetaData.NumColumns));
        return counts;
    }

    /// <summary>Arrow, through which pandas and R write Parquet, notes time zones, periods and categories.</summary>
    private static Apache.Arrow.Field[] ArrowSchema(byte[] bytes, ParquetFileReader reader)
    {
        if (!reader.FileMetaData.KeyValueMetadata.ContainsKey("ARROW:schema"))
            return [];
        using var arrow = new ParquetSharp.Arrow.FileReader(new MemoryStream(bytes));
        return [.. arrow.Schema.FieldsList];
    }

    /// <summary>A category of numbers is stored as plain numbers, and only pandas' own notes tell of it.</summary>
    private static string[] PandasCategories(ParquetFileReader reader)
    {
        if (!reader.FileMetaData.KeyValueMetadata.TryGetValue("pandas", out string? notes))
            return [];
        JsonArray columns = JsonNode.Parse(notes)?["columns"] as JsonArray ?? [];
        return
        [
            .. columns
                .Where(column => $"{column?["pandas_type"]}" == "categorical")
                .Select(column => $"{column?["field_name"]}"),
        ];
    }

    private static CellColumn ReadColumn(ParquetFileReader reader, int column, int[] groupRows, DateScale? scale)
    {
        var cells = new CellCollector(scale);
        for (int k = 0; k < groupRows.Length; k++)
        {
            using RowGroupReader group = reader.RowGroup(k);
            using ColumnReader chunk = group.Column(column);
            using LogicalColumnReader? values = ValuesOf(chunk);
            if (values is null)
                return new ValueColumn(Vec.Of<object?>(groupRows.Sum(), _ => Unsupported));
            if (values.Apply(cells) != groupRows[k])
                throw WrongLength();
        }
        return cells.Column();
    }

    /// <summary>These are read through Arrow, which hands over all of their digits.</summary>
    private static CellColumn ReadWideDecimals(byte[] bytes, ReaderProperties properties, int column, int rows)
    {
        using var arrow = new ParquetSharp.Arrow.FileReader(new MemoryStream(bytes), properties);
        using Apache.Arrow.Ipc.IArrowArrayStream batches = arrow.GetRecordBatchReader(columns: [column]);
        List<CellColumn> parts = [];
        while (batches.ReadNextRecordBatchAsync().AsTask().GetAwaiter().GetResult() is { } batch)
        {
            using (batch)
                parts.Add(ArrowFile.ColumnOf(batch.Column(0), scale: null));
        }
        CellColumn whole = ArrowFile.Joined(parts);
        return whole.Count == rows ? whole : throw WrongLength();
    }

    private static InvalidDataException WrongLength() => new("a column has more or fewer values than there are rows");

    /// <summary>Null for a type that the library has no reader for.</summary>
    private static LogicalColumnReader? ValuesOf(ColumnReader chunk)
    {
        try
        {
            return chunk.LogicalReader();
        }
        catch (Exception e) when (e is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>Gathers a column's values, whatever their type. They stay unboxed as long as all are numbers.</summary>
    private sealed class CellCollector(DateScale? scale) : ILogicalColumnReaderVisitor<int>
    {
        private const int BatchSize = 4096;

        private readonly DateScale clock = scale ?? DateScale.UnixSeconds(null);
        private readonly List<double> numbers = [];
        private List<object?>? cells;

        public int OnLogicalColumnReader<TValue>(LogicalColumnReader<TValue> columnReader)
        {
            var batch = new TValue[BatchSize];
            int total = 0;
            while (
                columnReader.HasNext && total <= Limits.TableCells && columnReader.ReadBatch(batch) is var count and > 0
            )
            {
                if (cells is not null || scale is not null || !AddNumbers(batch, count))
                {
                    for (int k = 0; k < count; k++)
                        Add(Cell(batch[k]));
                }
                total += count;
            }
            return total;
        }

        public CellColumn Column() => cells is null ? new DoubleColumn([.. numbers]) : new ValueColumn([.. cells]);

        /// <summary>Adds a batch of one of the usual types of number without boxing; false for any other.</summary>
        private bool AddNumbers(Array batch, int count)
        {
            double[]? values = batch switch
            {
                double[] own => own[..count],
                double?[] own => Vec.Of(count, k => own[k] ?? double.NaN),
                int?[] own => Vec.Of(count, k => own[k] ?? double.NaN),
                long?[] own when own.Take(count).All(Sheet.FitsDouble) => Vec.Of(count, k => own[k] ?? double.NaN),
                _ => null,
            };
            numbers.AddRange(values ?? []);
            return values is not null;
        }

        private void Add(object? cell)
        {
            if (cells is null && cell is null or double)
            {
                numbers.Add(cell as double? ?? double.NaN);
                return;
            }
            cells ??= numbers.ConvertAll(number => Sheet.Clean(number));
            cells.Add(cell);
        }

        private object? Cell(object? value) =>
            value switch
            {
                // Older writers store text as bytes, without saying that it is text.
                byte[] text => Sheet.Clean(TextEncodings.Decode(text, null)),
                Date day => DateScale.UnixDays.Cell(day.Days),
                DateOnly day => Cell(new Date(day.Year, day.Month, day.Day)),
                DateTime time => clock.Cell((time - DateTime.UnixEpoch).TotalSeconds),
                DateTimeNanos time => Cell(time.DateTime),
                Int96 time => clock.Cell(UnixSeconds(time)),
                long count when scale is not null => scale.Cell(count),
                Half number => Sheet.Clean((double)number),
                _ => Sheet.Clean(value),
            };

        /// <summary>Spark's times: nanoseconds of the day in two words, and then the Julian day.</summary>
        private static double UnixSeconds(Int96 time)
        {
            const double JulianEpoch = 2_440_588;
            long nanoseconds = ((long)time.B << 32) | (uint)time.A;
            return (time.C - JulianEpoch) * TimeSpan.SecondsPerDay + nanoseconds / 1e9;
        }
    }
}
