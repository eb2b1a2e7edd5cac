using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Fitting;

/// <summary>The region to fit when none is given and the scan shows no brain: whatever is not air.</summary>
internal static class Foreground
{
    /// <summary>Ghosts and ringing stay below this share of the bright signal.</summary>
    private const double GhostShare = 0.05;

    private const int FewestNeighbours = 4;

    public static Region Find(Scan scan, double sigma)
    {
        VoxelGrid grid = scan.Grid;
        int[] volumes = scan.Gradients.Shells[0].Volumes;
        float[] level = VoxelPower.RootMeanSquare(scan.Image, volumes);

        // Air has a level of sigma √2, and passes this in a few voxels out of a million.
        double aboveAir = sigma * (Math.Sqrt(2) + 3.5 / Math.Sqrt(volumes.Length));
        double threshold = Math.Max(aboveAir, GhostShare * Quantile.Of(Array.FindAll(level, value => value > aboveAir), 0.95));
        bool[] bright = Array.ConvertAll(level, value => value > threshold);
        byte[] brightNear = Neighbourhood.Count(grid, bright);
        bool[] solid = [.. bright.Select((isBright, voxel) => isBright && brightNear[voxel] >= FewestNeighbours)];

        // One voxel more all round holds the faint partial volumes that place an edge.
        byte[] solidNear = Neighbourhood.Count(grid, solid);
        Region region = Region.Where(grid, voxel => solidNear[voxel] > 0 && level[voxel] > 0);
        return region.Count > 0
            ? region
            : throw new BadInputException($"Nothing in the scan stands out from noise of level {sigma:G4}. Check that level, or give a region.");
    }
}
