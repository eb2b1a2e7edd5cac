using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Blockhead.Compute;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Blocks.Rendering;

/// <summary>
/// How a voxel's volume is spread along one direction: a trapezoid with the true variance.
/// The share that it puts behind a plane is within 0.01 of the exact piecewise cubic.
/// </summary>
internal readonly struct WideVoxelSpread
{
    private readonly Lanes reach, ramp, steepness, longest, others;

    /// <param name="edges">The lengths of the voxel's three edges along the direction, mm.</param>
    /// <param name="softness">The width of a further blur, mm.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public WideVoxelSpread(in WideVec3 edges, float softness = 0)
    {
        longest = Max(Abs(edges.X), Max(Abs(edges.Y), Abs(edges.Z)));
        Lanes square = longest * longest;
        others = Sqrt(Max(edges.Dot(edges) - square, square * 0.0025f) + softness * softness);
        reach = (longest + others) * 0.5f;
        ramp = Min(longest, others);
        steepness = 1f / (longest * others);
    }

    /// <summary>How far a spread can reach in any direction, where the edges' lengths have at most this root sum of squares.</summary>
    public static float FarthestReach(float edges, float softness)
    {
        softness = float.Hypot(softness, 0.05f * edges);
        return (softness > edges ? edges + softness : MathF.Sqrt(2 * (edges * edges + softness * softness))) / 2;
    }

    /// <summary>The share of a voxel inside a plane that lies <paramref name="depth"/> beyond its centre, and its derivatives by that and by softness²/2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Inside(Lanes depth, out Lanes slope, out Lanes byBlur)
    {
        Lanes beyond = Max(reach - Abs(depth), 0), rise = Min(beyond, ramp);
        slope = rise * steepness;
        Lanes tail = slope * (beyond - rise * 0.5f), perOthers = steepness * longest;
        Lanes widening = (rise * 0.5f + IfGreater(longest, others, beyond - rise, Lanes.Zero)) * steepness - tail * perOthers;
        byBlur = Signed(widening * perOthers, -depth);
        return IfGreater(depth, Lanes.Zero, 1f - tail, tail);
    }

    /// <summary>The share of a voxel at <paramref name="position"/> between planes at ±half, with its derivatives by position, by full width and by blur.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Slab(Lanes position, Lanes half, out Lanes byPosition, out Lanes byWidth, out Lanes byBlur) =>
        Avx512F.IsSupported ? InlinedSlab(position, half, out byPosition, out byWidth, out byBlur) : CalledSlab(position, half, out byPosition, out byWidth, out byBlur);

    /// <summary>For split vectors; <see cref="Wide"/> says why.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private Lanes CalledSlab(in Lanes position, in Lanes half, out Lanes byPosition, out Lanes byWidth, out Lanes byBlur) => InlinedSlab(position, half, out byPosition, out byWidth, out byBlur);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes InlinedSlab(Lanes position, Lanes half, out Lanes byPosition, out Lanes byWidth, out Lanes byBlur)
    {
        Lanes share = Inside(half - position, out Lanes upper, out Lanes upperBlur) + Inside(half + position, out Lanes lower, out Lanes lowerBlur) - 1f;
        byBlur = upperBlur + lowerBlur;
        byPosition = lower - upper;
        byWidth = (lower + upper) * 0.5f;
        return share;
    }
}
