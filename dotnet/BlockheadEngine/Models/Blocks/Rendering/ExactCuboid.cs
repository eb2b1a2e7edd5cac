using System.Numerics;
using System.Runtime.Intrinsics;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Rendering;

/// <summary>A cuboid's exact overlap. Voxels wholly inside or outside are settled sixteen at a time, and the rest one by one.</summary>
internal sealed class ExactCuboid : Solid
{
    private readonly VoxelCutter cutter;

    public ExactCuboid(Block block, Bricks bricks)
        : base(block, bricks) => cutter = new(Half, VoxelEdges);

    public override bool Cover(in WideVec3 positions, Coverage coverage, bool withSlopes)
    {
        WideVec3 q = ToBlockFrame(positions);
        Lanes overlap = Within(q, Half - cutter.VoxelReach) & Lanes.One;
        ulong touched = Within(q, Half + cutter.VoxelReach).ExtractMostSignificantBits();
        if (touched == 0)
        {
            return false;
        }

        Span<Lanes> slopes = coverage.Slopes.Span;
        if (withSlopes)
        {
            slopes.Clear();
        }

        for (ulong cut = touched & Vector512.Equals(overlap, Lanes.Zero).ExtractMostSignificantBits(); cut != 0; cut &= cut - 1)
        {
            int lane = BitOperations.TrailingZeroCount(cut);
            VoxelOverlap voxel = cutter.Cut(q.Lane(lane));
            Wide.Lane(ref overlap, lane) = (float)voxel.Share;
            for (int axis = 0; withSlopes && axis < 3; axis++)
            {
                Wide.Lane(ref slopes[Parameter.Shift + axis], lane) = (float)voxel.ByShift[axis];
                Wide.Lane(ref slopes[Parameter.Turn + axis], lane) = (float)voxel.ByTurn[axis];
                Wide.Lane(ref slopes[Parameter.Size + axis], lane) = (float)voxel.BySize[axis];
            }
        }

        coverage.Overlap = overlap;
        return Wide.AnyPositive(overlap);
    }

    private static Lanes Within(in WideVec3 q, Vec3 limit)
    {
        var wide = new WideVec3(limit);
        return Vector512.LessThan(Wide.Abs(q.X), wide.X) & Vector512.LessThan(Wide.Abs(q.Y), wide.Y) & Vector512.LessThan(Wide.Abs(q.Z), wide.Z);
    }
}
