using Parquet;
using Parquet.Serialization;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>Reads the flat columns of a Parquet file.</summary>
internal static class ParquetFile
{
    public static Sheet Read(byte[] bytes, string name)
    {
        try
        {
            return Task.Run(() => ReadAsync(bytes, name)).GetAwaiter().GetResult();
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

    private static async Task<Sheet> ReadAsync(byte[] bytes, string name)
    {
        string[] headers;
        await using (ParquetReader reader = await ParquetReader.CreateAsync(new MemoryStream(bytes)))
        {
            headers = [.. reader.Schema.Fields.OfType<Parquet.Schema.DataField>().Select(f => f.Name)];
            var groups = reader.Metadata!.RowGroups;
            Limits.CheckTable(name, groups.Sum(g => g.NumRows), reader.Schema.GetDataFields().Length);
            var chunks = groups.SelectMany(group => group.Columns).Select(column => column.MetaData).ToArray();
            Limits.CheckTable(name, chunks.Sum(chunk => chunk?.NumValues ?? 0), 1);
            Limits.CheckExpansion(name, bytes.Length, chunks.Sum(chunk => chunk?.TotalUncompressedSize ?? 0));
        }
        var table = await ParquetSerializer.DeserializeUntypedAsync(new MemoryStream(bytes));
        SheetRow Row(int r) =>
            new(r + 1, Array.ConvertAll(headers, header => Sheet.Clean(table.Data[r].GetValueOrDefault(header))));
        return new Sheet(name, headers, [.. Vec.Of(table.Data.Count, Row)]) { Description = "Parquet" };
    }
}
