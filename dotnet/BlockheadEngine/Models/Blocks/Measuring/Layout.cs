using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks.Measuring;

/// <summary>One block's part of one brick.</summary>
/// <param name="Swell">The overlap's derivative as all the block's faces move outwards, by the voxel side.</param>
internal sealed record Patch(int Block, int Brick, Lanes Overlap, Lanes Swell, WideVec3 Fibre);

/// <summary>Where blocks lie, worked out once, since measuring holds their geometry.</summary>
internal sealed class Layout
{
    public Layout(IReadOnlyList<Block> blocks, Bricks bricks, bool withSwell, ParallelOptions parallel)
    {
        Bricks = bricks;
        OfBlock = new Patch[blocks.Count][];
        Parallel.For(0, blocks.Count, parallel, () => new Coverage(), (index, _, coverage) =>
        {
            OfBlock[index] = [.. Patches(blocks[index], index, withSwell, coverage)];
            return coverage;
        }, _ => { });

        OfBrick = [.. Enumerable.Range(0, bricks.Count).Select(_ => new List<Patch>())];
        Fill = new Lanes[bricks.Count];
        foreach (Patch patch in OfBlock.SelectMany(patches => patches))
        {
            OfBrick[patch.Brick].Add(patch);
            Fill[patch.Brick] += patch.Overlap;
        }
    }

    public Bricks Bricks { get; }

    public Patch[][] OfBlock { get; }

    /// <summary>In the order of the blocks.</summary>
    public List<Patch>[] OfBrick { get; }

    /// <summary>Σ overlap, by brick.</summary>
    public Lanes[] Fill { get; }

    /// <summary>The part of each voxel that is the block's own, where blocks share the voxels that they overfill.</summary>
    public Lanes Share(Patch patch) => patch.Overlap / Wide.Max(Fill[patch.Brick], 1);

    /// <summary>Σ share·value in a brick, for a value that each block has.</summary>
    public Lanes Mix(int brick, double[][] byBlock, int column)
    {
        Lanes sum = Lanes.Zero;
        foreach (Patch patch in OfBrick[brick])
        {
            sum += patch.Overlap * (float)byBlock[patch.Block][column];
        }

        return sum / Wide.Max(Fill[brick], 1);
    }

    private List<Patch> Patches(Block block, int index, bool withSwell, Coverage coverage)
    {
        double shaved = 0.1 * Math.Min(Bricks.VoxelSide, Math.Min(block.Size.X, Math.Min(block.Size.Y, block.Size.Z)));
        Solid solid = Solid.Of(block, Bricks, exact: true);
        Solid? outer = withSwell ? Solid.Of(block, Bricks, exact: false) : null;
        Solid? inner = withSwell ? Solid.Of(block with { Size = block.Size - 2 * shaved * new Vec3(1, 1, 1) }, Bricks, exact: false) : null;
        Lanes Overlap(Solid? of, int brick) => of?.Cover(Bricks.Positions[brick], coverage, withSlopes: false) == true ? coverage.Overlap : Lanes.Zero;

        List<int> near = [];
        List<Patch> patches = [];
        Bricks.Near(solid, near);
        foreach (int brick in near)
        {
            Lanes overlap = Overlap(solid, brick);
            if (Wide.AnyPositive(overlap))
            {
                WideVec3 fibre = solid.FibreRas(coverage);
                Lanes swell = (Overlap(outer, brick) - Overlap(inner, brick)) * (float)(Bricks.VoxelSide / shaved);
                patches.Add(new(index, brick, overlap, Wide.IfGreater(overlap, Lanes.Zero, swell, Lanes.Zero), fibre));
            }
        }

        return patches;
    }
}
