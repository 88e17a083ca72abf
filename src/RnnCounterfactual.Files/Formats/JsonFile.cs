using System.Buffers;
using System.Text.Json;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>Reads JSON records: an array of objects, or one object to a line.</summary>
internal static class JsonFile
{
    private static readonly Unreadable Nested = new(
        "the cell holds a list or a record. Give it a column for each part."
    );

    public static bool Recognises(ReadOnlySpan<byte> content)
    {
        ReadOnlySpan<byte> start = Trimmed(content);
        start = start is [(byte)'[', .. var inner] ? Trimmed(inner) : start;
        return start is [(byte)'{', .. var fields] && Trimmed(fields) is [(byte)'"', ..];
    }

    public static Sheet Read(byte[] bytes, string name)
    {
        OrderedDictionary<string, List<object?>> columns = [];
        int rows = 0;
        void Add(JsonElement record)
        {
            foreach (JsonProperty field in record.EnumerateObject())
            {
                if (!columns.TryGetValue(field.Name, out List<object?>? cells))
                    columns[field.Name] = cells = [];
                Limits.CheckTable(name, rows + 1, columns.Count);
                InputException.Unless(
                    cells.Count <= rows,
                    $"Record {rows + 1} of '{name}' has the field '{field.Name}' twice."
                );
                cells.AddRange(new object?[rows - cells.Count]);
                cells.Add(Cell(field.Value));
            }
            rows++;
        }

        try
        {
            var reader = new Utf8JsonReader(
                Standard(Trimmed(bytes)),
                new JsonReaderOptions { AllowMultipleValues = true }
            );
            while (reader.Read())
            {
                if (reader.TokenType is not (JsonTokenType.StartArray or JsonTokenType.EndArray))
                    Add(JsonElement.ParseValue(ref reader));
            }
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException)
        {
            throw new InputException(
                $"'{name}' is not valid as JSON records, after {Wording.Count(rows, "record")}: {e.Message}",
                e
            );
        }
        InputException.Unless(
            rows > 1 || !columns.Values.Any(cells => cells[0] is Unreadable),
            $"'{name}' is JSON, but not a record for each row. In pandas, write it with to_json(orient=\"records\")."
        );
        object?[][] filled = [.. columns.Values.Select(cells => Vec.Of(rows, cells.ElementAtOrDefault))];
        return Sheet.OfColumns(name, [.. columns.Keys], filled, rows) with { Description = "JSON records" };
    }

    private static ReadOnlySpan<byte> Trimmed(ReadOnlySpan<byte> text) =>
        (text.StartsWith("\uFEFF"u8) ? text["\uFEFF"u8.Length..] : text).TrimStart(" \t\r\n"u8);

    /// <summary>
    /// Python writes NaN and Infinity, which JSON lacks. They become null, and a number too large for a double.
    /// </summary>
    private static ReadOnlySpan<byte> Standard(ReadOnlySpan<byte> text)
    {
        if (text.IndexOf("NaN"u8) < 0 && text.IndexOf("Infinity"u8) < 0)
            return text;

        var standard = new ArrayBufferWriter<byte>(text.Length);
        while (text.IndexOfAny("\"NI"u8) is >= 0 and var next)
        {
            standard.Write(text[..next]);
            text = text[next..];
            if (text.StartsWith("NaN"u8))
            {
                standard.Write("null"u8);
                text = text["NaN".Length..];
            }
            else if (text.StartsWith("Infinity"u8))
            {
                standard.Write("1e999"u8);
                text = text["Infinity".Length..];
            }
            else
            {
                int length = text[0] == '"' ? QuotedLength(text) : 1;
                standard.Write(text[..length]);
                text = text[length..];
            }
        }
        standard.Write(text);
        return standard.WrittenSpan;
    }

    /// <summary>The length of the string that a text starts with, both quotes included.</summary>
    private static int QuotedLength(ReadOnlySpan<byte> text)
    {
        int end = 1;
        while (end < text.Length && text[end] != '"')
            end += text[end] == '\\' ? 2 : 1;
        return Math.Min(end + 1, text.Length);
    }

    private static object? Cell(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.String => value.GetString(),
            JsonValueKind.Number => value.TryGetInt64(out long whole) ? whole : Sheet.FromDigits(value.GetRawText()),
            JsonValueKind.True or JsonValueKind.False => value.GetBoolean(),
            JsonValueKind.Null => null,
            _ => Nested,
        };
}
