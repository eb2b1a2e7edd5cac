using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Anatomy;

/// <summary>The box of voxels that a scan shows. Blank planes around it are padding, not air.</summary>
internal readonly record struct FieldOfView(Vec3 First, Vec3 Last)
{
    public static FieldOfView Of(Scan scan)
    {
        (VoxelGrid grid, float[] level) = (scan.Grid, VoxelPower.RootMeanSquare(scan.Image, scan.Gradients.Shells[0].Volumes));
        var view = new FieldOfView(new(grid.SizeI, grid.SizeJ, grid.SizeK), Vec3.Zero);
        foreach ((int i, int j, int k) in Region.Where(grid, voxel => level[voxel] > 0).Voxels.Select(grid.Locate))
        {
            view = new(Vec3.Min(view.First, new(i, j, k)), Vec3.Max(view.Last, new(i, j, k)));
        }

        return view;
    }

    public bool Sees((int I, int J, int K) voxel) => DepthAt(new(voxel.I, voxel.J, voxel.K)) > 0;

    /// <summary>In voxels from the nearest face.</summary>
    public double DepthAt(Vec3 voxel)
    {
        Vec3 depths = Vec3.Min(voxel - First, Last - voxel);
        return 0.5 + Math.Min(depths.X, Math.Min(depths.Y, depths.Z));
    }
}
