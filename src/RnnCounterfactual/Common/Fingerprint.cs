using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;

namespace RnnCounterfactual.Common;

/// <summary>A SHA-256 of the texts and numbers that are added to it.</summary>
internal sealed class Fingerprint : IDisposable
{
    private readonly IncrementalHash hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);

    public void Add(IEnumerable<string> texts) => hash.AppendData(Encoding.UTF8.GetBytes(string.Join('\0', texts)));

    /// <summary>NaN has many bit patterns, and all count as one.</summary>
    public void Add(double[] values) =>
        AddBits<double>(Array.ConvertAll(values, value => double.IsNaN(value) ? double.MaxValue : value));

    public void AddBits<T>(ReadOnlySpan<T> values)
        where T : unmanaged => hash.AppendData(MemoryMarshal.AsBytes(values));

    public override string ToString() => Convert.ToHexStringLower(hash.GetCurrentHash());

    public void Dispose() => hash.Dispose();
}
