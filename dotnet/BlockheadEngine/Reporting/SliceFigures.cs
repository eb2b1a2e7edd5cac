using Blockhead.Imaging;
using Blockhead.Models.Blocks;

namespace Blockhead.Reporting;

/// <summary>Draws the same slices of a region again and again, at one scale, as rows of inline SVG.</summary>
internal sealed class SliceFigures(Region region)
{
    // In SVG units: the longest side of any picture, and the border that holds the letters.
    private const double Side = 280, Border = 20;

    private readonly Slice[] slices = Slice.Through(region);

    private double UnitsPerMillimetre => Side / slices.Max(slice => Math.Max(slice.Across.Millimetres, slice.Down.Millimetres));

    /// <param name="colour">Of a voxel's value. Beyond the region the picture is plain.</param>
    public string Map(RegionValues values, Func<float, Colour> colour) =>
        Row(voxel => Array.BinarySearch(region.Voxels, voxel) is >= 0 and var row ? colour(values.Values[row]) : Colour.Outside, _ => "");

    /// <param name="anatomy">A whole volume, which is white from <paramref name="brightest"/> up.</param>
    public string Blocks(IReadOnlyList<Block> blocks, float[] anatomy, double brightest)
    {
        // The most important block is drawn last, on top.
        var mesh = BlockMesh.Of([.. blocks.Reverse()]);
        return Row(
            voxel => Colour.Grey(float.IsFinite(anatomy[voxel]) ? anatomy[voxel] / brightest : 0),
            slice => string.Concat(BlockSection.Cut(mesh, slice).Select(Outline)));
    }

    private string Outline(BlockSection section)
    {
        double scale = UnitsPerMillimetre;
        Colour colour = Colour.OfDirection(section.FibreRas);
        string points = string.Join(' ', section.Corners.Select(corner => $"{scale * corner.X:0.#},{scale * corner.Y:0.#}").Distinct());
        return $"""<polygon points="{points}" fill="{colour}" stroke="{colour}"/>""";
    }

    private string Row(Func<int, Colour> colour, Func<Slice, string> overlay) => $"""<div class="row">{string.Concat(slices.Select(slice => Figure(slice, colour, overlay(slice))))}</div>""";

    private string Figure(Slice slice, Func<int, Colour> colour, string overlay)
    {
        double scale = UnitsPerMillimetre, width = scale * slice.Across.Millimetres, height = scale * slice.Down.Millimetres;
        double barMillimetres = Ticks.Step(slice.Across.Millimetres / 8);
        string picture = Png.DataUri(slice.Across.Count, slice.Down.Count, (column, row) => colour(slice.VoxelAt(column, row)));
        return $"""
            <figure><svg width="{width + 2 * Border:F0}" viewBox="{-Border} {-Border} {width + 2 * Border:F1} {height + 2 * Border:F1}" role="img" aria-label="{slice.Caption}">
            <svg width="{width:F2}" height="{height:F2}"><image width="{width:F2}" height="{height:F2}" preserveAspectRatio="none" href="{picture}"/>{overlay}</svg>
            <g class="letters"><text x="-10" y="{height / 2 + 4:F0}">{slice.Across.Letters[0]}</text><text x="{width + 10:F0}" y="{height / 2 + 4:F0}">{slice.Across.Letters[1]}</text>
            <text x="{width / 2:F0}" y="-6">{slice.Down.Letters[0]}</text><text x="{width / 2:F0}" y="{height + 15:F0}">{slice.Down.Letters[1]}</text></g>
            <path class="bar" d="M0 -4h{scale * barMillimetres:F1}"/><text class="small" y="-9">{barMillimetres:G3} mm</text>
            </svg><figcaption>{slice.Caption}</figcaption></figure>
            """;
    }
}
