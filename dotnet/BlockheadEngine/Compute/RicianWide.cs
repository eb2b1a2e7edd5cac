using System.Runtime.CompilerServices;
using static Blockhead.Compute.Wide;

namespace Blockhead.Compute;

/// <summary>
/// The Rician likelihood in units of sigma, from the polynomials of Abramowitz and Stegun 9.8.1 to 9.8.4.
/// Targets are within 2e-6 relative, and losses within 1e-5 plus rounding.
/// </summary>
internal static class RicianWide
{
    private const float Joint = 3.75f;

    /// <summary>y·I1/I0(y·ν). Least squares against it lowers the Rician loss (the E-step of EM).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Target(Lanes y, Lanes nu) => Target(y, nu, out _);

    /// <summary>The target, and the part of -2 log L that depends on ν: (y - |ν|)² - 2 ln(e^-z I0(z)), z = y|ν|.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Target(Lanes y, Lanes nu, out Lanes loss)
    {
        Lanes size = Abs(nu), z = y * size, joint = Of(Joint);

        Lanes small = Min(z, joint), t = small * small * (1 / (Joint * Joint));
        Lanes i0Small = MulAdd(t, MulAdd(t, MulAdd(t, Of(0.0045813f), 0.0360768f), 0.2659732f), 1.2067492f);
        i0Small = MulAdd(t, MulAdd(t, MulAdd(t, i0Small, 3.0899424f), 3.5156229f), 1f);
        Lanes i1Small = MulAdd(t, MulAdd(t, MulAdd(t, Of(0.00032411f), 0.00301532f), 0.02658733f), 0.15084934f);
        i1Small = small * MulAdd(t, MulAdd(t, MulAdd(t, i1Small, 0.51498869f), 0.87890594f), 0.5f);

        // Beyond the joint the polynomials give √z·e^-z·I(z).
        Lanes u = joint / Max(z, joint);
        Lanes i0Large = MulAdd(u, MulAdd(u, MulAdd(u, MulAdd(u, Of(0.00392377f), -0.01647633f), 0.02635537f), -0.02057706f), 0.00916281f);
        i0Large = MulAdd(u, MulAdd(u, MulAdd(u, MulAdd(u, i0Large, -0.00157565f), 0.00225319f), 0.01328592f), 0.39894228f);
        Lanes i1Large = MulAdd(u, MulAdd(u, MulAdd(u, MulAdd(u, Of(-0.00420059f), 0.01787654f), -0.02895312f), 0.02282967f), -0.01031555f);
        i1Large = MulAdd(u, MulAdd(u, MulAdd(u, MulAdd(u, i1Large, 0.00163801f), -0.00362018f), -0.03988024f), 0.39894228f);

        Lanes i0 = IfGreater(z, joint, i0Large, i0Small), gap = y - size;
        Lanes logI0Squared = Log(i0 * i0 * IfGreater(z, joint, u * (1 / Joint), Lanes.One));
        loss = MulAdd(gap, gap, IfGreater(z, joint, Lanes.Zero, z + z) - logI0Squared);
        return Signed(y * IfGreater(z, joint, i1Large, i1Small) / i0, nu);
    }
}
