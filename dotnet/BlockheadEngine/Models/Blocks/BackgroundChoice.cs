using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.Blocks.Search;

namespace Blockhead.Models.Blocks;

/// <summary>The two tests behind <c>--background auto</c>.</summary>
internal static class BackgroundChoice
{
    /// <summary>Whether the region stands in air: a good part of the voxels around it, or in it, hold no more than noise.</summary>
    public static bool BordersAir(FitProblem problem)
    {
        VoxelGrid grid = problem.Region.Grid;
        float[][] brightest = [.. problem.Scan.Gradients.Shells[0].Volumes.Select(volume => problem.Scan.Image.Volumes[volume])];

        // Noise alone has a mean of 1.25 sigma.
        bool IsAir(int voxel) => brightest.Average(volume => volume[voxel]) < 3 * problem.Sigma;
        var seen = new System.Collections.BitArray(grid.VoxelCount);
        Array.ForEach(problem.Region.Voxels, voxel => seen[voxel] = true);
        int around = 0, air = 0;
        foreach (int voxel in problem.Region.Voxels)
        {
            (int i, int j, int k) = grid.Locate(voxel);
            foreach ((int a, int b, int c) in (ReadOnlySpan<(int, int, int)>)[(i - 1, j, k), (i + 1, j, k), (i, j - 1, k), (i, j + 1, k), (i, j, k - 1), (i, j, k + 1)])
            {
                if (grid.Contains(a, b, c) && grid.IndexOf(a, b, c) is int next && !seen[next])
                {
                    seen[next] = true;
                    around++;
                    air += IsAir(next) ? 1 : 0;
                }
            }
        }

        return air > around / 2 || problem.Region.Voxels.Count(IsAir) > problem.Region.Count / 4;
    }

    /// <summary>Whether a free number for each voxel and shell would lower the AICc of the blocks on this empty-space canvas.</summary>
    public static bool BackgroundWouldPay(Canvas canvas)
    {
        double absorbed = 0;
        for (int brick = 0; brick < canvas.Bricks.Count; brick++)
        {
            for (int shell = 0; shell < canvas.Scheme.Shells.Length; shell++)
            {
                Lanes residual = canvas.ShellMean(brick, shell) - canvas.MeanSum(brick, shell);
                absorbed += Wide.Sum(residual * residual) * (canvas.Scheme.Shells[shell].End - canvas.Scheme.Shells[shell].Start);
            }
        }

        double k = (double)canvas.Bricks.Region.Count * canvas.Scheme.Shells.Length;
        return k < canvas.SampleCount && absorbed > 2 * k / (1 - k / canvas.SampleCount);
    }
}
