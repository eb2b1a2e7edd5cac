using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks;

/// <summary><see cref="CurvedSolid"/> for one voxel.</summary>
internal readonly struct CurvedShape : IShape
{
    public static float Cover(in FlatSolid solid, Float3 q, Rows patch, bool withSlopes)
    {
        FlatForm form = solid.Form;
        Float3 half = solid.Half;
        var arc = new VoxelArc(q, form);
        float s = MathF.Min(MathF.Max(arc.S, -half.X - form.VoxelReach), half.X + form.VoxelReach);
        float a = half.Y * MathF.Exp(s * form.TaperY), b = half.Z * MathF.Exp(s * form.TaperZ);
        if (new Float3((half.X - MathF.Abs(arc.S)) * arc.Stretch, a - MathF.Abs(arc.Y), b - MathF.Abs(arc.Z)).Least() <= -form.VoxelReach)
        {
            return 0;
        }

        Portion ends = SpreadAlong(solid, arc, 1, 0, 0).Slab(arc.S * arc.Stretch, arc.Stretch * half.X);
        Section section = Rectangle(solid, arc, a, b);
        if (form.Roundness > 0)
        {
            Section corner = Corner(solid, arc, a, b);
            section = section.Share > corner.Share ? corner : section;
        }

        if (withSlopes)
        {
            Rows slopes = patch.From(PatchRow.Slopes);
            float byEnds = ends.ByPosition * section.Share, byLogA = ends.Share * section.ByA * a, byLogB = ends.Share * section.ByB * b;
            float byAlong = byEnds + (byLogA * form.TaperY + byLogB * form.TaperZ) / arc.Stretch;
            arc.Differentiate(arc.FromSection(byAlong, ends.Share * section.ByY, ends.Share * section.ByZ), default, slopes);
            slopes[Parameter.Shift] = -byEnds * arc.Stretch;
            slopes.Set(Parameter.Size, new(ends.ByWidth * arc.Stretch * section.Share, byLogA / (2 * half.Y), byLogB / (2 * half.Z)));
            slopes[Parameter.Taper] = byLogA * s;
            slopes[Parameter.Taper + 1] = byLogB * s;
            slopes[Parameter.Softness] = (ends.ByBlur * section.Share + ends.Share * section.ByBlur) * form.Softness;
            slopes[Parameter.Roundness] = ends.Share * section.ByRoundness;
        }

        FindFibre(solid, arc, patch, withSlopes && solid.FibreVaries != 0);
        return ends.Share * section.Share;
    }

    private static VoxelSpread SpreadAlong(in FlatSolid solid, VoxelArc arc, float along, float y, float z) =>
        new(solid.Edges.Combine(arc.Carry(arc.FromSection(along, y, z))), solid.Form.Softness);

    /// <param name="a">With <paramref name="b"/>, the section's half sides.</param>
    private static Section Rectangle(in FlatSolid solid, VoxelArc arc, float a, float b)
    {
        Portion y = SpreadAlong(solid, arc, 0, 1, 0).Slab(arc.Y, a), z = SpreadAlong(solid, arc, 0, 0, 1).Slab(arc.Z, b);
        return new(y.Share * z.Share, y.ByPosition * z.Share, z.ByPosition * y.Share, 2 * y.ByWidth * z.Share, 2 * z.ByWidth * y.Share, y.ByBlur * z.Share + z.ByBlur * y.Share, 0);
    }

    /// <summary>Inside the plane that touches the nearest corner's ellipse.</summary>
    private static Section Corner(in FlatSolid solid, VoxelArc arc, float a, float b)
    {
        float round = solid.Form.Roundness, flat = 1 - round;
        float mY = MathF.Max(MathF.Abs(arc.Y) - a * flat, 1e-6f) * b * b, mZ = MathF.Max(MathF.Abs(arc.Z) - b * flat, 1e-6f) * a * a, scale = 1 / MathF.Sqrt(mY * mY + mZ * mZ);
        mY *= scale;
        mZ *= scale;
        float reachY = a * mY, reachZ = b * mZ, ellipse = MathF.Sqrt(reachY * reachY + reachZ * reachZ), bulge = round / ellipse;
        float signedY = arc.Y < 0 ? -mY : mY, signedZ = arc.Z < 0 ? -mZ : mZ;
        Portion plane = SpreadAlong(solid, arc, 0, signedY, signedZ).Inside((reachY + reachZ) * flat + ellipse * round - (signedY * arc.Y + signedZ * arc.Z));
        float slope = plane.ByPosition;
        return new(
            plane.Share, -slope * signedY, -slope * signedZ, slope * mY * (bulge * reachY + flat), slope * mZ * (bulge * reachZ + flat), plane.ByBlur, slope * (ellipse - reachY - reachZ));
    }

    private static void FindFibre(in FlatSolid solid, VoxelArc arc, Rows patch, bool withSwings)
    {
        FlatForm form = solid.Form;
        Float3 f = arc.FromSection(1, arc.Y * form.TaperY, arc.Z * form.TaperZ);
        float nn = f.Y * f.Y + 1, bb = f.Z * f.Z + 1, nb = f.Y * f.Z, unit = 1 / MathF.Sqrt(f.Dot(f));
        patch.Set(PatchRow.Fibre, solid.Ras.Combine(arc.Carry(unit * f)));
        if (!withSwings)
        {
            return;
        }

        float cube = unit * unit * unit, turnRate = form.K / arc.Stretch, nY = form.NY, nZ = form.NZ, shear = (form.TaperZ - form.TaperY) * nY * nZ;
        patch.Set(PatchRow.FirstAcross, solid.Ras.Combine(arc.Carry(cube * new Float3(-f.Y, bb, -nb))));
        patch.Set(PatchRow.SecondAcross, solid.Ras.Combine(arc.Carry(cube * new Float3(-f.Z, -nb, nn))));
        Rows first = patch.From(PatchRow.FirstSwing), second = patch.From(PatchRow.SecondSwing);
        arc.Differentiate(new(turnRate * nn, form.TaperY * nY * nY + form.TaperZ * nZ * nZ, shear), new(-f.Z, -nb, nn), first);
        arc.Differentiate(new(turnRate * nb, shear, form.TaperY * nZ * nZ + form.TaperZ * nY * nY), new(f.Y, -bb, nb), second);
        first[Parameter.Taper] = arc.Y * nY;
        second[Parameter.Taper] = -arc.Y * nZ;
        first[Parameter.Taper + 1] = arc.Z * nZ;
        second[Parameter.Taper + 1] = arc.Z * nY;
    }

    /// <summary>The share of a voxel inside the cross-section, and its derivatives.</summary>
    private readonly record struct Section(float Share, float ByY, float ByZ, float ByA, float ByB, float ByBlur, float ByRoundness);
}
