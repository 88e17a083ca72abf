using System.Collections;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace RnnCounterfactual.Cli.Shell;

/// <summary>The fields of a JSON object, in order.</summary>
internal sealed class JsonFields : OrderedDictionary<string, object?>
{
    public JsonFields() { }

    public JsonFields(IEnumerable<KeyValuePair<string, object?>> fields)
        : base(fields) { }
}

/// <summary>
/// Writes JSON from plain values, lists, tables and name-value pairs. A number that is not finite becomes null.
/// </summary>
internal static class JsonText
{
    public static byte[] Of(JsonFields fields)
    {
        var options = new JsonWriterOptions
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        using var stream = new MemoryStream();
        using (var writer = new Utf8JsonWriter(stream, options))
            Write(writer, fields);
        stream.WriteByte((byte)'\n');
        return stream.ToArray();
    }

    private static void Write(Utf8JsonWriter writer, object? value)
    {
        switch (value)
        {
            case string text:
                writer.WriteStringValue(text);
                break;
            case bool flag:
                writer.WriteBooleanValue(flag);
                break;
            case int whole:
                writer.WriteNumberValue(whole);
                break;
            case double number when double.IsFinite(number):
                writer.WriteNumberValue(number);
                break;
            case Table table:
                Write(writer, table.Rows.Select(row => new JsonFields(table.Columns.Zip(row, KeyValuePair.Create))));
                break;
            case JsonFields fields:
                writer.WriteStartObject();
                foreach (var (name, field) in fields)
                {
                    writer.WritePropertyName(name);
                    Write(writer, field);
                }
                writer.WriteEndObject();
                break;
            case IEnumerable items:
                writer.WriteStartArray();
                foreach (object? item in items)
                    Write(writer, item);
                writer.WriteEndArray();
                break;
            default:
                writer.WriteNullValue();
                break;
        }
    }
}
