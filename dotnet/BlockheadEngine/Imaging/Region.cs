namespace Blockhead.Imaging;

/// <summary>The voxels to fit, as ascending indices into the scan's grid.</summary>
internal sealed record Region(VoxelGrid Grid, int[] Voxels)
{
    public int Count => Voxels.Length;

    public bool Contains(int voxel) => Array.BinarySearch(Voxels, voxel) >= 0;

    public static Region Whole(VoxelGrid grid) => new(grid, [.. Enumerable.Range(0, grid.VoxelCount)]);

    public static Region Where(VoxelGrid grid, Func<int, bool> inside) => Where(grid, Vec3.Zero, new(grid.SizeI, grid.SizeJ, grid.SizeK), inside);

    /// <summary>Asks only about the voxels in or beside a parallelepiped in RAS mm, whose half edges are the columns of <paramref name="halfEdges"/>.</summary>
    public static Region Near(VoxelGrid grid, Vec3 center, Mat3 halfEdges, Func<int, bool> inside)
    {
        Mat3 edges = grid.VoxelToRas.Inverse() * halfEdges;
        Vec3 middle = grid.ToVoxel(center), reach = edges.Column(0).Abs() + edges.Column(1).Abs() + edges.Column(2).Abs() + new Vec3(1, 1, 1);
        return (middle + reach).IsFinite ? Where(grid, middle - reach, middle + reach, inside) : Where(grid, inside);
    }

    private static Region Where(VoxelGrid grid, Vec3 low, Vec3 high, Func<int, bool> inside)
    {
        (low, high) = (Vec3.Max(low, Vec3.Zero), Vec3.Min(high, new(grid.SizeI - 1, grid.SizeJ - 1, grid.SizeK - 1)));
        var voxels = new List<int>();
        for (int k = (int)low.Z; k <= high.Z && low.X <= high.X; k++)
        {
            for (int j = (int)low.Y; j <= high.Y; j++)
            {
                for (int voxel = grid.IndexOf((int)low.X, j, k), last = grid.IndexOf((int)high.X, j, k); voxel <= last; voxel++)
                {
                    if (inside(voxel))
                    {
                        voxels.Add(voxel);
                    }
                }
            }
        }

        return new(grid, [.. voxels]);
    }
}
