using System.Numerics;
using System.Runtime.CompilerServices;
using Blockhead.Compute;
using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Rendering;

/// <summary>A block's geometry, made ready to cover the bricks of one region.</summary>
internal abstract class Solid
{
    private readonly Vector3 axisX, axisY, axisZ, offset;
    private readonly OrientedBox bounds;

    protected Solid(Block block, Bricks bricks)
    {
        Block = block;
        Vec3 center = block.Center - bricks.OriginRas;
        Mat3 axes = block.Axes;
        Half = 0.5 * block.Size;
        (Vec3 hullCenter, Mat3 hullAxes, Vec3 hullHalf) = (block.Form.IsSoft ? block with { Size = block.Size + block.Form.Softness * new Vec3(1, 1, 1) } : block).Hull();
        bounds = new(hullCenter - bricks.OriginRas, hullAxes, hullHalf);
        FibreVaries = block.Form.IsBent || block.Form.IsTapered;
        VoxelEdges = axes * bricks.Region.Grid.VoxelToRas;
        (axisX, axisY, axisZ, offset) = (axes.Row0.ToSingle(), axes.Row1.ToSingle(), axes.Row2.ToSingle(), (axes * center).ToSingle());
    }

    public Block Block { get; }

    /// <summary>Measured from the bricks' origin.</summary>
    public ref readonly OrientedBox Bounds => ref bounds;

    public bool FibreVaries { get; }

    protected Vec3 Half { get; }

    /// <summary>A voxel's three edges in the block's frame, as columns.</summary>
    protected Mat3 VoxelEdges { get; }

    /// <param name="exact">False trades exactness at a cuboid's edges, and in a soft block's faintest fringe, for speed.</param>
    public static Solid Of(Block block, Bricks bricks, bool exact) =>
        !block.Form.IsCuboid ? new CurvedSolid(block, bricks, exact) : exact ? new ExactCuboid(block, bricks) : new SlabCuboid(block, bricks);

    /// <summary>Fills in the coverage of the voxels at these positions. False if it is zero for all of them.</summary>
    public abstract bool Cover(in WideVec3 positions, Coverage coverage, bool withSlopes);

    /// <summary>The fibre direction in the voxels that were last covered.</summary>
    public WideVec3 FibreRas(Coverage coverage) => FibreVaries ? coverage.FibreFrame[0] : new(Block.Fibre);

    /// <summary>The same set-up, for GPU kernels.</summary>
    /// <param name="unit">The intensity that counts as 1.</param>
    public virtual FlatSolid Flatten(double unit) => new()
    {
        Axes = new(Float3.Of(axisX), Float3.Of(axisY), Float3.Of(axisZ)),
        Offset = Float3.Of(offset),
        Half = Float3.Of(Half.ToSingle()),
        Edges = new(Float3.Of(VoxelEdges.Row0.ToSingle()), Float3.Of(VoxelEdges.Row1.ToSingle()), Float3.Of(VoxelEdges.Row2.ToSingle())),
        Tissue = new((float)(Block.Tissue.S0 / unit), (float)(Scheme.DiffusivityScale * Block.Tissue.Radial), (float)(Scheme.DiffusivityScale * Block.Tissue.Excess)),
        FibreVaries = FibreVaries ? 1 : 0,
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected WideVec3 ToBlockFrame(in WideVec3 positions) =>
        new(positions.Dot(axisX) - offset.X, positions.Dot(axisY) - offset.Y, positions.Dot(axisZ) - offset.Z);
}
