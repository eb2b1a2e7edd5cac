using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Blockhead.Compute;
using Blockhead.Imaging;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Blocks.Rendering;

/// <summary>
/// A bent, rounded, tapered or soft block. Within one voxel its ends and sides are taken to be flat:
/// the overlap is a product of slabs in the frame that the axis has there, cut back by a tangent plane at a rounded corner.
/// </summary>
internal sealed class CurvedSolid : Solid
{
    // Unless exactness is asked for, a brick is passed over where a soft block fills no voxel by more than this.
    private const float Fringe = 0.02f;

    private readonly float faintest, k, nY, nZ, halfLength, halfY, halfZ, taperY, taperZ, roundness, softness, voxelReach;

    // The frame (x, n, b) of Arc: in RAS, and as the lengths of a voxel's edges along it.
    private readonly Vector3 rasX, rasN, rasB, edgesX, edgesN, edgesB;

    public CurvedSolid(Block block, Bricks bricks, bool exact)
        : base(block, bricks)
    {
        Form form = block.Form;
        Vec3 n = form.IsBent ? new Vec3(0, form.BendY, form.BendZ).Unit() : new(0, 1, 0), b = new(0, -n.Z, n.Y);
        (k, nY, nZ) = (form.IsBent ? (float)Math.Max(form.Curvature, 1e-9) : 0, (float)n.Y, (float)n.Z);
        (halfLength, halfY, halfZ) = ((float)Half.X, (float)Half.Y, (float)Half.Z);
        (taperY, taperZ, roundness, softness) = ((float)form.TaperY, (float)form.TaperZ, (float)form.Roundness, (float)form.Softness);
        (rasX, rasN, rasB) = (block.Fibre.ToSingle(), block.Axes.Combine(n).ToSingle(), block.Axes.Combine(b).ToSingle());
        (edgesX, edgesN, edgesB) = (VoxelEdges.Row0.ToSingle(), VoxelEdges.Combine(n).ToSingle(), VoxelEdges.Combine(b).ToSingle());
        voxelReach = WideVoxelSpread.FarthestReach((float)bricks.LongestStep, softness);
        faintest = form.IsSoft && !exact ? Fringe : 0;
    }

    public override FlatSolid Flatten(double unit) => base.Flatten(unit) with
    {
        Edges = new(Float3.Of(edgesX), Float3.Of(edgesN), Float3.Of(edgesB)),
        Ras = new(Float3.Of(rasX), Float3.Of(rasN), Float3.Of(rasB)),
        Form = new(k, nY, nZ, taperY, taperZ, roundness, softness, voxelReach),
        Faintest = faintest,
    };

