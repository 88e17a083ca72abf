using System.Buffers.Binary;
using System.Text;

namespace RnnCounterfactual;

/// <summary>
/// TorchSharp's Linux library asks for GLIBCXX_3.4.32 (GCC 13) on behalf of one marker symbol that no relocation uses. Pointing
/// that requirement at GLIBCXX_3.4 lets it load on an older libstdc++, and changes no code.
/// </summary>
internal static class ElfVersionPatch
{
    private const int VersionNeedsSection = 0x6ffffffe;

    /// <summary>Patches a 64-bit little-endian ELF image in place. False if it has no such requirement.</summary>
    public static bool Apply(byte[] image)
    {
        if (!image.AsSpan().StartsWith<byte>([0x7f, (byte)'E', (byte)'L', (byte)'F', 2, 1]))
            return false;
        int Word(int at) => BinaryPrimitives.ReadInt32LittleEndian(image.AsSpan(at));
        int Half(int at) => BinaryPrimitives.ReadUInt16LittleEndian(image.AsSpan(at));
        int Section(int index) => Word(0x28) + index * Half(0x3A);

        Dictionary<string, int> versions = [];
        foreach (int section in Enumerable.Range(0, Half(0x3C)).Select(Section).Where(s => Word(s + 4) == VersionNeedsSection))
        {
            int names = Word(Section(Word(section + 0x28)) + 0x18);
            for (int need = Word(section + 0x18), n = 0; n < Word(section + 0x2C); n++, need += Word(need + 12))
            {
                for (int version = need + Word(need + 8), v = 0; v < Half(need + 2); v++, version += Word(version + 12))
                {
                    Span<byte> name = image.AsSpan(names + Word(version + 8));
                    versions[Encoding.ASCII.GetString(name[..name.IndexOf((byte)0)])] = version;
                }
            }
        }
        if (!versions.TryGetValue("GLIBCXX_3.4.32", out int recent) || !versions.TryGetValue("GLIBCXX_3.4", out int old))
            return false;
        // vna_hash, then vna_name.
        Array.Copy(image, old, image, recent, 4);
        Array.Copy(image, old + 8, image, recent + 8, 4);
        return true;
    }
}
