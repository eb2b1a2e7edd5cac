using Blockhead.Imaging;

namespace Blockhead.Screening;

/// <summary>The voxels with one index along an axis of the grid. Files seldom say along which the scanner took its slices.</summary>
internal sealed record Slab(int Axis, int Index)
{
    public static List<Slab> Along(VoxelGrid grid, int axis)
    {
        List<Slab> slabs = [];
        while (slabs.Count < (axis == 0 ? grid.SizeI : axis == 1 ? grid.SizeJ : grid.SizeK))
        {
            slabs.Add(new(axis, slabs.Count));
        }

        return slabs;
    }

    public int[] Voxels(VoxelGrid grid)
    {
        int[] sizes = [grid.SizeI, grid.SizeJ, grid.SizeK], strides = [1, grid.SizeI, grid.SizeI * grid.SizeJ];
        (int fast, int slow) = (Axis == 0 ? 1 : 0, Axis == 2 ? 1 : 2);
        var voxels = new int[sizes[fast] * sizes[slow]];
        for (int at = 0; at < voxels.Length; at++)
        {
            voxels[at] = Index * strides[Axis] + at % sizes[fast] * strides[fast] + at / sizes[fast] * strides[slow];
        }

        return voxels;
    }
}

/// <summary>A sum over the tissue of each slice, along each axis.</summary>
internal sealed class SliceSums(VoxelGrid grid)
{
    public float[][] Along { get; } = [new float[grid.SizeI], new float[grid.SizeJ], new float[grid.SizeK]];

    public double Total => Along[2].Sum(sum => (double)sum);

    public double this[Slab slab] => Along[slab.Axis][slab.Index];
}
