using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Anatomy;

/// <summary>All the tissue of a scan, whatever region is being fitted: its cleaned samples, the coil's gain, and the field of view.</summary>
internal sealed class Head
{
    private readonly Mat3 rasToVoxel;

    public Head(FieldOfView view, RegionValues samples, GradientTable gradients, ParallelOptions parallel)
    {
        (View, Samples, Gradients, rasToVoxel) = (view, samples, gradients, samples.Region.Grid.VoxelToRas.Inverse());
        RowOf = [.. Enumerable.Repeat(-1, Grid.VoxelCount)];
        for (int row = 0; row < Region.Count; row++)
        {
            RowOf[Region.Voxels[row]] = row;
        }

        int[] weighted = [.. gradients.WeightedVolumes];
        Level = new float[Region.Count];
        Parallel.For(0, Region.Count, parallel, row =>
        {
            foreach (int volume in weighted)
            {
                Level[row] += samples[row][volume] / weighted.Length;
            }
        });
        float[] gain = CoilGain.Of(Grid, Volume.Of(new(Region, 1, Level)).Values, Array.ConvertAll(RowOf, row => row >= 0), parallel);
        Gain = Array.ConvertAll(Region.Voxels, voxel => gain[voxel]);
    }

    public RegionValues Samples { get; }

    public GradientTable Gradients { get; }

    public Region Region => Samples.Region;

    public VoxelGrid Grid => Region.Grid;

    /// <summary>For each row, the mean of its weighted samples.</summary>
    public float[] Level { get; }

    /// <summary>For each row, the <see cref="Level"/> of the tissue around it.</summary>
    public float[] Gain { get; }

    /// <summary>For each voxel of the grid; -1 outside the tissue.</summary>
    public int[] RowOf { get; }

    public FieldOfView View { get; }

    /// <summary>1 within the field of view and 0 beyond it, with a ramp one voxel wide between.</summary>
    public double Seen(Vec3 ras) => Math.Clamp(View.DepthAt(ToVoxel(ras)) + 0.5, 0, 1);

    public Vec3 ToVoxel(Vec3 ras) => rasToVoxel * (ras - Grid.OriginRas);

    /// <summary>The voxel of the grid that holds a point, if any does.</summary>
    public int? VoxelAt(Vec3 ras)
    {
        Vec3 at = ToVoxel(ras);
        (int i, int j, int k) = ((int)Math.Round(at.X), (int)Math.Round(at.Y), (int)Math.Round(at.Z));
        return Grid.Contains(i, j, k) ? Grid.IndexOf(i, j, k) : null;
    }
}