    [SkipLocalsInit]
    public override bool Cover(in WideVec3 positions, Coverage coverage, bool withSlopes)
    {
        if (!(Avx512F.IsSupported ? Bounds.HoldsAny(positions, voxelReach - softness / 2) : CalledBounds(positions)))
        {
            return false;
        }

        Arc arc = Avx512F.IsSupported ? new(ToBlockFrame(positions), k, nY, nZ) : CalledArc(positions);
        Lanes y = arc.Inwards * nY - arc.Across * nZ, z = arc.Inwards * nZ + arc.Across * nY;
        Lanes s = Clamp(arc.S, -halfLength - voxelReach, halfLength + voxelReach);
        Lanes a = Wide.Of(halfY), b = Wide.Of(halfZ);
        if (taperY != 0 || taperZ != 0)
        {
            a *= Exp(s * taperY);
            b *= Exp(s * taperZ);
        }

        if (!AnyPositive(Min((halfLength - Abs(arc.S)) * arc.Stretch, Min(a - Abs(y), b - Abs(z))) + voxelReach))
        {
            return false;
        }

        Lanes along = new WideVoxelSpread(Mix(arc.Cos, edgesX, arc.Sin, edgesN), softness)
            .Slab(arc.S * arc.Stretch, arc.Stretch * halfLength, out Lanes byAlong, out Lanes byLength, out Lanes endsByBlur);
        CoverSection(arc, y, z, a, b, out Section section);
        coverage.Overlap = along * section.Share;
        if (!AnyPositive(coverage.Overlap - faintest))
        {
            return false;
        }

        if (withSlopes)
        {
            Span<Lanes> slopes = coverage.Slopes.Span;
            Lanes byEnds = byAlong * section.Share, byY = along * section.ByY, byZ = along * section.ByZ;
            Lanes byLogA = along * section.ByA * a, byLogB = along * section.ByB * b;
            arc.Differentiate(new(byEnds + (byLogA * taperY + byLogB * taperZ) / arc.Stretch, byY * nY + byZ * nZ, byZ * nY - byY * nZ), default, slopes);
            slopes[Parameter.Shift] = -byEnds * arc.Stretch;
            slopes[Parameter.Size] = byLength * arc.Stretch * section.Share;
            slopes[Parameter.Size + 1] = byLogA * (0.5f / halfY);
            slopes[Parameter.Size + 2] = byLogB * (0.5f / halfZ);
            slopes[Parameter.Taper] = byLogA * s;
            slopes[Parameter.Taper + 1] = byLogB * s;
            slopes[Parameter.Softness] = MulAdd(endsByBlur, section.Share, along * section.ByBlur) * softness;
            slopes[Parameter.Roundness] = along * section.ByRoundness;
        }

        if (FibreVaries)
        {
            FindFibre(arc, y, z, coverage, withSlopes);
        }

        return true;
    }

    /// <summary>For split vectors; <see cref="Wide"/> says why.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool CalledBounds(in WideVec3 positions) => Bounds.HoldsAny(positions, voxelReach - softness / 2);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Arc CalledArc(in WideVec3 positions) => new(ToBlockFrame(positions), k, nY, nZ);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static WideVec3 Mix(Lanes first, Vector3 a, Lanes second, Vector3 b) =>
        new(MulAdd(first, Wide.Of(a.X), second * b.X), MulAdd(first, Wide.Of(a.Y), second * b.Y), MulAdd(first, Wide.Of(a.Z), second * b.Z));

