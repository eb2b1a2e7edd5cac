using System.Globalization;
using System.Text;
using Blockhead.Imaging;

namespace Blockhead.Drawing;

/// <summary>Draws the same slices of a region again and again, at one scale, as rows of inline SVG.</summary>
/// <param name="region">Its edge is drawn with the outlines.</param>
internal sealed class SliceFigures(Region region, Slice[] slices)
{
    /// <summary>In SVG units: the longest side of any picture.</summary>
    private const double Side = 280;

    /// <summary>About ten degrees.</summary>
    private const double SameColourCosine = 0.985;

    public SliceFigures(Region region)
        : this(region, Slice.Through(region))
    {
    }

    private double UnitsPerMillimetre => Side / slices.Max(slice => Math.Max(slice.Across.Millimetres, slice.Down.Millimetres));

    /// <param name="colour">Of a voxel's value. Beyond the region the picture is plain.</param>
    public string Map(RegionValues values, Func<float, Colour> colour) =>
        Row(voxel => Array.BinarySearch(region.Voxels, voxel) is >= 0 and var row ? colour(values.Values[row]) : Colour.Outside, _ => "");

    /// <summary>A surface is outlined in its own colour, or else in those of its fibres.</summary>
    /// <param name="anatomy">A whole volume, which is white from <paramref name="brightest"/> up.</param>
    public string Outlines(IReadOnlyList<Surface> surfaces, float[] anatomy, double brightest)
    {
        // The first solid is the most important, so it is drawn last, on top.
        double scale = UnitsPerMillimetre;
        return Row(
            voxel => Colour.Grey(float.IsFinite(anatomy[voxel]) ? anatomy[voxel] / brightest : 0),
            slice => MaskEdge(slice, scale) + Html.Each(surfaces.Reverse(), surface => Html.Each(SurfaceSection.Cut(surface, slice).Reverse(), section => Outline(section, surface.Colour, scale))));
    }

    /// <summary>The colour follows the fibres round a bend. Edges of nearly one colour are drawn as one line, which keeps a whole brain's page small.</summary>
    private static string Outline(SurfaceSection section, Vec3? colour, double scale)
    {
        string Points(int first, int last) => string.Join(' ', Enumerable.Range(first, last - first + 1)
            .Select(n => section.Corners[n % section.Corners.Count]).Select(corner => $"{scale * corner.X:0.#},{scale * corner.Y:0.#}"));

        if (colour is { } own)
        {
            return $"""<polygon class="own" color="{Colour.Of(own)}" points="{Points(0, section.Corners.Count - 1)}"/>""";
        }

        var svg = new StringBuilder($"""<polygon points="{Points(0, section.Corners.Count - 1)}"/>""");
        for (int first = 0, last = 1; last <= section.Corners.Count; last++)
        {
            if (last == section.Corners.Count || section.FibresRas[last].Dot(section.FibresRas[first]) < SameColourCosine)
            {
                svg.Append(CultureInfo.InvariantCulture, $"""<polyline points="{Points(first, last)}" stroke="{Colour.OfDirection(section.FibresRas[(first + last - 1) / 2])}"/>""");
                first = last;
            }
        }

        return svg.ToString();
    }

    private string MaskEdge(Slice slice, double scale)
    {
        bool Inside(int column, int row) =>
            (uint)column < slice.Across.Count && (uint)row < slice.Down.Count && region.Contains(slice.VoxelAt(column, row));
        (double width, double height) = (scale * slice.Across.Spacing, scale * slice.Down.Spacing);
        IEnumerable<string> edges =
            from row in Enumerable.Range(0, slice.Down.Count + 1)
            from column in Enumerable.Range(0, slice.Across.Count + 1)
            let start = $"M{column * width:0.#} {row * height:0.#}"
            select (Inside(column, row) != Inside(column - 1, row) ? $"{start}v{height:0.#}" : "") + (Inside(column, row) != Inside(column, row - 1) ? $"{start}h{width:0.#}" : "");
        return $"""<path class="mask" d="{string.Concat(edges)}"/>""";
    }

    private string Row(Func<int, Colour> colour, Func<Slice, string> overlay) => Html.Row(slices.Select(slice => Figure(slice, colour, overlay(slice))));

    private string Figure(Slice slice, Func<int, Colour> colour, string overlay)
    {
        double scale = UnitsPerMillimetre, width = scale * slice.Across.Millimetres, height = scale * slice.Down.Millimetres;
        double barMillimetres = Ticks.Step(slices.Min(any => any.Across.Millimetres) / 8);
        string picture = Png.DataUri(Picture.Of(slice.Across.Count, slice.Down.Count, (column, row) => colour(slice.VoxelAt(column, row))));
        return new LetteredFigure(picture, width, height, slice.Across.Letters, slice.Down.Letters, slice.Caption)
            .ToHtml(overlay, $"""<path class="bar" d="M0 -4h{scale * barMillimetres:F1}"/><text class="small" y="-9">{barMillimetres:G3} mm</text>""");
    }
}
