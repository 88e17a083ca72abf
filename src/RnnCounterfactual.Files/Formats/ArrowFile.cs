using System.Buffers;
using System.Numerics;
using Apache.Arrow;
using Apache.Arrow.Compression;
using Apache.Arrow.Ipc;
using Apache.Arrow.Memory;
using Apache.Arrow.Types;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;
using Array = System.Array;

namespace RnnCounterfactual.Files.Formats;

/// <summary>Reads an Arrow file, which Feather 2 is, or an Arrow stream.</summary>
internal static class ArrowFile
{
    private static ReadOnlySpan<byte> FileStart => "ARROW1"u8;

    public static bool Recognises(ReadOnlySpan<byte> start) =>
        start.StartsWith(FileStart) || start is [0xFF, 0xFF, 0xFF, 0xFF, ..];

    public static Sheet Read(byte[] bytes, string name)
    {
        try
        {
            return ReadTable(bytes, name);
        }
        catch (Exception e) when (e is not InputException)
        {
            throw new InputException(
                $"'{name}' is an Arrow or Feather file that is cut short or damaged ({e.Message}). Write it again.",
                e
            );
        }
    }

    private static Sheet ReadTable(byte[] bytes, string name)
    {
        var stream = new CheckedLengths(bytes);
        var memory = new LimitedMemory(name, bytes.Length);
        var codecs = new CompressionCodecFactory();
        using ArrowStreamReader reader = bytes.AsSpan().StartsWith(FileStart)
            ? new ArrowFileReader(stream, memory, codecs)
            : new ArrowStreamReader(stream, memory, codecs, leaveOpen: false);
        Field[] fields = [.. reader.Schema.FieldsList];
        List<CellColumn>[] columns = Array.ConvertAll(fields, _ => new List<CellColumn>());
        long rows = 0;
        while (reader.ReadNextRecordBatch() is { } batch)
        {
            using (batch)
            {
                rows += batch.Length;
                Limits.CheckTable(name, rows, fields.Length);
                Limits.CheckExpansion(name, bytes.Length, rows * fields.Length);
                foreach (var (k, field) in fields.Index())
                    columns[k].Add(ColumnOf(batch.Column(k), ArrowFields.ScaleOf(field)));
            }
        }
        return new Sheet(
            name,
            Array.ConvertAll(fields, field => field.Name),
            Array.ConvertAll(columns, Joined),
            Vec.Of((int)rows, row => row + 1)
        )
        {
            Description = "Arrow",
            Categories = ArrowFields.Categories(fields),
        };
    }

    /// <summary>The usual types of number are not boxed.</summary>
    public static CellColumn ColumnOf(IArrowArray array, DateScale? scale)
    {
        DoubleColumn Numbers(Func<int, double?> value) => new(Vec.Of(array.Length, row => value(row) ?? double.NaN));
        return array switch
        {
            DoubleArray numbers => Numbers(numbers.GetValue),
            Int32Array numbers => Numbers(row => numbers.GetValue(row)),
            Int64Array numbers when scale is null && numbers.All(Sheet.FitsDouble) => Numbers(row =>
                numbers.GetValue(row)
            ),
            _ => new ValueColumn(Array.ConvertAll(Vec.Of(array.Length, CellsOf(array, scale)), Sheet.Clean)),
        };
    }

    public static CellColumn Joined(List<CellColumn> batches) =>
        batches.TrueForAll(batch => batch is DoubleColumn)
            ? new DoubleColumn([.. batches.SelectMany(batch => batch.PlainNumbers('.'))])
            : new ValueColumn([.. batches.SelectMany(batch => Vec.Of(batch.Count, row => batch[row]))]);

    private static Func<int, object?> CellsOf(IArrowArray array, DateScale? scale)
    {
        Func<int, object?> valueOf = ValuesOf(array, scale);
        return row => array.IsNull(row) ? null : valueOf(row);
    }

