using Blockhead.Compute;
using Blockhead.Models.Blocks.Rendering;
using ILGPU;

namespace Blockhead.Models.Blocks;

/// <summary>How one kind of solid covers one voxel.</summary>
internal interface IShape
{
    /// <summary>Returns the overlap. Where that is positive, writes the fibre and, if asked, the derivatives.</summary>
    /// <param name="q">The voxel's centre in the block's frame.</param>
    static abstract float Cover(in FlatSolid solid, Float3 q, Rows patch, bool withSlopes);
}

/// <summary>Each shape has a kernel of its own, so that threads keep in step and a slab does not pay for a curve's registers.</summary>
internal static class OverlapKernels
{
    public static void Cover<TShape>(Index1D index, Work<Patch> work)
        where TShape : struct, IShape
    {
        Patch job = work.Jobs[index.X / Wide.Count];
        int lane = index.X % Wide.Count;
        ref FlatSolid solid = ref work.Solids[job.Solid];
        Float3 q = solid.Axes * new Rows(work.Scan.Positions, 3 * job.Brick, lane).Vector(0) - solid.Offset;
        var patch = new Rows(work.Scratch, job.Row, lane);
        float overlap = MathF.Max(TShape.Cover(solid, q, patch, job.WithSlopes != 0), 0);
        patch[PatchRow.Overlap] = overlap;
        if (job.Result >= 0)
        {
            work.Results[job.Result * Wide.Count + lane] = overlap;
        }
    }

    /// <summary>A voxel's overlap, or zero in a brick that <see cref="Solid.Cover"/> would pass over.</summary>
    public static float Counted(ArrayView<float> scratch, int row, int lane, float faintest)
    {
        int first = (row + PatchRow.Overlap) * Wide.Count;
        float overlap = scratch[first + lane], most = overlap;
        for (int other = 0; other < Wide.Count && most > 0 && most <= faintest; other++)
        {
            most = MathF.Max(most, scratch[first + other]);
        }

        return most > faintest ? overlap : 0;
    }
}

/// <summary><see cref="SlabCuboid"/> for one voxel.</summary>
internal readonly struct SlabShape : IShape
{
    public static float Cover(in FlatSolid solid, Float3 q, Rows patch, bool withSlopes)
    {
        Portion x = new VoxelSpread(solid.Edges.X, 0).Slab(q.X, solid.Half.X);
        Portion y = new VoxelSpread(solid.Edges.Y, 0).Slab(q.Y, solid.Half.Y);
        Portion z = new VoxelSpread(solid.Edges.Z, 0).Slab(q.Z, solid.Half.Z);
        var others = new Float3(y.Share * z.Share, z.Share * x.Share, x.Share * y.Share);
        float overlap = x.Share * others.X;
        if (overlap > 0)
        {
            patch.Set(PatchRow.Fibre, solid.Axes.X);
            if (withSlopes)
            {
                Float3 byShift = new Float3(-x.ByPosition, -y.ByPosition, -z.ByPosition) * others;
                patch.Set(PatchRow.Slopes + Parameter.Shift, byShift);
                patch.Set(PatchRow.Slopes + Parameter.Turn, q.Cross(byShift));
                patch.Set(PatchRow.Slopes + Parameter.Size, new Float3(x.ByWidth, y.ByWidth, z.ByWidth) * others);
            }
        }

        return overlap;
    }
}
