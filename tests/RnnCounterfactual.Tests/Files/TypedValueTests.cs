using System.Globalization;
using System.Numerics;
using Apache.Arrow;
using Apache.Arrow.Ipc;
using Apache.Arrow.Types;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Tests;

/// <summary>Dates, decimals and long identifiers, as JSON, Arrow and Parquet keep them.</summary>
public sealed class TypedValueTests : IDisposable
{
    private const long NewYear = 1_704_067_200;
    private const long Day = 86_400;

    private static readonly PanelColumns Columns = new("unit", "time", "y");

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory, InlineData(1), InlineData(1000), InlineData(1_000_000), InlineData(1_000_000_000)]
    public void CountsFrom1970AreDates(long perSecond)
    {
        string Count(int day) => $"{(NewYear + day * Day) * perSecond}";
        string file = Records(Count, Count(2));
        PanelColumns[] ways =
        [
            Columns with
            {
                FirstTreated = "g",
            },
            Columns with
            {
                TreatedUnits = ["a"],
                From = "2024-01-03",
            },
            Columns with
            {
                TreatedUnits = ["a"],
                From = Count(2),
            },
        ];
        foreach (Panel panel in ways.Select(columns => PanelFile.Read(file, columns)))
        {
            Assert.Equal("2024-01-01", panel.Periods[0].Label);
            Assert.Equal([2, 4], Vec.Of(2, panel.Adoption));
            Check.Warns(panel.Warnings, "from 1970");
        }
    }

    [Fact]
    public void AnAdoptionInMillisecondsIsReadAmongOtherLabels()
    {
        PanelColumns columns = Columns with { FirstTreated = "g" };
        string adoption = $"{NewYear * 1000}";
        Assert.Equal(2, PanelFile.Read(Records(year => $"{2022 + year}", adoption), columns).Adoption(0));
        Assert.Equal(2, PanelFile.Read(Records(year => $"\"{2022 + year}-01-01\"", adoption), columns).Adoption(0));
    }

    [Fact]
    public void CountsOfLocalMidnightsAreDays()
    {
        static string InBerlin(int day) => $"{(NewYear + day * Day - 3600) * 1000}";
        Panel panel = PanelFile.Read(Records(InBerlin, InBerlin(2)), Columns with { FirstTreated = "g" });
        Assert.Equal("2024-01-03", panel.Periods[panel.Adoption(0)].Label);
    }

    [Fact]
    public void PythonsNaNIsAGapAndItsInfinityIsNever()
    {
        const string Lines = """
            {"unit": "NaN \" Infinity", "time": 1, "y": NaN, "g": Infinity, "unused": -Infinity}
            {"unit": "NaN \" Infinity", "time": 2, "y": 3, "g": Infinity, "unused": [NaN]}
            """;
        Panel panel = PanelFile.Read(scratch.Write("rows.json", Lines), Columns with { FirstTreated = "g" });
        Assert.Equal(["NaN \" Infinity"], panel.Units);
        Assert.Equal([double.NaN, 3], panel.Grid.Outcomes.Data);
        Assert.Equal(2, panel.Adoption(0));

        ToolRun run = scratch.Try(
            "estimate",
            scratch["rows.json"],
            "--unit unit --time time --outcome g --first-treated y"
        );
        Assert.Equal(2, run.Code);
        Assert.Contains("infinite", run.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("json", 20), InlineData("json", 40), InlineData("arrow", 20), InlineData("arrow", 38)]
    [InlineData("parquet", 20), InlineData("parquet", 38)]
    public void LongIdentifiersKeepEveryDigit(string format, int digits)
    {
        BigInteger[] ids = Vec.Of(2, k => BigInteger.Pow(10, digits - 1) + k);
        string[] labels = [.. ids.Select(id => id.ToString(CultureInfo.InvariantCulture))];
        string file =
            format == "json"
                ? scratch.Write("ids", string.Concat(labels.Select(id => $$"""{"unit": {{id}}, "time": 1, "y": 0}""")))
                : Write(format, Decimals(new Decimal128Type(38, 0), ids), Whole(1, 1), Whole(0, 0));
        Assert.Equal(labels, PanelFile.Read(file, Columns).Units);
    }

    [Fact]
    public void IdentifiersThatAreKeptAsDoublesAreWrittenOutOrDoubted()
    {
        Panel WithId(double id) =>
            PanelFile.Read(Write("arrow", new DoubleArray.Builder().Append(id).Build(), Whole(1), Whole(0)), Columns);
        Assert.Equal(["1234567890123456"], WithId(1234567890123456).Units);
        Check.Warns(WithId(8.9e19).Warnings, "may have merged");
    }

    [Theory]
    [InlineData("arrow", 32), InlineData("arrow", 64), InlineData("arrow", 128), InlineData("arrow", 256)]
    [InlineData("parquet", 128), InlineData("parquet", 256)]
    public void ADecimalOfAnyWidthIsANumber(string format, int bits)
    {
        FixedSizeBinaryType type = bits switch
        {
            32 => new Decimal32Type(9, 3),
            64 => new Decimal64Type(18, 3),
            128 => new Decimal128Type(38, 3),
            _ => new Decimal256Type(76, 3),
        };
        string file = Write(format, Whole(1, 1, 1), Whole(1, 2, 3), Decimals(type, 12_345, -7, 0));
        Assert.Equal([12.345, -0.007, 0], PanelFile.Read(file, Columns).Grid.Outcomes.Data);
    }

    [Fact]
    public void ADictionaryMayHoldAnyType()
    {
        DateTimeOffset first = DateTimeOffset.FromUnixTimeSeconds(NewYear);
        IArrowArray[] times =
        [
            new TimestampArray.Builder(TimeUnit.Nanosecond, "UTC").Append(first).Append(first.AddDays(1)).Build(),
            new TimestampArray.Builder(TimeUnit.Millisecond, "Europe/Berlin")
                .Append(first.AddHours(-1))
                .Append(first.AddHours(23))
                .Build(),
            new Date32Array.Builder().Append(first.Date).Append(first.Date.AddDays(1)).Build(),
        ];
        IArrowArray outcomes = Reversed(new DoubleArray.Builder().Append(0.5).Append(1.5).Build());
        foreach (IArrowArray days in times)
        {
            Panel panel = PanelFile.Read(Write("arrow", Reversed(Whole(7, 7)), Reversed(days), outcomes), Columns);
            Assert.Equal(["2024-01-01", "2024-01-02"], panel.Periods.Select(period => period.Label));
            Assert.Equal([0.5, 1.5], panel.Grid.Outcomes.Data);
        }
    }

    private static Int64Array Whole(params long[] values) => new Int64Array.Builder().AppendRange(values).Build();

    /// <summary>Two values as a dictionary, with the second in the first row.</summary>
    private static DictionaryArray Reversed(IArrowArray values) =>
        new(
            new DictionaryType(Int8Type.Default, values.Data.DataType, ordered: false),
            new Int8Array.Builder().Append(1).Append(0).Build(),
            values
        );

    private static IArrowArray Decimals(FixedSizeBinaryType type, params BigInteger[] digits)
    {
        byte[] bytes = new byte[digits.Length * type.ByteWidth];
        foreach (var (k, value) in digits.Index())
        {
            Span<byte> own = bytes.AsSpan(k * type.ByteWidth, type.ByteWidth);
            own.Fill(value < 0 ? byte.MaxValue : byte.MinValue);
            value.TryWriteBytes(own, out _);
        }
        ArrowBuffer values = new ArrowBuffer.Builder<byte>().Append(bytes).Build();
        return ArrowArrayFactory.BuildArray(new ArrayData(type, digits.Length, 0, 0, [ArrowBuffer.Empty, values]));
    }

    /// <summary>Units a and b in four periods, of which a adopts.</summary>
    private string Records(Func<int, string> time, string adoption)
    {
        IEnumerable<string> records =
            from unit in "ab"
            from period in Vec.Range(4)
            select $$"""{"unit":"{{unit}}","time":{{time(period)}},"y":1,"g":{{(unit == 'a' ? adoption : "null")}}}""";
        return scratch.Write("records.json", $"[{string.Join(',', records)}]");
    }

    private string Write(string format, params IArrowArray[] columns)
    {
        string[] names = ["unit", "time", "y"];
        var schema = new Schema(names.Zip(columns, (name, own) => new Field(name, own.Data.DataType, true)), null);
        var batch = new RecordBatch(schema, columns, columns[0].Length);
        string path = scratch["table"];
        if (format == "parquet")
        {
            using var settings = new ParquetSharp.Arrow.ArrowWriterPropertiesBuilder();
            using ParquetSharp.Arrow.ArrowWriterProperties withSchema = settings.StoreSchema().Build();
            using var parquet = new ParquetSharp.Arrow.FileWriter(path, schema, null, withSchema);
            parquet.WriteRecordBatch(batch.Clone());
            parquet.Close();
            return path;
        }
        using var arrow = new ArrowFileWriter(File.Create(path), schema);
        arrow.WriteRecordBatch(batch);
        arrow.WriteEnd();
        return path;
    }
}
