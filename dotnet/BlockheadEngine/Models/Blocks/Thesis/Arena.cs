using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks.Thesis;

/// <summary>
/// The data that the thesis's search can see: the region's box with a margin. Where that passes the edge of the scan it holds
/// pure noise, as the thesis padded the Fiber Cup (§4.2).
/// </summary>
internal sealed class Arena
{
    private const int Margin = 3;

    // The brightness that the thesis's default block and its scale of S0 were chosen for.
    private const double UsualS0 = 300;

    private readonly VoxelGrid box;
    private readonly int[] slots, regionVoxels;
    private readonly AlignedLanes observed;
    private readonly double sigma;
    private readonly List<int> near = [], covered = [];
    private readonly List<Lanes> overlaps = [];
    private readonly Coverage coverage = new();

    public Arena(FitProblem problem, Random random)
    {
        VoxelGrid grid = problem.Region.Grid;
        (int I, int J, int K)[] places = [.. problem.Region.Voxels.Select(grid.Locate)];
        (int i0, int j0, int k0) = (places.Min(p => p.I) - Margin, places.Min(p => p.J) - Margin, places.Min(p => p.K) - Margin);
        box = new(
            places.Max(p => p.I) + Margin + 1 - i0, places.Max(p => p.J) + Margin + 1 - j0, places.Max(p => p.K) + Margin + 1 - k0, grid.VoxelToRas, grid.ToRas(new(i0, j0, k0)));
        regionVoxels = [.. places.Select(p => box.IndexOf(p.I - i0, p.J - j0, p.K - k0))];
        (Bricks, Scheme, sigma, Redundancy) = (new(Region.Whole(box)), new(problem.Gradients), problem.Sigma, problem.Redundancy);

        var samples = new RegionValues(Bricks.Region, Scheme.Count);
        for (int voxel = 0; voxel < box.VoxelCount; voxel++)
        {
            (int i, int j, int k) = box.Locate(voxel);
            for (int volume = 0; volume < Scheme.Count; volume++)
            {
                float sample = grid.Contains(i + i0, j + j0, k + k0) ? problem.Scan.Image.Volumes[volume][grid.IndexOf(i + i0, j + j0, k + k0)] : float.NaN;
                samples[voxel][volume] = (float)Math.Max(sigma / 1000, float.IsFinite(sample) ? sample : sigma * Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())));
            }
        }

        slots = new int[box.VoxelCount];
        for (int slot = 0; slot < slots.Length; slot++)
        {
            slots[Bricks.Rows(slot / Wide.Count)[slot % Wide.Count]] = slot;
        }

        InRegion = new Lanes[Bricks.Count];
        foreach ((int row, int voxel) in regionVoxels.Index())
        {
            problem.Observed[row].CopyTo(samples[voxel]);
            Wide.Lane(ref InRegion[slots[voxel] / Wide.Count], slots[voxel] % Wide.Count) = 1;
        }

        observed = Bricks.Pack(samples, Scheme.Volumes, 1 / sigma);
        double brightness = Enumerable.Range(0, regionVoxels.Length).Average(row => problem.Observed[row][Scheme.Volumes[0]]);
        IntensityUnit = Math.Pow(10, Math.Round(Math.Log10(brightness / UsualS0)));
    }

    public Bricks Bricks { get; }

    public Scheme Scheme { get; }

    /// <summary>See <see cref="FitProblem.Redundancy"/>.</summary>
    public double Redundancy { get; }

    /// <summary>One in the region and zero around it, by brick.</summary>
    public Lanes[] InRegion { get; }

    /// <summary>The power of ten that brings the scan's intensities nearest to the thesis's.</summary>
    public double IntensityUnit { get; }

    /// <summary>The appearance that every starting block has (§3.2.3).</summary>
    public Tissue DefaultTissue => new(UsualS0 * IntensityUnit, 0.001, 0.5);

    /// <summary>In units of sigma.</summary>
    public ReadOnlySpan<Lanes> Observed(int brick) => observed.Row(brick, Scheme.Count);

    /// <summary>The part of each voxel's -2 log L that no model changes, in the thesis's intensities.</summary>
    public Lanes FixedDeviance(int brick)
    {
        Lanes logs = Lanes.Zero;
        foreach (Lanes sample in Observed(brick))
        {
            logs += Wide.Log(Wide.Max(sample, 1e-4f));
        }

        return (float)(2 * Scheme.Count * Math.Log(sigma / IntensityUnit)) - logs * 2f;
    }

    /// <summary>The brick and lane of the region's <paramref name="row"/>th voxel and of its 26 neighbours.</summary>
    public IEnumerable<(int Brick, int Lane)> Around(int row)
    {
        (int i, int j, int k) = box.Locate(regionVoxels[row]);
        return Enumerable.Range(0, 27).Select(n => Math.DivRem(slots[box.IndexOf(i + n % 3 - 1, j + n / 3 % 3 - 1, k + n / 9 - 1)], Wide.Count));
    }

    /// <param name="like">A stamp that lends its overlaps or its signal where they are the same.</param>
    public Stamp Render(Block block, Stamp? like = null)
    {
        float[] signal = block.Tissue == like?.Block.Tissue && block.Fibre == like.Block.Fibre ? like.Signal : Signal(block);
        if (block.Center == like?.Block.Center && block.Axes == like.Block.Axes && block.Size == like.Block.Size)
        {
            return like with { Block = block, Signal = signal };
        }

        var solid = new SampledCuboid(block, Bricks);
        Bricks.Near(solid, near);
        covered.Clear();
        overlaps.Clear();
        foreach (int brick in near)
        {
            if (solid.Cover(Bricks.Positions[brick], coverage, withSlopes: false))
            {
                covered.Add(brick);
                overlaps.Add(coverage.Overlap);
            }
        }

        return new(block, [.. covered], [.. overlaps], signal);
    }

    private float[] Signal(Block block)
    {
        (float radial, float excess) = ((float)(Scheme.DiffusivityScale * block.Tissue.Radial), (float)(Scheme.DiffusivityScale * block.Tissue.Excess));
        (System.Numerics.Vector3 fibre, float s0) = (block.Fibre.ToSingle(), (float)(block.Tissue.S0 / sigma));
        float[] signal = new float[Scheme.Count];
        for (int j = 0; j < signal.Length; j++)
        {
            float cos = System.Numerics.Vector3.Dot(fibre, Scheme.Directions[j]);
            signal[j] = s0 * MathF.Exp(-MathF.Min(30, Scheme.B[j] * (radial + excess * cos * cos)));
        }

        return signal;
    }
}
