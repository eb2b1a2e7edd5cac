using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Thesis;

/// <summary>The thesis's starting blocks (§3.2.3): a string of small ones along each curve.</summary>
internal static class Necklace
{
    // In voxel sides.
    private const int BeadLength = 3, BeadWidth = 2;

    /// <summary>The stretches of the streamlines that lie in the region and can hold a block, with a point every voxel side.</summary>
    public static IEnumerable<Vec3[]> Within(Region region, IEnumerable<Vec3[]> streamlines)
    {
        VoxelGrid grid = region.Grid;
        Mat3 toVoxel = grid.VoxelToRas.Inverse();
        bool Inside(Vec3 ras)
        {
            Vec3 at = toVoxel * (ras - grid.OriginRas);
            (int i, int j, int k) = ((int)Math.Round(at.X), (int)Math.Round(at.Y), (int)Math.Round(at.Z));
            return grid.Contains(i, j, k) && region.Contains(grid.IndexOf(i, j, k));
        }

        foreach (Vec3[] line in streamlines)
        {
            Vec3[] points = [.. Evenly(line, Math.Cbrt(grid.VoxelVolume))];
            for (int start = 0, end; start < points.Length; start = end + 1)
            {
                end = Array.FindIndex(points, start, point => !Inside(point)) is >= 0 and int outside ? outside : points.Length;
                if (end - start > BeadLength)
                {
                    yield return points[start..end];
                }
            }
        }
    }

    /// <param name="curve">From <see cref="Within"/>.</param>
    public static IEnumerable<Block> Along(Vec3[] curve, double voxelSide, Tissue tissue) =>
        from first in Enumerable.Range(0, (curve.Length - 1) / BeadLength).Select(bead => bead * BeadLength + (curve.Length - 1) % BeadLength / 2)
        let chord = curve[first + BeadLength] - curve[first]
        where chord.Length > 0
        select new Block(curve[first] + chord / 2, Mat3.Frame(chord, chord.Perpendicular()), new(chord.Length, BeadWidth * voxelSide, BeadWidth * voxelSide), tissue);

    private static IEnumerable<Vec3> Evenly(Vec3[] line, double spacing)
    {
        // A segment longer than this many points is damage, not anatomy.
        const int MostPoints = 10_000;
        double next = 0;
        for (int end = 1; end < line.Length; end++)
        {
            Vec3 chord = line[end] - line[end - 1];
            double length = chord.Length < MostPoints * spacing ? chord.Length : 0;
            for (; next < length; next += spacing)
            {
                yield return line[end - 1] + next / length * chord;
            }

            next -= length;
        }
    }
}
