using Blockhead.Imaging;

namespace Blockhead.Noise;

internal static class Neighbourhood
{
    /// <summary>For each voxel, how many of the 3x3x3 voxels around it are marked, itself included.</summary>
    public static byte[] Count(VoxelGrid grid, bool[] marked)
    {
        byte[] counts = Array.ConvertAll(marked, isMarked => (byte)(isMarked ? 1 : 0));
        int stride = 1;
        foreach (int size in (int[])[grid.SizeI, grid.SizeJ, grid.SizeK])
        {
            byte[] before = [.. counts];
            for (int start = 0; start < counts.Length; start += stride * size)
            {
                for (int voxel = start + stride; voxel < start + stride * size; voxel++)
                {
                    counts[voxel] += before[voxel - stride];
                    counts[voxel - stride] += before[voxel];
                }
            }

            stride *= size;
        }

        return counts;
    }
}
