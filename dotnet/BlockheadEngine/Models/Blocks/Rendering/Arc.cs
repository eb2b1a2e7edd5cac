using System.Runtime.CompilerServices;
using Blockhead.Compute;
using static Blockhead.Compute.Wide;

namespace Blockhead.Models.Blocks.Rendering;

/// <summary>
/// Sixteen points beside a circular axis of curvature k. The block's frame here is (x, n, b): along the axis at the centre,
/// towards the centre of curvature, and across both. At a point, the axis has turned that by φ = k·s into (T, N, B).
/// </summary>
internal readonly struct Arc
{
    public readonly Lanes Cos, Sin;

    /// <summary>Along the axis, mm.</summary>
    public readonly Lanes S;

    /// <summary>From the axis along N and B, mm.</summary>
    public readonly Lanes Inwards, Across;

    /// <summary>Distance from the centre of curvature, in radii: the length at this point of one mm of axis.</summary>
    public readonly Lanes Stretch;

    private readonly Lanes x, u;
    private readonly float k, nY, nZ;

    /// <param name="q">In the block's own axes.</param>
    /// <param name="nY">With <paramref name="nZ"/>, n in the block's second and third axes.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Arc(in WideVec3 q, float k, float nY, float nZ)
    {
        (this.k, this.nY, this.nZ) = (k, nY, nZ);
        x = q.X;
        u = q.Y * nY + q.Z * nZ;
        Across = q.Z * nY - q.Y * nZ;
        if (k == 0)
        {
            (Cos, Sin, Stretch, S, Inwards) = (Lanes.One, Lanes.Zero, Lanes.One, x, u);
            return;
        }

        Lanes sin = x * k, cos = 1f - u * k, radius = Sqrt(MulAdd(sin, sin, cos * cos)), inverse = 1f / Max(radius, 1e-6f);
        Cos = cos * inverse;
        Sin = sin * inverse;
        Stretch = Max(radius, 0.05f);
        S = Atan2(sin, cos) * (1 / k);
        Inwards = (u + u - MulAdd(x, x, u * u) * k) / (radius + 1f);
    }

    /// <summary>
    /// The derivatives, by the block's sideways shifts, turns and bends, of a quantity that is carried along with the block.
    /// A change that displaces the block's material by d and turns it by ω changes the quantity by -gradient·d + byTurn·ω; both are in (T, N, B).
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Differentiate(in WideVec3 gradient, in WideVec3 byTurn, Span<Lanes> slopes)
    {
        Lanes gX = gradient.X * Cos - gradient.Y * Sin, gN = MulAdd(gradient.X, Sin, gradient.Y * Cos), gB = gradient.Z;
        SetPair(slopes, Parameter.Shift + 1, -gN, -gB);
        slopes[Parameter.Turn] = byTurn.X * Cos - byTurn.Y * Sin - u * gB + Across * gN;
        SetPair(slopes, Parameter.Turn + 1, MulAdd(byTurn.X, Sin, byTurn.Y * Cos) - Across * gX + x * gB, byTurn.Z - x * gN + u * gX);

        // (1 - cos φ)/k², (φ - sin φ)/k² and sin φ/k, as series that hold as k goes to zero.
        Lanes s2 = S * S, phi2 = s2 * (k * k);
        Lanes sag = s2 * MulAdd(phi2, MulAdd(phi2, MulAdd(phi2, Of(-1f / 40320), 1f / 720), -1f / 24), 0.5f);
        Lanes lag = s2 * S * k * MulAdd(phi2, MulAdd(phi2, Of(1f / 5040), -1f / 120), 1f / 6), chord = S - lag * k;
        Lanes tighter = byTurn.Z * S - gradient.X * (lag - Inwards * S) - gradient.Y * sag;
        Lanes sideways = (gradient.X * Across - byTurn.Y) * chord - (gB * Stretch + MulAdd(gradient.Y, Across, byTurn.X) * k) * sag;
        SetPair(slopes, Parameter.Bend, tighter, sideways);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetPair(Span<Lanes> slopes, int first, Lanes byN, Lanes byB)
    {
        slopes[first] = byN * nY - byB * nZ;
        slopes[first + 1] = byN * nZ + byB * nY;
    }
}
