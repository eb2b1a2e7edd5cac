using System.Collections.Concurrent;
using System.Numerics;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Measuring;

/// <summary>The sparse normal equations of all blocks' tissue values. Two blocks are coupled where they share a voxel.</summary>
internal sealed class TissueEquations
{
    // Bricks are worked out in parallel, this many at a time, and then added up in order.
    private const int Batch = 512;

    private readonly Layout layout;
    private readonly Func<BrickRows> newRows;
    private readonly ConcurrentBag<BrickRows> idleRows = [];
    private readonly (int First, int Second, int Pair)[][] pairsOfBrick;
    private readonly List<(int Block, int Pair)>[] neighbours;
    private readonly Matrix4x4[] curvatures;
    private readonly Vec3[] descents;
    private readonly Lanes[] misfits;

    public TissueEquations(Layout layout, Func<BrickRows> newRows)
    {
        (this.layout, this.newRows) = (layout, newRows);
        neighbours = [.. layout.OfBlock.Select(_ => new List<(int, int)>())];
        Dictionary<(int, int), int> known = [];
        pairsOfBrick = [.. layout.OfBrick.Select(patches => Pairs(patches, known))];
        curvatures = new Matrix4x4[Count + known.Count];
        descents = new Vec3[Count];
        misfits = new Lanes[layout.Bricks.Count];
    }

    public int Count => neighbours.Length;

    /// <summary>The corner of a curvature that leaves out the faces.</summary>
    public static Mat3 WithoutFaces(in Matrix4x4 m) => new(new(m.M11, m.M12, m.M13), new(m.M21, m.M22, m.M23), new(m.M31, m.M32, m.M33));

    public Vec3 Descent(int block) => descents[block];

    public Matrix4x4 Curvature(int block) => curvatures[block];

    public List<(int Block, int Pair)> Neighbours(int block) => neighbours[block];

    /// <summary>Its rows are the block's and its columns the neighbour's.</summary>
    public Matrix4x4 Coupling(int block, (int Block, int Pair) neighbour) =>
        block < neighbour.Block ? curvatures[neighbour.Pair] : Matrix4x4.Transpose(curvatures[neighbour.Pair]);

    /// <summary>The squared residual in a block's voxels over what noise alone would give.</summary>
    public double Misfit(int block) =>
        layout.OfBlock[block].Sum(patch => Wide.Sum(patch.Overlap * misfits[patch.Brick])) / layout.OfBlock[block].Sum(patch => Wide.Sum(patch.Overlap));

    public void Linearize(IReadOnlyList<Block> blocks, bool withFaces, ParallelOptions parallel)
    {
        Array.Clear(curvatures);
        Array.Clear(descents);
        var parts = new (Vec3[] Descents, Matrix4x4[] Curvatures)[Batch];
        foreach (int[] batch in Enumerable.Range(0, layout.Bricks.Count).Where(brick => layout.OfBrick[brick].Count > 0).Chunk(Batch))
        {
            Parallel.For(0, batch.Length, parallel, () => idleRows.TryTake(out BrickRows? rows) ? rows : newRows(), (slot, _, rows) =>
            {
                int brick = batch[slot];
                rows.Build(brick, blocks);
                misfits[brick] = rows.Misfit;
                parts[slot] = (
                    [.. Enumerable.Range(0, layout.OfBrick[brick].Count).Select(rows.Descent)],
                    Array.ConvertAll(pairsOfBrick[brick], pair => rows.Curvature(pair.First, pair.Second, withFaces)));
                return rows;
            }, idleRows.Add);

            foreach ((int brick, (Vec3[] descent, Matrix4x4[] curvature)) in batch.Zip(parts))
            {
                for (int patch = 0; patch < descent.Length; patch++)
                {
                    descents[layout.OfBrick[brick][patch].Block] += descent[patch];
                }

                for (int pair = 0; pair < curvature.Length; pair++)
                {
                    curvatures[pairsOfBrick[brick][pair].Pair] += curvature[pair];
                }
            }
        }
    }

    /// <summary>The patches that share a voxel, each with the place of its curvature. A block's own is at its index.</summary>
    private (int, int, int)[] Pairs(List<Patch> patches, Dictionary<(int, int), int> known)
    {
        List<(int, int, int)> pairs = [];
        for (int first = 0; first < patches.Count; first++)
        {
            pairs.Add((first, first, patches[first].Block));
            for (int second = first + 1; second < patches.Count; second++)
            {
                if (!Wide.AnyPositive(patches[first].Overlap * patches[second].Overlap))
                {
                    continue;
                }

                (int a, int b) = (patches[first].Block, patches[second].Block);
                if (!known.TryGetValue((a, b), out int pair))
                {
                    known[(a, b)] = pair = Count + known.Count;
                    neighbours[a].Add((b, pair));
                    neighbours[b].Add((a, pair));
                }

                pairs.Add((first, second, pair));
            }
        }

        return [.. pairs];
    }
}
