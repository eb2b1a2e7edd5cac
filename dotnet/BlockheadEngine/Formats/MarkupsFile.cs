using System.Text.Json;
using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>Reads the box of a 3D Slicer markups file (<c>.mrk.json</c>).</summary>
internal static class MarkupsFile
{
    public static bool IsNamedAsOne(string path) => path.EndsWith(".json", StringComparison.OrdinalIgnoreCase);

    /// <summary>In RAS mm, as <see cref="Regions.FromBox"/> takes it.</summary>
    public static (Vec3 Center, Mat3 Axes, Vec3 Size) ReadBox(string path) => InputFile.Read(path, stream =>
    {
        try
        {
            using JsonDocument document = JsonDocument.Parse(new StreamReader(stream).ReadToEnd());
            JsonElement[] boxes = [.. document.RootElement.GetProperty("markups").EnumerateArray().Where(markup => markup.GetProperty("type").ValueEquals("ROI"))];
            return boxes is [var only] ? BoxOf(only, path) : throw new BadInputException($"{path}: the file must hold one box (a markups ROI), but it holds {boxes.Length}.");
        }
        catch (Exception error) when (error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new BadInputException($"{path}: this is not a box as 3D Slicer saves one. {error.Message}", error);
        }
    });

    private static (Vec3 Center, Mat3 Axes, Vec3 Size) BoxOf(JsonElement box, string path)
    {
        // Units may also be a code, its scheme and its meaning.
        string? Text(string name) => !box.TryGetProperty(name, out JsonElement value) ? null : (value.ValueKind == JsonValueKind.Array ? value.EnumerateArray().First() : value).GetString();
        Vec3[] Vectors(string name, int count) => box.TryGetProperty(name, out JsonElement list) && list.GetArrayLength() == 3 * count
            ? [.. list.EnumerateArray().Select(number => number.GetDouble()).Chunk(3).Select(three => new Vec3(three[0], three[1], three[2]))]
            : throw new JsonException($"Its '{name}' must be {3 * count} numbers.");

        if (box.TryGetProperty("insideOut", out JsonElement insideOut) && insideOut.GetBoolean())
        {
            throw new BadInputException($"{path}: the box is turned inside out. Clear that setting in 3D Slicer, or give a mask.");
        }

        Mat3 toRas = Text("coordinateSystem") switch { null or "LPS" => Mat3.Diagonal(-1, -1, 1), "RAS" => Mat3.Identity, _ => throw new JsonException("Its coordinates must be LPS or RAS.") };
        double toMm = Text("coordinateUnits") switch { null or "mm" => 1, "um" => 1e-3, _ => throw new JsonException("Its units must be mm or um.") };

        // The orientation is stored row by row, and its columns are the box's axes.
        Vec3[] rows = box.TryGetProperty("orientation", out _) ? Vectors("orientation", 3) : [Mat3.Identity[0], Mat3.Identity[1], Mat3.Identity[2]];
        return (toMm * (toRas * Vectors("center", 1)[0]), (toRas * new Mat3(rows[0], rows[1], rows[2])).Transposed(), toMm * Vectors("size", 1)[0]);
    }
}
