using System.Text.Json;
using static Blockhead.Models.Blocks.JsonFields;

namespace Blockhead.Models.Blocks.Fascicles;

/// <summary>A fascicle in <c>model.json</c>. Its profile is one list for each quantity, with null for NaN.</summary>
internal static class FascicleJson
{
    private static readonly (string Name, Func<TissueMeans, double> Of)[] Quantities = [("fa", t => t.Fa), ("md", t => t.Md), ("ad", t => t.Ad), ("rd", t => t.Rd)];

    public static void Write(Utf8JsonWriter json, Fascicle fascicle)
    {
        json.WriteStartObject();
        WriteInline(json, "blocks", Inline(fascicle.Blocks.Select(block => Inline(block))));
        json.WriteNumber("branchOf", fascicle.BranchOf);
        json.WriteNumber("length", fascicle.Length);
        json.WriteNumber("volume", fascicle.Volume);
        Array.ForEach(Quantities, quantity => WriteInline(json, quantity.Name, Inline(quantity.Of(fascicle.Tissue))));
        WriteInline(json, "centerline", Inline(fascicle.Profile.Select(station => Inline(station.Position))));
        json.WriteStartObject("profile");
        WriteInline(json, "distance", Inline(fascicle.Profile.Select(station => Inline(station.Distance))));
        Array.ForEach(Quantities, quantity => WriteInline(json, quantity.Name, Inline(fascicle.Profile.Select(station => Inline(quantity.Of(station.Tissue))))));
        json.WriteEndObject();
        json.WriteEndObject();
    }

    public static Fascicle[] ReadAll(JsonElement list, IReadOnlyList<Block> blocks)
    {
        Fascicle[] fascicles = [.. list.EnumerateArray().Select(Read)];
        foreach ((int index, Fascicle fascicle) in fascicles.Index())
        {
            if (fascicle.Profile.Count < 2 || fascicle.Blocks.Any(block => block < 1 || block > blocks.Count) || fascicle.BranchOf < 0 || fascicle.BranchOf > fascicles.Length)
            {
                throw new BadInputException($"Fascicle {index + 1}: it needs a centre line of two or more points, and may name only blocks and fascicles that the file has.");
            }
        }

        return fascicles;
    }

    private static Fascicle Read(JsonElement fascicle)
    {
        JsonElement line = Field(fascicle, "centerline"), profile = Field(fascicle, "profile");
        double[] distances = List(Field(profile, "distance"), line.GetArrayLength(), Number);
        double[][] columns = [.. Quantities.Select(quantity => List(Field(profile, quantity.Name), distances.Length, NumberOrNaN))];
        double Mean(string name) => NumberOrNaN(Field(fascicle, name));
        return new(
            [.. Field(fascicle, "blocks").EnumerateArray().Select(block => block.GetInt32())],
            [.. line.EnumerateArray().Select((point, at) => new Station(Vector(point), distances[at], new(columns[0][at], columns[1][at], columns[2][at], columns[3][at])))],
            Number(Field(fascicle, "volume")),
            new(Mean("fa"), Mean("md"), Mean("ad"), Mean("rd")),
            Field(fascicle, "branchOf").GetInt32());
    }

    private static double NumberOrNaN(JsonElement element) => element.ValueKind == JsonValueKind.Null ? double.NaN : Number(element);
}
