using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using static Blockhead.Compute.Wide;

namespace Blockhead.Compute;

/// <summary>
/// The Rician likelihood in units of sigma, by minimax rational functions of z = y|ν|.
/// Targets are within 2e-6 relative, and losses within 1e-5 plus rounding.
/// </summary>
internal static class RicianWide
{
    // Sixth powers of more would overflow. By here I1/I0 is 1, and (e^-z I0)^-2 is proportional to z.
    public const float Largest = 1e6f;

    /// <summary>y·I1/I0(y·ν). Least squares against it lowers the Rician loss (the E-step of EM).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Target(Lanes y, Lanes nu)
    {
        return Avx2.IsSupported ? Inlined(y, nu) : Called(y, nu);

        [MethodImpl(MethodImplOptions.NoInlining)]
        static Lanes Called(Lanes y, Lanes nu) => Inlined(y, nu);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Lanes Inlined(Lanes y, Lanes nu)
        {
            Lanes z = Min(y * Abs(nu), Of(Largest));
            Lanes above = MulAdd(z, MulAdd(z, MulAdd(z, MulAdd(z, MulAdd(z, Of(0.001585749f), 0.00535292036f), 0.0297052277f), 0.100353635f), 0.230855592f), 0.499999362f);
            Lanes below = MulAdd(z, MulAdd(z, MulAdd(z, MulAdd(z, MulAdd(z, Of(0.00158575103f), 0.00614478255f), 0.0330566494f), 0.11547965f), 0.326244076f), 0.461645557f);
            return Signed(y * (z * above / MulAdd(z, below, 1f)), nu);
        }
    }

    /// <summary>The target, and the part of -2 log L that depends on ν: (y - |ν|)² - 2 ln(e^-z I0(z)).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Target(Lanes y, Lanes nu, out Lanes loss)
    {
        Lanes size = Abs(nu), gap = y - size, z = y * size;
        loss = MulAdd(gap, gap, Log(InverseSquare(z) * Max(z * (1 / Largest), 1)));
        return Target(y, nu);
    }

    /// <summary>The same loss summed over a voxel's samples, with the logarithm's growth cut off at a signal of 1000. Four samples share each logarithm.</summary>
    public static Lanes Loss(ReadOnlySpan<Lanes> ys, ReadOnlySpan<Lanes> nus)
    {
        Lanes loss = Lanes.Zero, product = Lanes.One;
        for (int j = 0; j < ys.Length; j++)
        {
            Lanes size = Abs(nus[j]), gap = ys[j] - size;
            product *= InverseSquare(ys[j] * size);
            loss = MulAdd(gap, gap, loss);
            if ((j & 3) == 3)
            {
                loss += Log(product);
                product = Lanes.One;
            }
        }

        return loss + Log(product);
    }

    /// <summary>The signal that samples show beyond doubt: three errors below the estimate from E[y²] = ν² + 2, whose variance is 4 + 4ν².</summary>
    public static Lanes ClearSignal(ReadOnlySpan<Lanes> ys, out Lanes estimate)
    {
        Lanes power = Max(MeanSquare(ys) - 2f, 0), error = Sqrt((power + 1f) * (4f / ys.Length));
        estimate = Sqrt(power);
        return Sqrt(Max(power - error * 3f, 0));
    }

    /// <summary>(e^-z I0(z))^-2, for z held to <see cref="Largest"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes InverseSquare(Lanes z)
    {
        return Avx2.IsSupported ? Inlined(z) : Called(z);

        [MethodImpl(MethodImplOptions.NoInlining)]
        static Lanes Called(Lanes z) => Inlined(z);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Lanes Inlined(Lanes z)
        {
            z = Min(z, Of(Largest));
            Lanes above = MulAdd(z, MulAdd(z, MulAdd(z, MulAdd(z, MulAdd(z, Of(0.0710896022f), 0.0814795404f), 0.641406611f), 1.46603817f), 2.44481958f), 2.32893505f);
            Lanes below = MulAdd(z, MulAdd(z, MulAdd(z, MulAdd(z, MulAdd(z, Of(0.0113142038f), 0.0158150163f), 0.106142525f), 0.280118216f), 0.329384788f), 1f);
            return MulAdd(z, above, 1.0000051f) / below;
        }
    }
}
