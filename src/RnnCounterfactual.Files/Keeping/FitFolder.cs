using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace RnnCounterfactual.Files.Keeping;

/// <summary>A fit's numbers, and any text that goes with them.</summary>
internal sealed record FitOutcome(double[] Numbers, string[] Notes)
{
    /// <summary>Further numbers, by name.</summary>
    public Dictionary<string, double[]> Parts { get; init; } = [];

    /// <summary>The name of the inference behind any intervals.</summary>
    public string? Procedure { get; init; }
}

/// <summary>A folder with a file for each finished fit, named for its key.</summary>
internal sealed class FitFolder(string folder)
{
    // Format 2 adds the parts and the procedure. A fit that has neither is written in format 1.
    private const int Format = 2;

    // Half of a SHA-256 is more than enough for names, and the file holds the whole key.
    private const int NameLength = 32;

    private static readonly JsonSerializerOptions Json = new(JsonSerializerOptions.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    /// <summary>A kept outcome. A damaged file counts as absent, and its fit is run again.</summary>
    public FitOutcome? Load(string key)
    {
        string path = PathOf(key);
        if (!File.Exists(path))
            return null;
        try
        {
            Kept? kept = JsonSerializer.Deserialize<Kept>(File.ReadAllBytes(path), Json);
            if (kept is not { Format: >= 1 and <= Format, Numbers: not null, Notes: not null } || kept.Key != key)
                return null;
            return new FitOutcome(Parsed(kept.Numbers), kept.Notes)
            {
                Parts = kept.Parts?.ToDictionary(part => part.Key, part => Parsed(part.Value)) ?? [],
                Procedure = kept.Procedure,
            };
        }
        catch (Exception e) when (e is JsonException or FormatException or ArgumentNullException)
        {
            return null;
        }
    }

    public void Save(string key, FitOutcome outcome)
    {
        var kept = new Kept(1, key, Spelled(outcome.Numbers), outcome.Notes);
        if (outcome.Parts.Count > 0 || outcome.Procedure is not null)
        {
            var parts = outcome.Parts.ToDictionary(part => part.Key, part => Spelled(part.Value));
            kept = kept with { Format = Format, Parts = parts, Procedure = outcome.Procedure };
        }
        byte[] content = JsonSerializer.SerializeToUtf8Bytes(kept, Json);
        string partial = $"{PathOf(key)}.{Guid.NewGuid():N}.partial";
        try
        {
            Directory.CreateDirectory(folder);
            File.WriteAllBytes(partial, content);
            File.Move(partial, PathOf(key), overwrite: true);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"Cannot keep finished fits in '{folder}': {e.Message}", e);
        }
    }

    private static double[] Parsed(string[] numbers) =>
        Array.ConvertAll(numbers, number => double.Parse(number, CultureInfo.InvariantCulture));

    private static string[] Spelled(double[] numbers) =>
        Array.ConvertAll(numbers, number => number.ToString("R", CultureInfo.InvariantCulture));

    private string PathOf(string key)
    {
        string hash = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(key)));
        return Path.Combine(folder, hash[..NameLength] + ".json");
    }

    /// <summary>Numbers are kept as text, since JSON has none for NaN or infinity.</summary>
    private sealed record Kept(int Format, string Key, string[] Numbers, string[] Notes)
    {
        public Dictionary<string, string[]>? Parts { get; init; }

        public string? Procedure { get; init; }
    }
}
