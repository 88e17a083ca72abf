using System.Globalization;
using System.Text;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Formats;
using RnnCounterfactual.Files.Values;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Tests;

/// <summary>The shortcuts for large files give what the plain way gives.</summary>
public class LargeFileTests
{
    private static string Split(string text, int stretchLength)
    {
        try
        {
            var rows = new TextRows(Encoding.UTF8.GetBytes(text), (byte)',', "f", stretchLength);
            return string.Join(
                '\n',
                Vec.Of(rows.Count, row => $"{rows.Line(row)}: {string.Join('|', rows.Cells(row))}")
            );
        }
        catch (InputException e)
        {
            return e.Message;
        }
    }

    /// <summary>Stretches of under sixteen bytes are also read byte by byte.</summary>
    [Fact]
    public void WhereAFileIsCutChangesNoRowAndNoMessage()
    {
        string[] pieces =
        [
            "a",
            "12",
            ",",
            ",",
            "\n",
            "\n",
            "\r\n",
            "\r",
            " ",
            "\"x,\ny\"",
            "\"\"",
            "é",
            ",\"p\nq\",",
            "\"",
        ];
        var random = new Random(1);
        for (int trial = 0; trial < 2000; trial++)
        {
            string text = string.Concat(random.GetItems(pieces[..^(trial % 3 * 3)], 60));
            Assert.Equal(Split(text, text.Length * 2), Split(text, 1 + trial % 12));
        }
    }

    [Fact]
    public void PlainNumbersAreReadToTheBit()
    {
        var random = new Random(2);
        string[] odd = ["", "-", ".", "-.", "1.", ".5", "1.2.3", "+4", "1e3", "1e999", "--1", "999999999999999", "0x1"];
        string Drawn(int k) => ((random.NextDouble() - 0.5) * Math.Pow(10, k % 13)).ToString($"F{k % 17}", null);
        foreach (string text in odd.Concat(Vec.Of(20_000, Drawn)))
        {
            bool isNumber = double.TryParse(text, NumberText.Plain, CultureInfo.InvariantCulture, out double value);
            Assert.Equal(
                isNumber && double.IsFinite(value) ? value : double.NaN,
                PlainNumber.Parse(Encoding.UTF8.GetBytes(text))
            );
        }
    }

    [Fact]
    public void ALongTableIsWrittenInOrder()
    {
        Table table = Table.Of("t", "label,whole,real", Vec.Range(10_000), k => [$"u{k}", k, k / 7.0]);
        Sheet read = SheetReader.Read(Encoding.UTF8.GetBytes(table.ToCsv()), "t", new FileFormat());
        Assert.Equal(table.Texts("label"), read.Texts("label"));
        Assert.Equal(table.Numbers("real"), read.Numbers("real"));
    }

    [Fact]
    public void AFrameThatIsCutShortIsRefused()
    {
        byte[] frame =
        [
            .. "RNNCF frame 1\0"u8,
            .. BitConverter.GetBytes(1),
            .. BitConverter.GetBytes(1),
            .. "y\0"u8,
            .. BitConverter.GetBytes(-1),
            .. BitConverter.GetBytes(0.1),
        ];
        Assert.Equal([0.1], SheetReader.Read(frame, "f", new FileFormat()).Numbers("y"));
        for (int length = 14; length < frame.Length; length++)
            Assert.Throws<InputException>(() => SheetReader.Read(frame[..length], "f", new FileFormat()));
    }
}
