using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Serialization;
using RnnCounterfactual.Neural.Episodes;
using RnnCounterfactual.Neural.Layers;

namespace RnnCounterfactual.Neural.Models;

/// <summary>
/// The model file: "RNNCFMDL", the format and the header's length as little-endian 32-bit integers, a JSON header, each
/// member's weights as little-endian 32-bit floats, and a SHA-256 of all that comes before.
/// </summary>
internal static class ModelFile
{
    // The second format adds the scale layers to the header, and adjusts for covariates. Each later one has its own
    // repertoire.
    private const int FirstFormat = 1;
    private const int Format = 4;
    private const int Prefix = 16;
    private const long MostBytes = 1L << 30;
    private const string Scaling = "episode-residuals";

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.KebabCaseLower,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false) },
    };

    private static ReadOnlySpan<byte> Magic => "RNNCFMDL"u8;

    /// <summary>The embedded weights learned on simulated panels, if they have this shape.</summary>
    public static RecurrentModel? Pretrained(RecurrentEstimator settings)
    {
        using Stream? stream = typeof(ModelFile).Assembly.GetManifestResourceStream(settings.Name + ".rnncf");
        if (stream is null)
            return null;
        byte[] bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        RecurrentModel model = Parse(bytes, settings.Name);
        bool hasThisShape =
            model.Settings.Repertoire == settings.Repertoire
            && model.Settings.HiddenUnits == settings.HiddenUnits
            && model.Settings.Activation == settings.Activation;
        return hasThisShape ? model : null;
    }

    public static void Write(RecurrentModel model, string path)
    {
        RecurrentEstimator settings = model.Settings with { Device = ComputeDevice.Cpu };
        JsonElement stored = JsonSerializer.SerializeToElement(settings, settings.GetType(), Json);
        byte[] header = JsonSerializer.SerializeToUtf8Bytes(
            new Header(model.Name, Scaling, model.Members.Length, stored, model.ScaleWeights),
            Json
        );
        float[] weights = [.. model.Members.SelectMany(member => member)];
        byte[] body =
        [
            .. Magic,
            .. BitConverter.GetBytes(FormatOf(model)),
            .. BitConverter.GetBytes(header.Length),
            .. header,
            .. MemoryMarshal.AsBytes<float>(weights),
        ];
        string partial = $"{path}.{Environment.ProcessId}.partial";
        try
        {
            File.WriteAllBytes(partial, [.. body, .. SHA256.HashData(body)]);
            File.Move(partial, path, overwrite: true);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            if (File.Exists(partial))
                File.Delete(partial);

            // .NET reports a limit on the size of files as a bad argument.
            string cause =
                e is ArgumentOutOfRangeException
                    ? "the file would be larger than this system allows. Raise the limit that 'ulimit -f' shows."
                    : e.Message;
            throw new InputException($"Cannot write the model to '{path}': {cause}", e);
        }
    }

    public static bool IsModel(string path)
    {
        using FileStream file = File.OpenRead(path);
        Span<byte> start = stackalloc byte[Magic.Length];
        return start[..file.Read(start)].SequenceEqual(Magic[..(int)Math.Min(file.Length, Magic.Length)]);
    }

    public static RecurrentModel Read(string path)
    {
        InputException.Unless(File.Exists(path), $"There is no model file '{path}'.");
        InputException.Unless(
            new FileInfo(path).Length <= MostBytes,
            $"'{path}' is larger than 1 GB, and so is not an rnncf model."
        );
        return Parse(File.ReadAllBytes(path), path);
    }

    /// <summary>A model that was read from an earlier format is written in that format again.</summary>
    private static int FormatOf(RecurrentModel model) => model.Adjusts ? model.Settings.Repertoire.Format : FirstFormat;

    private static RecurrentModel Parse(byte[] bytes, string name)
    {
        InputException.Unless(
            bytes.AsSpan().StartsWith(Magic),
            $"'{name}' is not an rnncf model. Make one with 'rnncf train'."
        );
        string damaged = $"The model '{name}' is cut short or damaged. Copy it again, or train it again.";
        InputException.Unless(bytes.Length >= Prefix + SHA256.HashSizeInBytes, damaged);
        int format = BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(8));
        int length = BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(12));
        InputException.Unless(
            format <= Format,
            $"The model '{name}' has format {format}, which is newer than the format {Format} that this "
                + "release reads. Update RnnCounterfactual."
        );
        ReadOnlySpan<byte> body = bytes.AsSpan(..^SHA256.HashSizeInBytes);
        bool isIntact = bytes.AsSpan().EndsWith(SHA256.HashData(body));
        InputException.Unless(
            format >= FirstFormat && isIntact && length >= 0 && length <= body.Length - Prefix,
            damaged
        );
        try
        {
            Header? header = JsonSerializer.Deserialize<Header>(body.Slice(Prefix, length), Json);
            RecurrentEstimator? settings = header?.Method switch
            {
                "encoder-decoder" => header.Settings.Deserialize<EncoderDecoder>(Json),
                "lstm" => header.Settings.Deserialize<Lstm>(Json),
                _ => null,
            };
            InputException.Unless(header is { Scaling: Scaling, Members: > 0 } && settings is not null, damaged);
            Setting.Check(settings);
            settings = settings with { Repertoire = Repertoire.Of(format) };
            float[] weights = MemoryMarshal.Cast<byte, float>(body[(Prefix + length)..]).ToArray();
            int size = settings.Network().Size;
            InputException.Unless(
                weights.Length == (long)header.Members * size && weights.All(float.IsFinite),
                damaged
            );
            bool IsLayer(double[]? layer) => layer?.Length == ScaleLayer.Size(settings);
            InputException.Unless(
                header.Scales is null || (header.Scales.Length == header.Members && header.Scales.All(IsLayer)),
                damaged
            );
            return new RecurrentModel(settings, [.. weights.Chunk(size)])
            {
                Seed = settings.Seed,
                Impute = settings.Impute,
                Adjusts = format > FirstFormat,
                ScaleWeights = header.Scales,
            };
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException)
        {
            throw new InputException(damaged, e);
        }
    }

    private sealed record Header(string Method, string Scaling, int Members, JsonElement Settings, double[][]? Scales);
}
