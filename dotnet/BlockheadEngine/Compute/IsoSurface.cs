using Blockhead.Imaging;

namespace Blockhead.Compute;

/// <summary>The closed surface on which a volume's interpolated value is at a level, by surface nets: one point in each cell that it cuts, and two triangles around each edge.</summary>
internal static class IsoSurface
{
    private const int SmoothingPasses = 4;

    /// <param name="volume">Below the level all along its border.</param>
    /// <returns>Triangles wound anticlockwise from where the value is lower.</returns>
    public static (Vec3[] PointsRas, int[] Triangles) Of(Volume volume, float level)
    {
        VoxelGrid grid = volume.Grid;
        int[] strides = [1, grid.SizeI, grid.SizeI * grid.SizeJ];
        Dictionary<int, int> pointOfCell = [];
        List<(Vec3 Sum, int Count)> crossings = [];
        List<int> triangles = [];
        Span<int> quad = stackalloc int[4];
        foreach (int inside in Region.Where(grid, voxel => volume.Values[voxel] > level).Voxels)
        {
            for (int face = 0; face < 6; face++)
            {
                (int axis, int sign) = (face / 2, face % 2 * 2 - 1);
                (float here, float there) = (volume.Values[inside], volume.Values[inside + sign * strides[axis]]);
                if (there > level)
                {
                    continue;
                }

                Vec3 crossing = grid.CenterRas(inside) + sign * (here - level) / (here - there) * grid.VoxelToRas.Column(axis);
                (int low, int u, int v) = (Math.Min(inside, inside + sign * strides[axis]), strides[(axis + 1) % 3], strides[(axis + 2) % 3]);
                ReadOnlySpan<int> cells = [low - u - v, low - v, low, low - u];
                for (int corner = 0; corner < 4; corner++)
                {
                    if (pointOfCell.TryAdd(cells[corner], crossings.Count))
                    {
                        crossings.Add(default);
                    }

                    int point = quad[sign * grid.VoxelToRas.Determinant > 0 ? corner : 3 - corner] = pointOfCell[cells[corner]];
                    crossings[point] = (crossings[point].Sum + crossing, crossings[point].Count + 1);
                }

                triangles.AddRange(quad[0], quad[1], quad[2], quad[0], quad[2], quad[3]);
            }
        }

        return (Smoothed([.. crossings.Select(point => point.Sum / point.Count)], [.. triangles]), [.. triangles]);
    }

    /// <summary>Each pass smooths and then swells a little more (Taubin), which keeps the volume.</summary>
    private static Vec3[] Smoothed(Vec3[] points, int[] triangles)
    {
        for (int pass = 0; pass < 2 * SmoothingPasses; pass++)
        {
            (Vec3[] sums, int[] counts) = (new Vec3[points.Length], new int[points.Length]);
            for (int corner = 0; corner < triangles.Length; corner++)
            {
                sums[triangles[corner]] += points[triangles[corner % 3 == 2 ? corner - 2 : corner + 1]];
                counts[triangles[corner]]++;
            }

            for (int point = 0; point < points.Length; point++)
            {
                points[point] += (pass % 2 == 0 ? 0.5 : -0.56) * (sums[point] / counts[point] - points[point]);
            }
        }

        return points;
    }
}
