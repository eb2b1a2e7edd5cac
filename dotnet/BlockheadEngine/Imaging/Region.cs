namespace Blockhead.Imaging;

/// <summary>The voxels to fit, as ascending indices into the scan's grid.</summary>
internal sealed record Region(VoxelGrid Grid, int[] Voxels)
{
    public int Count => Voxels.Length;

    public static Region Whole(VoxelGrid grid) => new(grid, [.. Enumerable.Range(0, grid.VoxelCount)]);

    public static Region Where(VoxelGrid grid, Func<int, bool> inside) => new(grid, [.. Enumerable.Range(0, grid.VoxelCount).Where(inside)]);
}
