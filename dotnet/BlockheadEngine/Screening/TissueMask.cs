using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Screening;

/// <summary>The voxels that a scan is judged by: those that are bright, and in a head only the brain's, since eyes and jaw move by themselves.</summary>
internal sealed class TissueMask
{
    /// <summary>Of the bright voxels. Air stays below it at a b=0 signal of ten times the noise. Within a brain there is no air, and the coil's gain varies.</summary>
    private const double LeastShare = 0.35, LeastShareInBrain = 0.2;

    /// <summary>With fewer, a slice's mean says nothing.</summary>
    private const int FewestInSlice = 16;

    /// <summary>Of six. Noise in the air makes bright voxels with fewer.</summary>
    private const int FewestNeighbours = 3;

    private readonly bool[] rowHasTissue;

    public TissueMask(Outline outline, HeadMotion? head)
    {
        VoxelGrid grid = Grid = outline.Scan.Grid;

        // Fluid is bright on the lowest shell and white matter on the next, so their sum is even.
        var level = new float[grid.VoxelCount];
        Array.ForEach([.. outline.ShellMeans.Take(2)], mean => Kernels.Add(level, mean, float.MaxValue, 1));
        float threshold = (float)((head is null ? LeastShare : LeastShareInBrain) * Quantile.Of(level, Outline.BrightQuantile));
        float[]? brain = head?.Brain();
        (Weights, rowHasTissue) = (new float[grid.VoxelCount], new bool[grid.SizeJ * grid.SizeK]);
        for (int row = 0; row < grid.SizeJ * grid.SizeK; row++)
        {
            bool any = false;
            for (int voxel = row * grid.SizeI; voxel < (row + 1) * grid.SizeI; voxel++)
            {
                if (level[voxel] > threshold && (brain is null ? !IsSpeck(level, voxel, threshold) : brain[voxel] > 0))
                {
                    (Weights[voxel], any) = (1, true);
                }
            }

            rowHasTissue[row] = any;
        }

        Counts = Sums(Weights, 1);
        Slabs = [.. Enumerable.Range(0, 3).Select(axis => Slab.Along(grid, axis).FindAll(slab => Counts[slab] >= FewestInSlice))];
    }

    public VoxelGrid Grid { get; }

    /// <summary>1 or 0 for each voxel.</summary>
    public float[] Weights { get; }

    public SliceSums Counts { get; }

    /// <summary>Those with enough tissue to be judged, for each axis.</summary>
    public List<Slab>[] Slabs { get; }

    public int[] VoxelsIn(Slab slab) => Array.FindAll(slab.Voxels(Grid), voxel => Weights[voxel] > 0);

    public SliceSums Sums(float[] volume, float ceiling)
    {
        var sums = new SliceSums(Grid);
        for (int k = 0; k < Grid.SizeK; k++)
        {
            AddPlane(sums, k, volume.AsSpan(Grid.IndexOf(0, 0, k)), ceiling);
        }

        return sums;
    }

    public void AddPlane(SliceSums sums, int k, ReadOnlySpan<float> plane, float ceiling)
    {
        for (int j = 0; j < Grid.SizeJ; j++)
        {
            float total = rowHasTissue[j + k * Grid.SizeJ] ? Kernels.AddWeighted(sums.Along[0], plane[(j * Grid.SizeI)..], ceiling, Weights.AsSpan(Grid.IndexOf(0, j, k))) : 0;
            sums.Along[1][j] += total;
            sums.Along[2][k] += total;
        }
    }

    /// <summary>What lies beyond the grid counts as bright.</summary>
    private bool IsSpeck(float[] level, int voxel, float threshold)
    {
        ((int i, int j, int k), int row, int plane) = (Grid.Locate(voxel), Grid.SizeI, Grid.SizeI * Grid.SizeJ);
        int Bright(int index, int size, int stride) => (index == 0 || level[voxel - stride] > threshold ? 1 : 0) + (index == size - 1 || level[voxel + stride] > threshold ? 1 : 0);
        return Bright(i, Grid.SizeI, 1) + Bright(j, Grid.SizeJ, row) + Bright(k, Grid.SizeK, plane) < FewestNeighbours;
    }
}
