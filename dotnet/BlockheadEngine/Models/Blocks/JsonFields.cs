using System.Globalization;
using System.Text.Json;
using Blockhead.Imaging;

namespace Blockhead.Models.Blocks;

/// <summary>The numbers, vectors and one-line lists of <c>model.json</c>.</summary>
internal static class JsonFields
{
    public static string Inline(double number) => double.IsNaN(number) ? "null" : number.ToString("R", CultureInfo.InvariantCulture);

    public static string Inline(IEnumerable<string> items) => $"[{string.Join(", ", items)}]";

    public static string Inline(Vec3 vector) => FormattableString.Invariant($"[{vector.X:R}, {vector.Y:R}, {vector.Z:R}]");

    public static void WriteInline(Utf8JsonWriter json, string name, string value)
    {
        json.WritePropertyName(name);
        json.WriteRawValue(value);
    }

    public static JsonElement Field(JsonElement parent, string name) =>
        parent.TryGetProperty(name, out JsonElement field) ? field : throw new BadInputException($"the field '{name}' is missing.");

    public static double Number(JsonElement element) =>
        element.GetDouble() is var number && double.IsFinite(number) ? number : throw new BadInputException($"the number {element} is out of range.");

    public static Vec3 Vector(JsonElement element) => List(element, 3, Number) is [var x, var y, var z] ? new(x, y, z) : default;

    public static T[] List<T>(JsonElement element, int length, Func<JsonElement, T> read) =>
        element.GetArrayLength() == length ? [.. element.EnumerateArray().Select(read)] : throw new BadInputException($"a list has {element.GetArrayLength()} entries where {length} belong.");
}