    /// <summary>A vector given in (T, N, B), from the three vectors that stand for (x, n, b).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static WideVec3 Carry(in Arc arc, Lanes t, Lanes n, Lanes b, Vector3 forX, Vector3 forN, Vector3 forB)
    {
        WideVec3 inPlane = Mix(t * arc.Cos - n * arc.Sin, forX, MulAdd(t, arc.Sin, n * arc.Cos), forN);
        return new(MulAdd(b, Wide.Of(forB.X), inPlane.X), MulAdd(b, Wide.Of(forB.Y), inPlane.Y), MulAdd(b, Wide.Of(forB.Z), inPlane.Z));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private WideVoxelSpread SpreadAlong(in Arc arc, Lanes y, Lanes z) => new(Carry(arc, Lanes.Zero, y * nY + z * nZ, z * nY - y * nZ, edgesX, edgesN, edgesB), softness);

    /// <param name="a">With <paramref name="b"/>, the section's half sides.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void CoverSection(in Arc arc, Lanes y, Lanes z, Lanes a, Lanes b, out Section section)
    {
        Lanes inY = SpreadAlong(arc, Lanes.One, Lanes.Zero).Slab(y, a, out Lanes yByPosition, out Lanes yByWidth, out Lanes yByBlur);
        Lanes inZ = SpreadAlong(arc, Lanes.Zero, Lanes.One).Slab(z, b, out Lanes zByPosition, out Lanes zByWidth, out Lanes zByBlur);
        section.Share = inY * inZ;
        section.ByY = yByPosition * inZ;
        section.ByZ = zByPosition * inY;
        section.ByA = yByWidth * inZ * 2f;
        section.ByB = zByWidth * inY * 2f;
        section.ByBlur = MulAdd(yByBlur, inZ, zByBlur * inY);
        section.ByRoundness = Lanes.Zero;
        if (roundness > 0)
        {
            RoundCorner(arc, y, z, a, b, ref section);
        }
    }

    /// <summary>The section reaches (1 - r)(a·my + b·mz) + r·|(a·my, b·mz)| along a normal m, which is taken from the corner's ellipse.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void RoundCorner(in Arc arc, Lanes y, Lanes z, Lanes a, Lanes b, ref Section section)
    {
        float flat = 1 - roundness;
        Lanes mY = Max(Abs(y) - a * flat, 1e-6f) * b * b, mZ = Max(Abs(z) - b * flat, 1e-6f) * a * a, scale = 1f / Sqrt(MulAdd(mY, mY, mZ * mZ));
        mY *= scale;
        mZ *= scale;
        Lanes reachY = a * mY, reachZ = b * mZ, ellipse = Sqrt(MulAdd(reachY, reachY, reachZ * reachZ)), bulge = roundness / ellipse;
        Lanes signedY = Signed(mY, y), signedZ = Signed(mZ, z), depth = (reachY + reachZ) * flat + ellipse * roundness - MulAdd(signedY, y, signedZ * z);
        Lanes share = SpreadAlong(arc, signedY, signedZ).Inside(depth, out Lanes slope, out Lanes byBlur), square = section.Share;
        section.Share = Min(square, share);
        section.ByY = IfGreater(square, share, -slope * signedY, section.ByY);
        section.ByZ = IfGreater(square, share, -slope * signedZ, section.ByZ);
        section.ByA = IfGreater(square, share, slope * mY * MulAdd(bulge, reachY, flat), section.ByA);
        section.ByB = IfGreater(square, share, slope * mZ * MulAdd(bulge, reachZ, flat), section.ByB);
        section.ByBlur = IfGreater(square, share, byBlur, section.ByBlur);
        section.ByRoundness = IfGreater(square, share, slope * (ellipse - reachY - reachZ), Lanes.Zero);
    }

    /// <summary>The fibre is along (1, fN, fB) in (T, N, B), where f is the taper times the distance from the axis.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void FindFibre(in Arc arc, Lanes y, Lanes z, Coverage coverage, bool withSlopes)
    {
        Lanes fN = y * (taperY * nY) + z * (taperZ * nZ), fB = z * (taperZ * nY) - y * (taperY * nZ);
        Lanes nn = MulAdd(fN, fN, 1f), bb = MulAdd(fB, fB, 1f), nb = fN * fB, unit = 1f / Sqrt(MulAdd(fB, fB, nn));
        WideVec3[] frame = coverage.FibreFrame;
        frame[0] = Carry(arc, unit, unit * fN, unit * fB, rasX, rasN, rasB);
        if (!withSlopes)
        {
            return;
        }

        // The unit fibre's derivatives by fN and fB.
        Lanes cube = unit * unit * unit;
        frame[1] = Carry(arc, -cube * fN, cube * bb, -cube * nb, rasX, rasN, rasB);
        frame[2] = Carry(arc, -cube * fB, -cube * nb, cube * nn, rasX, rasN, rasB);

        Lanes turnRate = k / arc.Stretch, shear = Wide.Of((taperZ - taperY) * nY * nZ);
        Span<Lanes> first = coverage.FirstSwing.Span, second = coverage.SecondSwing.Span;
        arc.Differentiate(new(turnRate * nn, Wide.Of(taperY * nY * nY + taperZ * nZ * nZ), shear), new(-fB, -nb, nn), first);
        arc.Differentiate(new(turnRate * nb, shear, Wide.Of(taperY * nZ * nZ + taperZ * nY * nY)), new(fN, -bb, nb), second);
        first[Parameter.Taper] = y * nY;
        second[Parameter.Taper] = y * -nZ;
        first[Parameter.Taper + 1] = z * nZ;
        second[Parameter.Taper + 1] = z * nY;
    }

    /// <summary>The share of a voxel inside the cross-section, and its derivatives.</summary>
    private struct Section
    {
        public Lanes Share, ByY, ByZ, ByA, ByB, ByBlur, ByRoundness;
    }
}