    private static Func<int, object?> ValuesOf(IArrowArray array, DateScale? scale)
    {
        if (array is DictionaryArray coded)
        {
            Func<int, object?> levels = CellsOf(coded.Dictionary, scale);
            Func<int, object?> codes = ValuesOf(coded.Indices, null);
            return row => levels(Convert.ToInt32(codes(row), null));
        }
        var unsupported = new Unreadable(
            $"the column has Arrow's type {array.Data.DataType.Name}. Give it numbers, text or dates."
        );
        return row =>
            array switch
            {
                StringArray text => text.GetString(row),
                LargeStringArray text => text.GetString(row),
                StringViewArray text => text.GetString(row),
                BooleanArray flags => flags.GetValue(row),
                Date32Array days => DateScale.UnixDays.Cell(days.GetValue(row)!.Value),
                Date64Array days => DateScale.UnixDays.Cell(
                    days.GetValue(row)!.Value / (double)TimeSpan.MillisecondsPerDay
                ),
                TimestampArray times => scale!.Cell(
                    (times.GetTimestamp(row)!.Value - DateTimeOffset.UnixEpoch).TotalSeconds
                ),
                Int64Array counts => scale?.Cell(counts.GetValue(row)!.Value) ?? counts.GetValue(row),
                Int32Array numbers => numbers.GetValue(row),
                Int16Array numbers => numbers.GetValue(row),
                Int8Array numbers => numbers.GetValue(row),
                UInt64Array numbers => numbers.GetValue(row),
                UInt32Array numbers => numbers.GetValue(row),
                UInt16Array numbers => numbers.GetValue(row),
                UInt8Array numbers => numbers.GetValue(row),
                DoubleArray numbers => numbers.GetValue(row),
                FloatArray numbers => numbers.GetValue(row),
                HalfFloatArray numbers => (double)numbers.GetValue(row)!.Value,
                Decimal32Array numbers => Unscaled(numbers.GetBytes(row), numbers.Scale),
                Decimal64Array numbers => Unscaled(numbers.GetBytes(row), numbers.Scale),
                Decimal128Array numbers => Unscaled(numbers.GetBytes(row), numbers.Scale),
                Decimal256Array numbers => Unscaled(numbers.GetBytes(row), numbers.Scale),
                // Older writers store text as bytes, without saying that it is text.
                BinaryArray text => TextEncodings.Decode(text.GetBytes(row), null),
                LargeBinaryArray text => TextEncodings.Decode(text.GetBytes(row), null),
                BinaryViewArray text => TextEncodings.Decode(text.GetBytes(row), null),
                _ => unsupported,
            };
    }

    private static object Unscaled(ReadOnlySpan<byte> digits, int scale) =>
        Decimals.Cell(new BigInteger(digits), scale);

    /// <summary>The library reads a length in four bytes, and takes that much memory before it reads what follows.</summary>
    private sealed class CheckedLengths(byte[] bytes) : MemoryStream(bytes, writable: false)
    {
        public override int Read(Span<byte> buffer)
        {
            int count = base.Read(buffer);
            return buffer.Length == sizeof(int) && BitConverter.ToInt32(buffer) > Length
                ? throw new InvalidDataException("a part claims to be longer than the file")
                : count;
        }
    }

    /// <summary>A damaged file can claim buffers of any size.</summary>
    private sealed class LimitedMemory(string name, long fileSize) : MemoryAllocator
    {
        protected override IMemoryOwner<byte> AllocateInternal(int length, out int bytesAllocated)
        {
            Limits.CheckExpansion(name, fileSize, length);
            bytesAllocated = length;
            return Default.Value.Allocate(length);
        }
    }
}

/// <summary>What Arrow's schema says of a column, in Arrow files and in Parquet files that were written through it.</summary>
internal static class ArrowFields
{
    /// <summary>The columns that pandas has as categories, and R as factors.</summary>
    public static string[] Categories(IEnumerable<Field> fields) =>
        [.. fields.Where(field => field.DataType is DictionaryType).Select(field => field.Name)];

    /// <summary>The scale of a column of times, or of pandas' periods; null for any other.</summary>
    public static DateScale? ScaleOf(Field field)
    {
        IArrowType values = field.DataType is DictionaryType coded ? coded.ValueType : field.DataType;
        if (values is TimestampType time)
            return DateScale.UnixSeconds(time.Timezone);
        if (field.Metadata?.GetValueOrDefault("ARROW:extension:name") != "pandas.period")
            return null;
        using var about = System.Text.Json.JsonDocument.Parse(field.Metadata["ARROW:extension:metadata"]);
        return DateScale.Pandas(about.RootElement.GetProperty("freq").GetString() ?? "");
    }
}
