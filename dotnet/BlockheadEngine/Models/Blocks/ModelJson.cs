using System.Text.Json;
using Blockhead.Imaging;
using Blockhead.Models.Blocks.Fascicles;
using static Blockhead.Models.Blocks.JsonFields;

namespace Blockhead.Models.Blocks;

/// <summary>What <c>model.json</c> holds. The gain is there exactly when the background is tissue.</summary>
internal sealed record SavedBlocks(IReadOnlyList<Block> Blocks, Gain? Gain)
{
    public IReadOnlyList<Fascicle> Fascicles { get; init; } = [];
}

/// <summary>Reads and writes <c>model.json</c>. Numbers keep full precision, and equal fits give equal bytes.</summary>
internal static class ModelJson
{
    public const string FileName = "model.json";

    private const string Format = "blockhead-model";
    private const int Version = 1;

    public static void Write(Stream stream, SavedBlocks saved)
    {
        using var json = new Utf8JsonWriter(stream, new() { Indented = true, NewLine = "\n" });
        json.WriteStartObject();
        json.WriteString("format", Format);
        json.WriteNumber("version", Version);
        json.WriteString("space", "RAS");
        json.WriteString("background", saved.Gain is null ? "empty" : "tissue");
        if (saved.Gain is { } gain)
        {
            json.WriteStartObject("gain");
            WriteInline(json, "origin", Inline(gain.Origin));
            WriteInline(json, "slope", Inline(gain.Slope));
            json.WriteEndObject();
        }

        json.WriteStartArray("blocks");
        foreach (Block block in saved.Blocks)
        {
            WriteBlock(json, block);
        }

        json.WriteEndArray();
        json.WriteStartArray("fascicles");
        foreach (Fascicle fascicle in saved.Fascicles)
        {
            FascicleJson.Write(json, fascicle);
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    /// <summary>Ignores the fascicles, which no longer hold once someone has edited the blocks.</summary>
    public static IReadOnlyList<Block> ReadBlocks(Stream stream, string name) => Read(stream, name, withFascicles: false).Blocks;

    public static SavedBlocks Read(Stream stream, string name, bool withFascicles = true)
    {
        try
        {
            using var document = JsonDocument.Parse(stream);
            JsonElement root = document.RootElement;
            if (Field(root, "format").GetString() != Format || Field(root, "space").GetString() != "RAS")
            {
                throw new BadInputException($"it is not a '{Format}' file in RAS space.");
            }

            if (Field(root, "version").GetInt32() is > Version and int version)
            {
                throw new BadInputException($"it has format version {version}, and this Blockhead reads up to version {Version}. Install a newer Blockhead.");
            }

            IReadOnlyList<Block> blocks = BlockCheck.Checked([.. Field(root, "blocks").EnumerateArray().Select(ReadBlock)]);
            return new(blocks, root.TryGetProperty("gain", out JsonElement gain) ? new Gain(Vector(Field(gain, "origin")), Vector(Field(gain, "slope"))) : null)
            {
                Fascicles = withFascicles && root.TryGetProperty("fascicles", out JsonElement fascicles) ? FascicleJson.ReadAll(fascicles, blocks) : [],
            };
        }
        catch (BadInputException error)
        {
            throw new BadInputException($"{name}: {error.Message}", error);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException)
        {
            throw new BadInputException($"{name}: it is not a readable block model. {error.Message}", error);
        }
    }

    private static void WriteBlock(Utf8JsonWriter json, Block block)
    {
        json.WriteStartObject();
        WriteInline(json, "center", Inline(block.Center));
        WriteInline(json, "axes", $"[{Inline(block.Axes.Row0)}, {Inline(block.Axes.Row1)}, {Inline(block.Axes.Row2)}]");
        WriteInline(json, "size", Inline(block.Size));
        WriteForm(json, block.Form);
        json.WriteNumber("s0", block.Tissue.S0);
        json.WriteNumber("md", block.Tissue.Md);
        json.WriteNumber("fa", block.Tissue.Fa);
        WriteErrors(json, block.Errors);
        json.WriteNumber("importance", block.Importance);
        json.WriteNumber("fascicle", block.Fascicle);
        json.WriteEndObject();
    }

    private static void WriteForm(Utf8JsonWriter json, Form form)
    {
        if (form.IsBent)
        {
            WriteInline(json, "bend", FormattableString.Invariant($"[{form.BendY:R}, {form.BendZ:R}]"));
        }

        if (form.IsRound)
        {
            json.WriteNumber("roundness", form.Roundness);
        }

        if (form.IsSoft)
        {
            json.WriteNumber("softness", form.Softness);
        }

        if (form.IsTapered)
        {
            WriteInline(json, "taper", FormattableString.Invariant($"[{form.TaperY:R}, {form.TaperZ:R}]"));
        }
    }

    private static void WriteErrors(Utf8JsonWriter json, TissueErrors errors)
    {
        (string Name, double? Error)[] values = [("s0", errors.S0), ("md", errors.Md), ("fa", errors.Fa)];
        foreach ((string name, double? error) in values)
        {
            WriteInline(json, name + "Error", Inline(error ?? double.NaN));
        }

        WriteInline(json, "undetermined", $"[{string.Join(", ", values.Where(value => value.Error is null).Select(value => $"\"{value.Name}\""))}]");
    }

    private static Block ReadBlock(JsonElement block)
    {
        Vec3[] axes = List(Field(block, "axes"), 3, Vector);
        double? Optional(string name) => block.TryGetProperty(name, out JsonElement field) && field.ValueKind != JsonValueKind.Null ? Number(field) : null;
        double[] Pair(string name) => block.TryGetProperty(name, out JsonElement field) ? List(field, 2, Number) : [0, 0];
        double[] bend = Pair("bend"), taper = Pair("taper");
        var tissue = new Tissue(Number(Field(block, "s0")), Number(Field(block, "md")), Number(Field(block, "fa")));
        return new(Vector(Field(block, "center")), new(axes[0], axes[1], axes[2]), Vector(Field(block, "size")), tissue)
        {
            Form = new(bend[0], bend[1], Optional("roundness") ?? 0, taper[0], taper[1], Optional("softness") ?? 0),
            Errors = new(Optional("s0Error"), Optional("mdError"), Optional("faError")),
            Importance = Optional("importance") ?? 0,
            Fascicle = block.TryGetProperty("fascicle", out JsonElement fascicle) ? fascicle.GetInt32() : 0,
        };
    }
}
