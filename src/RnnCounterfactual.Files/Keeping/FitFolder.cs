using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace RnnCounterfactual.Files.Keeping;

/// <summary>A fit's numbers, and any text that goes with them.</summary>
internal sealed record FitOutcome(double[] Numbers, string[] Notes);

/// <summary>A folder with a file for each finished fit, named for its key.</summary>
internal sealed class FitFolder(string folder)
{
    private const int Format = 1;

    // Half of a SHA-256 is more than enough for names, and the file holds the whole key.
    private const int NameLength = 32;

    /// <summary>A kept outcome. A damaged file counts as absent, and its fit is run again.</summary>
    public FitOutcome? Load(string key)
    {
        string path = PathOf(key);
        if (!File.Exists(path))
            return null;
        try
        {
            Kept? kept = JsonSerializer.Deserialize<Kept>(File.ReadAllBytes(path), JsonSerializerOptions.Web);
            if (kept is not { Format: Format, Numbers: not null, Notes: not null } || kept.Key != key)
                return null;
            double[] numbers = Array.ConvertAll(kept.Numbers, number =>
                double.Parse(number, CultureInfo.InvariantCulture)
            );
            return new FitOutcome(numbers, kept.Notes);
        }
        catch (Exception e) when (e is JsonException or FormatException or ArgumentNullException)
        {
            return null;
        }
    }

    public void Save(string key, FitOutcome outcome)
    {
        string[] numbers = Array.ConvertAll(outcome.Numbers, number =>
            number.ToString("R", CultureInfo.InvariantCulture)
        );
        byte[] content = JsonSerializer.SerializeToUtf8Bytes(
            new Kept(Format, key, numbers, outcome.Notes),
            JsonSerializerOptions.Web
        );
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

    private string PathOf(string key)
    {
        string hash = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(key)));
        return Path.Combine(folder, hash[..NameLength] + ".json");
    }

    /// <summary>Numbers are kept as text, since JSON has none for NaN or infinity.</summary>
    private sealed record Kept(int Format, string Key, string[] Numbers, string[] Notes);
}
