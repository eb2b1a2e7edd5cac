using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Anatomy;

/// <summary>The slow change of brightness across a head, which is the receiving coil's and not the tissue's.</summary>
internal static class CoilGain
{
    /// <summary>In mm: wider than any bundle, and narrower than a coil's profile.</summary>
    private const double Blur = 25;

    /// <summary>Where tissue fills less than this of the surroundings, the gain tends to its mean.</summary>
    private const float LeastTissue = 1e-3f;

    /// <summary>For every voxel, the mean level of the tissue around it.</summary>
    public static float[] Of(VoxelGrid grid, float[] level, bool[] tissue, ParallelOptions parallel)
    {
        var sums = new Volume(grid, 2);
        int[] voxels = Region.Where(grid, voxel => tissue[voxel]).Voxels;
        Array.ForEach(voxels, voxel => (sums[voxel][0], sums[voxel][1]) = (level[voxel], 1));
        float mean = voxels.Length == 0 ? 1 : voxels.Average(voxel => level[voxel]);
        Volume smooth = sums.Coarsened(Blur / 3, parallel).Blurred(Blur, parallel);
        var coarse = new Volume(smooth.Grid, 1, [.. smooth.Values.Chunk(2).Select(pair => (pair[0] + LeastTissue * mean) / (pair[1] + LeastTissue))]);
        var gain = new float[grid.VoxelCount];
        Threads.ForEachRun(gain.Length, grid.SizeI * grid.SizeJ, parallel, (first, end) =>
        {
            for (int voxel = first; voxel < end; voxel++)
            {
                gain[voxel] = coarse.At(Corners.Within(coarse.Grid, coarse.ToVoxel(grid.CenterRas(voxel))));
            }
        });
        return gain;
    }
}
