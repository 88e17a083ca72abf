using System.Buffers.Binary;
using System.Text;

namespace RnnCounterfactual.Neural.Native;

/// <summary>
/// TorchSharp's Linux library asks for GLIBCXX_3.4.32 (GCC 13) on behalf of one marker symbol that no relocation uses.
/// Pointing that requirement at GLIBCXX_3.4 lets it load on an older libstdc++, and changes no code.
/// </summary>
internal static class ElfVersionPatch
{
    private const int VersionNeedsSection = 0x6ffffffe;

    // Offsets of fields, under the names that the ELF specification gives them: in the file's header, in a section's
    // header, in an entry for a needed file, and in one for a needed version.
    private const int EShoff = 0x28;
    private const int EShentsize = 0x3A;
    private const int EShnum = 0x3C;
    private const int ShType = 4;
    private const int ShOffset = 0x18;
    private const int ShLink = 0x28;
    private const int ShInfo = 0x2C;
    private const int VnCnt = 2;
    private const int VnAux = 8;
    private const int VnNext = 12;
    private const int VnaHash = 0;
    private const int VnaName = 8;
    private const int VnaNext = 12;

    /// <summary>Patches a 64-bit little-endian ELF image in place. False if it has no such requirement.</summary>
    public static bool Apply(byte[] image)
    {
        if (!image.AsSpan().StartsWith<byte>([0x7f, (byte)'E', (byte)'L', (byte)'F', 2, 1]))
            return false;
        int Word(int at) => BinaryPrimitives.ReadInt32LittleEndian(image.AsSpan(at));
        int Half(int at) => BinaryPrimitives.ReadUInt16LittleEndian(image.AsSpan(at));
        int Section(int index) => Word(EShoff) + index * Half(EShentsize);

        Dictionary<string, int> versions = [];
        IEnumerable<int> sections = Enumerable.Range(0, Half(EShnum)).Select(Section);
        foreach (int section in sections.Where(section => Word(section + ShType) == VersionNeedsSection))
        {
            int names = Word(Section(Word(section + ShLink)) + ShOffset);
            int file = Word(section + ShOffset);
            for (int f = 0; f < Word(section + ShInfo); f++)
            {
                int version = file + Word(file + VnAux);
                for (int v = 0; v < Half(file + VnCnt); v++)
                {
                    Span<byte> name = image.AsSpan(names + Word(version + VnaName));
                    versions[Encoding.ASCII.GetString(name[..name.IndexOf((byte)0)])] = version;
                    version += Word(version + VnaNext);
                }
                file += Word(file + VnNext);
            }
        }
        if (
            !versions.TryGetValue("GLIBCXX_3.4.32", out int recent) || !versions.TryGetValue("GLIBCXX_3.4", out int old)
        )
            return false;
        Array.Copy(image, old + VnaHash, image, recent + VnaHash, sizeof(int));
        Array.Copy(image, old + VnaName, image, recent + VnaName, sizeof(int));
        return true;
    }
}
