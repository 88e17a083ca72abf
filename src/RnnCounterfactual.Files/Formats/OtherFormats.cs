namespace RnnCounterfactual.Files.Formats;

/// <summary>Formats that are known, and that no well-kept library for .NET reads.</summary>
internal static class OtherFormats
{
    private static ReadOnlySpan<byte> SasMagic => [0xC2, 0xEA, 0x81, 0x60, 0xB3, 0x14, 0x11, 0xCF];

    /// <summary>Names such a format, and gives the line that converts it.</summary>
    public static void Refuse(ReadOnlySpan<byte> content, string name)
    {
        const int SasMagicAt = 12;
        if (content.StartsWith("HEADER RECORD*******LIB"u8))
            throw InR(name, "a SAS transport file", "haven::read_xpt");
        if (content.Length > SasMagicAt && content[SasMagicAt..].StartsWith(SasMagic))
            throw InR(name, "a SAS data set", "haven::read_sas");
        if (content.StartsWith("FEA1"u8))
            throw InR(name, "a Feather file of version 1", "arrow::read_feather");
    }

    public static InputException OpenDocument(string name) =>
        InR(name, "an OpenDocument spreadsheet", "readODS::read_ods");

    // The line leaves the file's name to the user, since no quoting is safe for every name.
    private static InputException InR(string name, string format, string reader) =>
        new($"'{name}' is {format}, which cannot be read. Convert it in R: saveRDS({reader}(file), \"data.rds\")");
}
