using Blockhead.Imaging;

namespace Blockhead.Noise;

/// <summary>Sigma from the tissue itself: the median of <see cref="PatchNoise"/> over patches spread through a region.</summary>
internal static class SignalNoise
{
    private const int Patches = 32, PatchVoxels = 125, FewestVoxels = 20, MostVolumes = 80;

    /// <summary>Far enough to fill a patch from a single slice.</summary>
    private const int Reach = 7;

    /// <summary>Null where there are too few voxels, or no noise.</summary>
    public static double? Estimate(Scan scan, Region region, bool[] measured, ParallelOptions parallel)
    {
        // A box or a whole scan holds air too, where the noise may be quite different.
        float[] level = VoxelPower.RootMeanSquare(scan.Image, scan.Gradients.Shells[0].Volumes);
        float[] levels = [.. region.Voxels.Where(voxel => measured[voxel]).Select(voxel => level[voxel])];
        double dim = Quantile.Of(levels, 0.95) / 5;
        int[] centers = Spread([.. region.Voxels.Where(voxel => measured[voxel] && level[voxel] >= dim)], Patches);

        (int, int, int)[] offsets = OffsetsByDistance();
        var sigmas = new float[centers.Length];
        Parallel.For(0, centers.Length, parallel, patch =>
        {
            int[] voxels = [.. Around(scan.Grid, centers[patch], offsets).Where(voxel => measured[voxel]).Take(PatchVoxels)];
            int[] volumes = Spread([.. Enumerable.Range(0, scan.Gradients.Count)], Math.Min(MostVolumes, 2 * voxels.Length / 3));
            double[][] samples = [.. volumes.Select(volume => Array.ConvertAll(voxels, voxel => (double)scan.Image.Volumes[volume][voxel])).Where(row => double.IsFinite(row[0]))];
            sigmas[patch] = voxels.Length < FewestVoxels ? float.NaN : (float)PatchNoise.Estimate(samples);
        });
        return Quantile.Of(sigmas, 0.5) is > 0 and var sigma ? sigma : null;
    }

    private static int[] Spread(int[] items, int most) =>
        items.Length <= most ? items : [.. Enumerable.Range(0, most).Select(i => items[(int)((i + 0.5) * items.Length / most)])];

    private static (int, int, int)[] OffsetsByDistance()
    {
        const int Side = 2 * Reach + 1;
        var offsets = new (int, int, int)[Side * Side * Side];
        var order = new int[offsets.Length];
        for (int n = 0; n < offsets.Length; n++)
        {
            (int i, int j, int k) = offsets[n] = (n % Side - Reach, n / Side % Side - Reach, n / Side / Side - Reach);
            order[n] = (i * i + j * j + k * k) * offsets.Length + n;
        }

        Array.Sort(order);
        return Array.ConvertAll(order, key => offsets[key % offsets.Length]);
    }

    private static IEnumerable<int> Around(VoxelGrid grid, int center, (int, int, int)[] offsets)
    {
        (int i, int j, int k) = grid.Locate(center);
        foreach ((int di, int dj, int dk) in offsets)
        {
            if (grid.Contains(i + di, j + dj, k + dk))
            {
                yield return grid.IndexOf(i + di, j + dj, k + dk);
            }
        }
    }
}
