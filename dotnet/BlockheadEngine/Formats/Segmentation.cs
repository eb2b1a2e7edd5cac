using System.Text.RegularExpressions;
using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>A 3D Slicer segmentation (<c>.seg.nrrd</c>). Each segment is one value in one layer, and segments that overlap are in different layers.</summary>
internal sealed partial class Segmentation
{
    private readonly NrrdHeader header;
    private readonly Image layers;
    private readonly Segment[] segments;

    private Segmentation(NrrdHeader header, Image layers, string[] prefixes)
    {
        (this.header, this.layers) = (header, layers);
        segments = [.. prefixes.Select(ReadSegment)];
    }

    public static bool IsOne(NrrdHeader header) => Prefixes(header).Length > 0;

    /// <summary>Null for a NRRD file that describes no segments.</summary>
    public static Segmentation? Of(NrrdHeader header, Image layers) => Prefixes(header) is [_, ..] prefixes ? new(header, layers, prefixes) : null;

    /// <summary>One volume that is 1 in the segment with this name, or those with these labels, or in any segment where neither is given.</summary>
    public Image Mask(string? name, int[] labels)
    {
        Segment[] chosen = name is not null ? [Named(name)] : labels.Length > 0 ? Array.ConvertAll(labels, Labelled) : segments;
        float[] mask = new float[layers.Grid.VoxelCount];
        foreach (IGrouping<int, Segment> layer in chosen.GroupBy(segment => segment.Layer))
        {
            HashSet<float> taken = [.. layer.Select(segment => (float)segment.Label)];
            float[] values = layers.Volumes[layer.Key];
            for (int voxel = 0; voxel < mask.Length; voxel++)
            {
                mask[voxel] = values[voxel] != 0 && taken.Contains(values[voxel]) ? 1 : mask[voxel];
            }
        }

        return new(layers.Grid, [mask]);
    }

    /// <summary>What each segment's keys begin with.</summary>
    private static string[] Prefixes(NrrdHeader header) => [.. header.Pairs.Keys.Select(key => SegmentKey().Match(key)).Where(match => match.Success).Select(match => match.Value).Distinct()];

    [GeneratedRegex("^Segment[0-9]+_")]
    private static partial Regex SegmentKey();

    private static string List(IEnumerable<string> names) => string.Join(", ", names.Select(name => NumberText.Quote(name, longest: 200)));

    private Segment Named(string name) => Array.FindAll(segments, segment => segment.Name == name) switch
    {
        [var only] => only,
        [] => Array.Find(segments, segment => segment.Id == name) ?? throw Unknown($"is named {NumberText.Quote(name)}"),
        var several => throw header.Fault($"{several.Length} segments are named {NumberText.Quote(name)}. Choose one by its ID: {List(several.Select(segment => segment.Id))}"),
    };

    private Segment Labelled(int label) => Array.FindAll(segments, segment => segment.Label == label) switch
    {
        [var only] => only,
        [] => throw Unknown($"has the label {label}"),
        var several => throw header.Fault($"{several.Length} segments have the label {label}, in different layers. Choose one with --segment: {List(several.Select(segment => segment.Name))}"),
    };

    private BadInputException Unknown(string what) => header.Fault($"no segment {what}. The segments are {List(segments.Select(segment => segment.Name))}");

    /// <summary>Files from before layers were shared give each segment a layer of its own, with the value 1.</summary>
    private Segment ReadSegment(string prefix)
    {
        string Text(string key, string absent) => header.Pairs.GetValueOrDefault(prefix + key, absent);
        long layer = header.Integer(prefix + "Layer", Text("Layer", prefix["Segment".Length..^1]));
        string id = Text("ID", prefix[..^1]);
        return layer >= 0 && layer < layers.Volumes.Count
            ? new(Text("Name", id).Replace(@"\\", @"\"), id, (int)layer, header.Integer(prefix + "LabelValue", Text("LabelValue", "1")))
            : throw header.Fault($"{prefix[..^1]} is in layer {layer} (counting from 0), but the image has {layers.Volumes.Count}");
    }

    private sealed record Segment(string Name, string Id, int Layer, long Label);
}
