using System.Numerics;
using Blockhead.Imaging;

namespace Blockhead.Models.Blocks.Rendering;

/// <summary>The share of a voxel inside a cuboid, and its derivatives by the cuboid's shift, turn and full side lengths.</summary>
internal readonly record struct VoxelOverlap(double Share, Vec3 ByShift = default, Vec3 ByTurn = default, Vec3 BySize = default)
{
    /// <summary>
    /// Adds a face's part of the derivatives. Moving a face changes the overlap by its area in the voxel,
    /// and turning it by that area's first moment; both are given per voxel volume.
    /// </summary>
    public VoxelOverlap WithFace(Vec3 normal, double area, Vec3 moment) =>
        new(Share, ByShift + area * normal, ByTurn + moment.Cross(normal), BySize + area / 2 * normal.Abs());
}

/// <summary>Exact intersections of voxels with a cuboid, in the cuboid's frame, where a voxel is a parallelepiped.</summary>
/// <param name="half">Half the cuboid's sides.</param>
/// <param name="edges">The voxel's edges, as columns.</param>
internal sealed class VoxelCutter(Vec3 half, Mat3 edges)
{
    // A face this near a voxel's boundary (mm) does not cut it, so that coplanar faces are never counted twice.
    private const double Graze = 1e-9;

    private readonly Mat3 toVoxel = edges.Inverse(), edgeRows = edges.Transposed();
    private readonly double voxelVolume = Math.Abs(edges.Determinant);

    /// <summary>How far a voxel extends from its centre along each axis.</summary>
    public Vec3 VoxelReach { get; } = 0.5 * (edges.Column(0).Abs() + edges.Column(1).Abs() + edges.Column(2).Abs());

    public VoxelOverlap Cut(Vec3 center)
    {
        int cutting = 0;
        for (int face = 0; face < Polygon.BoxFaces; face++)
        {
            double depth = Depth(face, center), reach = VoxelReach[face / 2] - Graze;
            if (depth <= -reach)
            {
                return new(0);
            }

            cutting |= depth < reach ? 1 << face : 0;
        }

        if (cutting == 0)
        {
            return new(1);
        }

        // The closed form divides by the edges' lengths along the normal.
        int first = BitOperations.TrailingZeroCount(cutting);
        Vec3 widths = edges[first / 2].Abs();
        bool oblique = Math.Min(widths.X, Math.Min(widths.Y, widths.Z)) > 1e-3 * VoxelReach[first / 2];
        return cutting == 1 << first && oblique ? CutByOneFace(first, center) : CutBySeveral(cutting, center);
    }

    private static Vec3 Normal(int face) => Vec3.Zero.With(face / 2, Polygon.Side(face));

    private double Depth(int face, Vec3 point) => half[face / 2] - Polygon.Side(face) * point[face / 2];

    /// <summary>The share is the distribution function of a sum of three uniform variables: Σ ±(depth - corner)₊³ / (6 n₀n₁n₂).</summary>
    private VoxelOverlap CutByOneFace(int face, Vec3 center)
    {
        Vec3 n = Polygon.Side(face) * edges[face / 2], cornerSquares = Vec3.Zero;
        double depth = Depth(face, center), cubes = 0, squares = 0;
        for (int index = 0; index < 8; index++)
        {
            var corner = new Vec3((index & 1) - 0.5, (index >> 1 & 1) - 0.5, (index >> 2) - 0.5);
            double gap = depth - n.Dot(corner);
            if (gap > 0)
            {
                double square = -8 * corner.X * corner.Y * corner.Z * gap * gap;
                cubes += square * gap;
                squares += square;
                cornerSquares += square * corner;
            }
        }

        // The section's first moment in voxel coordinates is -∂share/∂n.
        double scale = 1 / (2 * n.X * n.Y * n.Z), share = scale * cubes / 3, area = scale * squares;
        Vec3 moment = scale * cornerSquares + new Vec3(share / n.X, share / n.Y, share / n.Z);
        return new VoxelOverlap(share).WithFace(Normal(face), area, area * center + edges * moment);
    }

    /// <summary>The volume is a sum of pyramids from one corner of the voxel to each face of the intersection.</summary>
    private VoxelOverlap CutBySeveral(int cutting, Vec3 center)
    {
        Vec3 apex = center - 0.5 * (edgeRows.Row0 + edgeRows.Row1 + edgeRows.Row2);
        double pyramids = 0;
        for (int axis = 0; axis < 3; axis++)
        {
            pyramids += Polygon.ClipParallelogram(apex + edgeRows[axis], edgeRows[(axis + 1) % 3], edgeRows[(axis + 2) % 3], half, cutting, out _);
        }

        VoxelOverlap overlap = default;
        for (int rest = cutting; rest != 0; rest &= rest - 1)
        {
            int face = BitOperations.TrailingZeroCount(rest), axis = face / 2, u = (axis + 1) % 3, v = (axis + 2) % 3;
            Vec3 corner = (-half).With(axis, Polygon.Side(face) * half[axis]);
            double kept = Polygon.ClipParallelogram(
                toVoxel * (corner - center), 2 * half[u] * toVoxel.Column(u), 2 * half[v] * toVoxel.Column(v), new(0.5, 0.5, 0.5), Polygon.AllFaces, out Vec3 centroid);
            double area = kept * 4 * half[u] * half[v] / voxelVolume;
            pyramids += area * Depth(face, apex);
            overlap = overlap.WithFace(Normal(face), area, area * (center + edges * centroid));
        }

        return overlap with { Share = Math.Clamp(pyramids / 3, 0, 1) };
    }
}
