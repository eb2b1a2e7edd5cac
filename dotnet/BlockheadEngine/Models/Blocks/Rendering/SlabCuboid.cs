using Blockhead.Compute;

namespace Blockhead.Models.Blocks.Rendering;

/// <summary>A cuboid's overlap as the product of three slabs' overlaps. It errs near edges, by up to 0.15 in a voxel 2.5 times as long as it is wide.</summary>
internal sealed class SlabCuboid : Solid
{
    private readonly WideVoxelSpread alongX, alongY, alongZ;

    public SlabCuboid(Block block, Bricks bricks)
        : base(block, bricks) => (alongX, alongY, alongZ) = (new(new(VoxelEdges.Row0)), new(new(VoxelEdges.Row1)), new(new(VoxelEdges.Row2)));

    public override bool Cover(in WideVec3 positions, Coverage coverage, bool withSlopes)
    {
        WideVec3 q = ToBlockFrame(positions), half = new(Half);
        Lanes x = alongX.Slab(q.X, half.X, out Lanes xByPosition, out Lanes xByWidth, out _);
        Lanes y = alongY.Slab(q.Y, half.Y, out Lanes yByPosition, out Lanes yByWidth, out _);
        Lanes z = alongZ.Slab(q.Z, half.Z, out Lanes zByPosition, out Lanes zByWidth, out _);
        Lanes yz = y * z, zx = z * x, xy = x * y;
        coverage.Overlap = x * yz;
        if (!Wide.AnyPositive(coverage.Overlap))
        {
            return false;
        }

        if (withSlopes)
        {
            // Moving the block is moving the voxels the other way.
            Lanes gx = -xByPosition * yz, gy = -yByPosition * zx, gz = -zByPosition * xy;
            Span<Lanes> slopes = coverage.Slopes.Row(0, Parameter.CuboidGeometryCount);
            slopes[Parameter.Shift] = gx;
            slopes[Parameter.Shift + 1] = gy;
            slopes[Parameter.Shift + 2] = gz;
            slopes[Parameter.Turn] = q.Y * gz - q.Z * gy;
            slopes[Parameter.Turn + 1] = q.Z * gx - q.X * gz;
            slopes[Parameter.Turn + 2] = q.X * gy - q.Y * gx;
            slopes[Parameter.Size] = xByWidth * yz;
            slopes[Parameter.Size + 1] = yByWidth * zx;
            slopes[Parameter.Size + 2] = zByWidth * xy;
        }

        return true;
    }
}
