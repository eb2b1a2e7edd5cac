using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Anatomy;

/// <summary>
/// Finds the brain in a head. It is bright both with and without weighting, which the eyes and the fluid around it are not,
/// and it is thick, which the scalp is not.
/// </summary>
internal static class BrainMask
{
    /// <summary>Of the typical bright voxel, once the coil's gain is taken out: the brainstem can be a third as bright as the cortex.</summary>
    private const double BrightShare = 0.33;

    /// <summary>In mm: the blur against noise, the radius of the ball that must fit, and how far the thinner rim is then followed.</summary>
    private const double Blur = 1.2, Thickness = 6, Rim = 3;

    /// <summary>In mm³: a slab of three clinical slices has as much, and so has a preterm baby's whole brain.</summary>
    public const double LeastVolume = 100_000;

    /// <summary>Of the largest part, and of the smallest brain. The nose, and the knots of a phantom, are far smaller.</summary>
    private const double LargeShare = 0.1;

    /// <summary>Null where the scan holds nothing like a brain.</summary>
    public static Region? Find(Scan scan, ParallelOptions parallel)
    {
        VoxelGrid grid = scan.Grid;
        if (grid.VoxelCount * grid.VoxelVolume < LeastVolume)
        {
            return null;
        }

        // The coil's gain can only be told within the brain, so the brain is found twice.
        bool[] seen = [.. Enumerable.Range(0, grid.VoxelCount).Select(grid.Locate).Select(FieldOfView.Of(scan).Sees)];
        float[] lowest = Smoothed(grid, VoxelPower.RootMeanSquare(scan.Image, scan.Gradients.Shells[0].Volumes), parallel);
        float[] weighted = Smoothed(grid, VoxelPower.RootMeanSquare(scan.Image, [.. scan.Gradients.WeightedVolumes]), parallel);
        float[] gain = CoilGain.Of(grid, weighted, Solid(grid, seen, Bright(lowest), Bright(weighted), parallel), parallel);
        bool[] BrightOverGain(float[] level) => Bright([.. level.Select((value, voxel) => value / gain[voxel])]);
        bool[] unweighted = BrightOverGain(lowest), solid = Solid(grid, seen, unweighted, BrightOverGain(weighted), parallel);

        // The ventricles are dark under weighting. In a slab they are enclosed only within its slices.
        byte[] enclosed = Enclosures(grid, solid);
        var brain = Region.Where(grid, voxel => solid[voxel] || enclosed[voxel] >= (unweighted[voxel] ? 1 : 2));
        return brain.Count * grid.VoxelVolume >= LeastVolume ? brain : null;
    }

    /// <summary>The large, thick parts of what is bright in both images, with its rim.</summary>
    private static bool[] Solid(VoxelGrid grid, bool[] seen, bool[] unweighted, bool[] weighted, ParallelOptions parallel)
    {
        bool[] dark = [.. weighted.Select((isBright, voxel) => seen[voxel] && !(isBright && unweighted[voxel]))];
        bool[] core = LargeParts(grid, [.. Volume.Near(grid, dark, Thickness, parallel).Select((near, voxel) => seen[voxel] && !near)]);
        return LargeParts(grid, [.. Volume.Near(grid, core, Thickness + Rim, parallel).Select((near, voxel) => near && seen[voxel] && !dark[voxel])]);
    }

    private static float[] Smoothed(VoxelGrid grid, float[] level, ParallelOptions parallel)
    {
        // A marker or a spike must not pass for the typical signal, nor light up its neighbours.
        float ceiling = (float)Quantile.Of(Array.FindAll(level, value => value > 0), 0.99);
        return new Volume(grid, 1, Array.ConvertAll(level, value => Math.Min(value, ceiling))).Blurred(Blur, parallel).Values;
    }

    private static bool[] Bright(float[] level)
    {
        float mean = level.Average();
        double threshold = BrightShare * Quantile.Of(Array.FindAll(level, value => value > mean), 0.5);
        return Array.ConvertAll(level, value => value > threshold);
    }

    /// <summary>Not only the largest, since one dark slice cuts a brain in two.</summary>
    private static bool[] LargeParts(VoxelGrid grid, bool[] marked)
    {
        bool[] left = [.. marked], large = new bool[marked.Length];
        List<List<int>> parts = [];
        for (int voxel = Array.IndexOf(left, true); voxel >= 0; voxel = Array.IndexOf(left, true, voxel))
        {
            parts.Add(Take(grid, left, [voxel], acrossAxis: -1));
        }

        double least = LargeShare * parts.Select(part => (double)part.Count).Append(LeastVolume / grid.VoxelVolume).Max();
        parts.FindAll(part => part.Count >= least).ForEach(part => part.ForEach(voxel => large[voxel] = true));
        return large;
    }

    /// <summary>For each voxel, in how many of its three planes the solid surrounds it.</summary>
    private static byte[] Enclosures(VoxelGrid grid, bool[] solid)
    {
        var counts = new byte[solid.Length];
        for (int axis = 0; axis < 3; axis++)
        {
            bool[] open = Array.ConvertAll(solid, isSolid => !isSolid);
            bool OnEdge(int voxel) => grid.Locate(voxel) is var (i, j, k)
                && ((axis != 0 && (i == 0 || i == grid.SizeI - 1)) || (axis != 1 && (j == 0 || j == grid.SizeJ - 1)) || (axis != 2 && (k == 0 || k == grid.SizeK - 1)));
            Take(grid, open, Region.Where(grid, voxel => open[voxel] && OnEdge(voxel)).Voxels, axis);
            for (int voxel = 0; voxel < counts.Length; voxel++)
            {
                counts[voxel] += (byte)(open[voxel] ? 1 : 0);
            }
        }

        return counts;
    }

    /// <summary>Unmarks and returns the marked voxels that are joined to the seeds by faces, never stepping along one axis.</summary>
    private static List<int> Take(VoxelGrid grid, bool[] marked, int[] seeds, int acrossAxis)
    {
        List<int> taken = [.. seeds];
        Array.ForEach(seeds, seed => marked[seed] = false);
        void Reach(int axis, bool exists, int voxel)
        {
            if (axis != acrossAxis && exists && marked[voxel])
            {
                marked[voxel] = false;
                taken.Add(voxel);
            }
        }

        for (int next = 0; next < taken.Count; next++)
        {
            int voxel = taken[next], slice = grid.SizeI * grid.SizeJ;
            (int i, int j, int k) = grid.Locate(voxel);
            Reach(0, i > 0, voxel - 1);
            Reach(0, i < grid.SizeI - 1, voxel + 1);
            Reach(1, j > 0, voxel - grid.SizeI);
            Reach(1, j < grid.SizeJ - 1, voxel + grid.SizeI);
            Reach(2, k > 0, voxel - slice);
            Reach(2, k < grid.SizeK - 1, voxel + slice);
        }

        return taken;
    }
}
