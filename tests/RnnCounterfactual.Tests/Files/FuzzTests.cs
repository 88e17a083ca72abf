using System.Globalization;
using System.Text;
using RnnCounterfactual.Files.Formats;

namespace RnnCounterfactual.Tests;

/// <summary>
/// Seeded mutations of good files. Each must end in a result or an InputException, without allocating much.
/// RNNCF_FUZZ_ROUNDS makes the run longer.
/// </summary>
public class FuzzTests
{
    // The files hold a few kilobytes. An xz or bzip2 decoder alone may take some tens of megabytes.
    private const long MostBytesAllocated = 512L << 20;

    private static readonly int Rounds = int.Parse(
        Environment.GetEnvironmentVariable("RNNCF_FUZZ_ROUNDS") ?? "300",
        CultureInfo.InvariantCulture
    );

    private static readonly string[] Splinters =
    [
        "\"",
        ",",
        ";",
        "\n",
        "\t",
        ".",
        "-",
        ":",
        "(",
        "%",
        "$",
        "0",
        "9999",
        "0001",
        "1e308",
        "99999999999",
        "Q",
        "W53",
        "FY",
        " 24:00",
        "+19:00",
        "é",
        "٣",
        "\0",
    ];

    public static TheoryData<string> Files => BinaryInputTests.Files;

    [Theory, MemberData(nameof(Files))]
    public void AnyFileEndsCleanly(string name)
    {
        byte[] packed = File.ReadAllBytes(Needs.Fixture("foreign/" + name));
        byte[][] starts = [packed, Packing.Unpacked(packed, name), Packing.Unpacked(packed, name)];
        PanelColumns[] columns =
        [
            new("region", "date", "sales") { Treated = "treated" },
            new("code", "quarter", "sales") { FirstTreated = "date" },
        ];
        int rounds = Path.GetExtension(name) is ".xlsx" or ".parquet" ? Rounds / 5 : Rounds;
        Run(rounds, rng =>
            TextInputTests.Read(Mutated(starts[rng.Below(starts.Length)], rng), columns[rng.Below(4) / 3])
        );
    }

    [Theory]
    [InlineData("panel.feather"), InlineData("panel.json"), InlineData("panel.jsonl"), InlineData("web-page.xls")]
    [InlineData("append.csv.xz"), InlineData("local-year.rds"), InlineData("unused-matrix-column.rds")]
    public void AnyFileOfTheRarerFormatsEndsCleanly(string name)
    {
        byte[] packed = File.ReadAllBytes(Needs.Fixture("cases/files/" + name));
        byte[][] starts = [packed, Packing.Unpacked(packed, name)];
        Run(Rounds, rng =>
            TextInputTests.Read(
                Mutated(starts[rng.Below(starts.Length)], rng),
                new("unit", "time", "y") { Treated = "d" }
            )
        );
    }

    [Fact]
    public void AnyPeriodsAndNumbersEndCleanly()
    {
        string[][] calendars = [.. PeriodTests.Calendars.Select(row => ((string)row[0]).Split('|'))];
        string[] numbers = ["1,234.5", "(€3,25)", "12.5 %", "1.020", "1e5", "7 p"];
        Run(10 * Rounds, rng =>
        {
            string[] labels = calendars[rng.Below(calendars.Length)];
            string Spoiled(string text) => rng.Below(8) > 0 ? text : Spliced(text, rng);
            string adoption = Spoiled(labels[2]);
            string number = numbers[rng.Below(numbers.Length)];
            string text =
                rng.Below(3) == 0
                    ? $"u\tg\t{string.Join('\t', labels.Select(Spoiled))}\na\t{adoption}\t1\t2\t3\t{Spoiled(number)}\n"
                    : "u\tt\ty\tg\n"
                        + string.Concat(
                            labels.Select(label => $"a\t{Spoiled(label)}\t{Spoiled(number)}\t{adoption}\n")
                        );
            TextInputTests.Read(
                Encoding.UTF8.GetBytes(text),
                new PanelColumns("u", "t", "y") { FirstTreated = "g", End = Spoiled(labels[3]) }
            );
        });
    }

    [Fact]
    public void AnyModelEndsCleanly()
    {
        using var scratch = new Scratch();
        byte[] model = File.ReadAllBytes(Needs.Fixture("format-1/model.rnncf"));
        Run(Rounds, rng =>
        {
            File.WriteAllBytes(scratch["model"], Mutated(model, rng));
            RecurrentModel.Load(scratch["model"]);
        });
    }

    private static void Run(int rounds, Action<Rng> read)
    {
        int refused = 0;
        for (int seed = 0; seed < rounds; seed++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception? fault = Record.Exception(() => read(new Rng(seed)));
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            Assert.True(fault is null or InputException, $"seed {seed}: {fault}");
            Assert.True(allocated < MostBytesAllocated, $"seed {seed} allocated {allocated} bytes");
            refused += fault is null ? 0 : 1;
        }
        Assert.True(refused > rounds / 10);
    }

    private static string Spliced(string text, Rng rng)
    {
        int start = rng.Below(text.Length + 1);
        int end = Math.Min(text.Length, start + rng.Below(5));
        return text[..start] + Splinters[rng.Below(Splinters.Length)] + text[end..];
    }

    private static byte[] Mutated(byte[] whole, Rng rng)
    {
        byte[] bytes = [.. whole];
        int place = rng.Below(bytes.Length - sizeof(int));
        switch (rng.Below(6))
        {
            case 0:
                return bytes[..place];
            case 1:
                return
                [
                    .. bytes[..place],
                    .. Encoding.UTF8.GetBytes(Splinters[rng.Below(Splinters.Length)]),
                    .. bytes[place..],
                ];
            case 2:
                return [.. bytes[..place], .. bytes[rng.Below(bytes.Length)..]];
            case 3:
                // A length that claims much, in either byte order.
                byte[][] lengths =
                [
                    [0x7F, 0xFF, 0xFF, 0x7F],
                    [0xFF, 0xFF, 0xFF, 0xFF],
                    [0x02, 0, 0, 0x02],
                    [0, 0, 0, 0],
                ];
                lengths[rng.Below(lengths.Length)].CopyTo(bytes, place);
                return bytes;
            default:
                for (int k = rng.Below(4); k >= 0; k--)
                    bytes[rng.Below(bytes.Length)] = (byte)rng.Below(256);
                return bytes;
        }
    }
}
