using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks;

/// <summary>
/// What <see cref="ExactCuboid"/> computes, by a method that holds in single precision and needs no arrays.
/// The cuboid is a signed sum of the octants below its corners. A voxel's part of an octant is a sum of pyramids from that corner
/// to the voxel's clipped faces, so a face that grazes a plane has no height. The divergence theorem gives the derivatives from the same faces.
/// </summary>
internal readonly struct ExactShape : IShape
{
    public static float Cover(in FlatSolid solid, Float3 q, Rows patch, bool withSlopes)
    {
        Float3x3 edges = solid.Edges.Transposed();
        Float3 reach = 0.5f * (edges.X.Abs() + edges.Y.Abs() + edges.Z.Abs()), upper = solid.Half - q.Abs(), lower = upper - 2 * solid.Half;
        if ((upper + reach).Least() <= 0)
        {
            return 0;
        }

        float share = 1;
        Float3 byShift = default, byTurn = default, bySize = default;
        if ((upper - reach).Least() < 0)
        {
            // Mirrored so that the nearer face on each axis is the upper. Then only a thin block has more than one corner that counts.
            var mirror = new Float3(q.X < 0 ? -1 : 1, q.Y < 0 ? -1 : 1, q.Z < 0 ? -1 : 1);
            edges = new(mirror * edges.X, mirror * edges.Y, mirror * edges.Z);
            upper = new(MathF.Min(upper.X, 1.5f * reach.X), MathF.Min(upper.Y, 1.5f * reach.Y), MathF.Min(upper.Z, 1.5f * reach.Z));
            share = 0;
            for (int corner = 0; corner < 8; corner++)
            {
                var side = new Float3(1 - 2 * (corner & 1), 1 - (corner & 2), 1 - (corner & 4) / 2);
                var apex = new Float3(side.X > 0 ? upper.X : lower.X, side.Y > 0 ? upper.Y : lower.Y, side.Z > 0 ? upper.Z : lower.Z);
                if ((apex + reach).Least() > 0)
                {
                    Octant part = Below(apex, edges);
                    float sign = side.X * side.Y * side.Z;
                    share += sign * part.Share;
                    byShift += sign * (mirror * part.ByApex);
                    bySize += sign / 2 * (side * part.ByApex);
                    byTurn += sign * mirror.X * mirror.Y * mirror.Z * (mirror * part.ByTurn);
                }
            }
        }

        patch.Set(PatchRow.Fibre, solid.Axes.X);
        if (withSlopes)
        {
            patch.Set(PatchRow.Slopes + Parameter.Shift, byShift);
            patch.Set(PatchRow.Slopes + Parameter.Turn, byTurn + q.Cross(byShift));
            patch.Set(PatchRow.Slopes + Parameter.Size, bySize);
        }

        return MathF.Min(share, 1);
    }

    /// <param name="apex">From the voxel's centre.</param>
    /// <param name="edges">The voxel's, as rows.</param>
    private static Octant Below(Float3 apex, Float3x3 edges)
    {
        float perVolume = 1 / edges.X.Dot(edges.Y.Cross(edges.Z)), share = 0;
        Float3 byApex = default, byTurn = default, a = edges.X, b = edges.Y, c = edges.Z;
        for (int face = 0; face < Polygon.BoxFaces; face++)
        {
            // The outward normal, as long as the face's area over the voxel's volume.
            float side = face < 3 ? 1 : -1;
            Float3 normal = side * perVolume * b.Cross(c), middle = side / 2 * a, diagonal = 0.5f * (b + c), across = 0.5f * (b - c);
            Float3 moment = default;
            float area = 0;

            // Two triangles, each cut three times into at most two signed pieces.
            for (int path = 0; path < 16; path++)
            {
                var piece = new Triangle(middle - diagonal, middle + diagonal, (path & 8) == 0 ? middle + across : middle - across, 0.5f);
                for (int axis = 0; axis < 3 && piece.Area != 0; axis++)
                {
                    // With whole numbers here, ILGPU 1.5.3 would read the bits of the integer 1 as a float.
                    var along = new Float3(axis == 0 ? 1f : 0f, axis == 1 ? 1f : 0f, axis == 2 ? 1f : 0f);
                    piece = piece.Clip(along, along.Dot(apex), (path >> axis & 1) != 0);
                }

                area += piece.Area;
                moment += piece.Area / 3 * (piece.A + piece.B + piece.C);
            }

            share += area * (0.5f - normal.Dot(apex)) / 3;
            byApex -= area * normal;
            byTurn -= moment.Cross(normal);
            Float3 first = a;
            a = b;
            b = c;
            c = first;
        }

        return new(share, byApex, byTurn);
    }

    /// <param name="ByTurn">About the voxel's centre.</param>
    private readonly record struct Octant(float Share, Float3 ByApex, Float3 ByTurn);

    /// <param name="Area">As a signed share of the voxel's face.</param>
    private readonly record struct Triangle(Float3 A, Float3 B, Float3 C, float Area)
    {
        /// <summary>The part below a plane is the whole triangle, if most corners are below, plus or minus the tip that the plane cuts off. This is one of the two.</summary>
        public Triangle Clip(Float3 normal, float limit, bool tip)
        {
            float a = limit - normal.Dot(A), b = limit - normal.Dot(B), c = limit - normal.Dot(C);
            int below = (a > 0 ? 1 : 0) + (b > 0 ? 1 : 0) + (c > 0 ? 1 : 0);
            if (!tip || below == 0 || below == 3)
            {
                return new(A, B, C, !tip && below >= 2 ? Area : 0);
            }

            float area = below == 1 ? Area : -Area;
            return b > 0 == c > 0 ? Tip(A, B, C, a / (a - b), a / (a - c), area)
                : c > 0 == a > 0 ? Tip(B, C, A, b / (b - c), b / (b - a), area)
                : Tip(C, A, B, c / (c - a), c / (c - b), area);
        }

        private static Triangle Tip(Float3 at, Float3 first, Float3 second, float s, float t, float area) => new(at, at + s * (first - at), at + t * (second - at), area * s * t);
    }
}
