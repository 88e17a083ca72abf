using System.Security.Cryptography;

namespace RnnCounterfactual.Studies.Running;

/// <summary>Fetches a small file of known content into a cache. Nothing is kept unless its checksum is right.</summary>
internal static class Download
{
    private const int MostBytes = 16 << 20;

    public static bool Matches(byte[] content, string sha256) =>
        Convert.ToHexStringLower(SHA256.HashData(content)) == sha256;

    /// <exception cref="InputException">The file is not cached, and could not be fetched whole.</exception>
    public static byte[] Cached(Uri address, string sha256, string path, CancellationToken cancellation)
    {
        byte[]? kept = File.Exists(path) ? File.ReadAllBytes(path) : null;
        if (kept is not null && Matches(kept, sha256))
            return kept;
        byte[] content;
        try
        {
            using var client = new HttpClient
            {
                Timeout = TimeSpan.FromSeconds(60),
                MaxResponseContentBufferSize = MostBytes,
            };
            content = client.GetByteArrayAsync(address, cancellation).GetAwaiter().GetResult();
        }
        catch (Exception e)
            when (e is HttpRequestException or IOException
                || (e is TaskCanceledException && !cancellation.IsCancellationRequested)
            )
        {
            throw new InputException($"Could not download {address}: {e.GetBaseException().Message.TrimEnd('.')}.", e);
        }
        InputException.Unless(
            Matches(content, sha256),
            $"The download of {address} has the wrong SHA-256 checksum, and was discarded."
        );
        string partial = $"{path}.{Guid.NewGuid():N}.partial";
        File.WriteAllBytes(partial, content);
        File.Move(partial, path, overwrite: true);
        return content;
    }
}
