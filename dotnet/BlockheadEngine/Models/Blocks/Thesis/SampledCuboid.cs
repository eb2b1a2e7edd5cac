using System.Numerics;
using System.Runtime.Intrinsics;
using Blockhead.Compute;
using Blockhead.Models.Blocks.Rendering;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Blocks.Thesis;

/// <summary>
/// The thesis's overlap (§2.2.2): the share of a voxel's 4x4x4 sample points that lie in the cuboid. It has no slopes.
/// The points lie in sixteen rows of four, and those of a row are counted from where it enters and leaves.
/// </summary>
internal sealed class SampledCuboid : Solid
{
    private const int Across = 4;

    // For each pair of faces, how many points along a row their middle lies, and half their distance in points.
    private readonly Vector3[] middles = new Vector3[Across * Across];
    private readonly Vector3 pointsPerMm, halfSpan, outer, inner;

    public SampledCuboid(Block block, Bricks bricks)
        : base(block, bricks)
    {
        static float Tick(int index) => (index + 0.5f) / Across - 0.5f;
        (Vector3 i, Vector3 j, Vector3 k) = (VoxelEdges.Column(0).ToSingle(), VoxelEdges.Column(1).ToSingle(), VoxelEdges.Column(2).ToSingle());
        Vector3 half = Half.ToSingle(), reach = Tick(Across - 1) * (Vector3.Abs(i) + Vector3.Abs(j) + Vector3.Abs(k));
        pointsPerMm = -Across * Vector3.One / Vector3.CopySign(Vector3.MaxNative(Vector3.Abs(i), new(1e-6f)), i);
        (halfSpan, outer, inner) = (half * Vector3.Abs(pointsPerMm), half + reach, half - reach);
        for (int row = 0; row < middles.Length; row++)
        {
            middles[row] = pointsPerMm * (Tick(0) * i + Tick(row % Across) * j + Tick(row / Across) * k);
        }
    }

    public override bool Cover(in WideVec3 positions, Coverage coverage, bool withSlopes)
    {
        WideVec3 q = ToBlockFrame(positions);
        Lanes touched = Vector512.LessThan(Max(Abs(q.X) - outer.X, Max(Abs(q.Y) - outer.Y, Abs(q.Z) - outer.Z)), Lanes.Zero);
        Lanes inside = Vector512.LessThan(Max(Abs(q.X) - inner.X, Max(Abs(q.Y) - inner.Y, Abs(q.Z) - inner.Z)), Lanes.Zero);
        coverage.Overlap = touched.ExtractMostSignificantBits() == inside.ExtractMostSignificantBits() ? inside & Lanes.One : Sample(q);
        return AnyPositive(coverage.Overlap);
    }

    private Lanes Sample(in WideVec3 q)
    {
        (Lanes x, Lanes y, Lanes z) = (q.X * pointsPerMm.X, q.Y * pointsPerMm.Y, q.Z * pointsPerMm.Z);
        (Lanes lowX, Lanes lowY, Lanes lowZ) = (x - halfSpan.X, y - halfSpan.Y, z - halfSpan.Z);
        (Lanes highX, Lanes highY, Lanes highZ) = (x + halfSpan.X, y + halfSpan.Y, z + halfSpan.Z);
        Lanes points = Lanes.Zero;
        foreach (ref readonly Vector3 middle in middles.AsSpan())
        {
            Lanes enters = Max(Max(lowX + middle.X, lowY + middle.Y), Max(lowZ + middle.Z, 0));
            Lanes leaves = Min(Min(highX + middle.X, highY + middle.Y), Min(highZ + middle.Z, Wide.Of(Across)));
            points += Max(Vector512.Ceiling(leaves) - Vector512.Ceiling(enters), 0);
        }

        return points * (1f / (Across * Across * Across));
    }
}
