using System.Text;
using Blockhead.Formats;
using Blockhead.Imaging;
using static Blockhead.Tests.Formats.Samples;

namespace Blockhead.Tests.Formats;

public sealed class SegmentationTests : IDisposable
{
    /// <summary>It runs against the segmentation's voxels: R = -3, -2, -1 and 0 mm.</summary>
    private static readonly VoxelGrid Grid = new(4, 1, 1, Mat3.Identity, new(-3, 0, 0));

    private readonly Samples files = new();

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData("genu", null, new[] { 3 })]
    [InlineData("corps calleux é", null, new[] { 2 })]
    [InlineData("lesion", null, new[] { 1, 2 })]
    [InlineData("c", null, new[] { 1, 2 })]
    [InlineData(null, 2, new[] { 2 })]
    [InlineData(null, null, new[] { 1, 2, 3 })]
    public void A_segment_is_placed_by_world_position(string? segment, int? label, int[] voxels) => Assert.Equal(voxels, Read(Specimens.Segments(), segment, label).Voxels);

    [Fact]
    public void An_older_file_has_a_layer_for_each_segment()
    {
        string text = Encoding.UTF8.GetString(Specimens.Segments("_La", "_Unused")).Replace("Segment1_", "Other_").Replace("Segment2_", "Segment1_");
        Assert.Equal([1, 2], Read(Encoding.UTF8.GetBytes(text), "lesion").Voxels);
    }

    [Fact]
    public void A_choice_that_is_unknown_or_ambiguous_lists_the_segments()
    {
        AssertRefused("no segment is named 'Genu'. The segments are 'genu', 'corps calleux é', 'lesion'", () => Read(Specimens.Segments(), "Genu"));
        AssertRefused("no segment has the label 5", () => Read(Specimens.Segments(), null, 5));
        AssertRefused("--segment: 'genu', 'lesion'", () => Read(Specimens.Segments(), null, 1));
        AssertRefused("by its ID: 'a', 'c'", () => Read(Specimens.Segments("lesion", "genu"), "genu"));
        AssertRefused("no named segments", () => Read(Specimens.Segments("Segment", "Other"), "genu"));
    }

    [Fact]
    public void A_segment_of_Slicers_sample_is_the_same_with_and_without_layers()
    {
        string flat = SharedData.File("formats/seg/Segmentation.seg.nrrd"), layered = SharedData.File("formats/seg/SegmentationOverlapping.seg.nrrd");
        Image labels = ImageFile.Read(flat, []);
        Assert.Equal(Regions.FromMask(labels.Grid, labels, [5]).Voxels, MaskFile.Read(layered, labels.Grid, null, "right lung", []).Voxels);
        int[] slices = [.. MaskFile.Read(layered, labels.Grid, null, "overlapping sphere", []).Voxels.Select(voxel => labels.Grid.Locate(voxel).K)];
        Assert.All(slices, slice => Assert.InRange(slice, 16, 30));
    }

    private Region Read(byte[] file, string? segment, int? label = null) => MaskFile.Read(files.Write("drawn.seg.nrrd", file), Grid, label is null ? null : [label.Value], segment, []);
}
