global using Lanes = System.Runtime.Intrinsics.Vector512<float>;

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Blockhead.Compute;

/// <summary>
/// Arithmetic on sixteen voxels at once. The runtime splits a 512-bit vector into AVX2 or NEON registers
/// where it must, so one body serves every processor.
/// </summary>
/// <remarks>
/// The compiler inlines only so much into one method: about 100 operations that are split in two, or 40 in four. Each further one is a call.
/// So where vectors are split, the long functions here and in <see cref="RicianWide"/> are called whole, and leave that room to their callers.
/// </remarks>
internal static class Wide
{
    public const int Count = 16;

    extension(Lanes)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Lanes operator +(Lanes a, float b) => a + Of(b);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Lanes operator -(Lanes a, float b) => a - Of(b);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Lanes operator -(float a, Lanes b) => Of(a) - b;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Lanes operator /(float a, Lanes b) => Of(a) / b;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Of(float value) => Vector512.Create(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref float Lane(ref Lanes lanes, int lane) => ref Unsafe.Add(ref Unsafe.As<Lanes, float>(ref lanes), lane & (Count - 1));

    /// <summary>a·b + c.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes MulAdd(Lanes a, Lanes b, Lanes c) => Vector512.MultiplyAddEstimate(a, b, c);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes MulAdd(Lanes a, Lanes b, float c) => MulAdd(a, b, Of(c));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Min(Lanes a, Lanes b) => Vector512.MinNative(a, b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Max(Lanes a, Lanes b) => Vector512.MaxNative(a, b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Max(Lanes a, float b) => Max(a, Of(b));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Clamp(Lanes x, float low, float high) => Min(Max(x, low), Of(high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Abs(Lanes x) => Vector512.Abs(x);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Sqrt(Lanes x) => Vector512.Sqrt(x);

    /// <summary><paramref name="magnitude"/>, negated where <paramref name="sign"/> is negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Signed(Lanes magnitude, Lanes sign) => magnitude ^ (sign & Of(-0f));

    /// <summary><paramref name="then"/> where a &gt; b, else <paramref name="otherwise"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes IfGreater(Lanes a, Lanes b, Lanes then, Lanes otherwise) => Vector512.ConditionalSelect(Vector512.GreaterThan(a, b), then, otherwise);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AnyPositive(Lanes x) => Vector512.GreaterThanAny(x, Lanes.Zero);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Sum(Lanes x) => Vector512.Sum(x);

    public static Lanes MeanSquare(ReadOnlySpan<Lanes> values)
    {
        Lanes sum = Lanes.Zero;
        foreach (Lanes value in values)
        {
            sum = MulAdd(value, value, sum);
        }

        return sum * (1f / values.Length);
    }

    /// <summary>The first lane that holds the least value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int LaneOfLeast(Lanes x)
    {
        Vector256<float> half = Vector256.MinNative(x.GetLower(), x.GetUpper());
        Vector128<float> quarter = Vector128.MinNative(half.GetLower(), half.GetUpper());
        float least = float.MinNative(float.MinNative(quarter[0], quarter[1]), float.MinNative(quarter[2], quarter[3]));
        return System.Numerics.BitOperations.TrailingZeroCount(Vector512.Equals(x, Of(least)).ExtractMostSignificantBits()) & (Count - 1);
    }

    /// <summary>e^x, within 1e-5 relative. x is held to [-40, 80], which keeps squares clear of slow subnormal numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Exp(Lanes x) => Exp2(Clamp(x, -40, 80) * 1.44269504f);

    /// <summary>2^x for x from -125 to 125, within 3e-6 relative, by a minimax polynomial.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Exp2(Lanes x)
    {
        // Adding 1.5·2^23 rounds to a whole number and leaves it in the low bits.
        const float Rounder = 12582912f;
        Lanes shifted = x + Rounder, f = x - (shifted - Rounder);
        Lanes power = MulAdd(f, MulAdd(f, MulAdd(f, MulAdd(f, Of(0.00958285537f), 0.0559064367f), 0.240240986f), 0.693124192f), 1f);
        return (power.AsInt32() + (shifted.AsInt32() << 23)).AsSingle();
    }

    /// <summary>The angle of (x, y), which may not be the origin, within 1e-6 relative (Abramowitz and Stegun 4.4.49).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Atan2(Lanes y, Lanes x)
    {
        return Avx512F.IsSupported ? Inlined(y, x) : Called(y, x);

        [MethodImpl(MethodImplOptions.NoInlining)]
        static Lanes Called(Lanes y, Lanes x) => Inlined(y, x);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Lanes Inlined(Lanes y, Lanes x)
        {
            Lanes absX = Abs(x), absY = Abs(y), ratio = Min(absX, absY) / Max(Max(absX, absY), 1e-30f), square = ratio * ratio;
            Lanes series = MulAdd(square, MulAdd(square, MulAdd(square, MulAdd(square, Of(0.0028662257f), -0.0161657367f), 0.0429096138f), -0.07528964f), 0.1065626393f);
            Lanes angle = ratio * MulAdd(square, MulAdd(square, MulAdd(square, MulAdd(square, series, -0.1420889944f), 0.1999355085f), -0.3333314528f), 1f);
            angle = IfGreater(absY, absX, MathF.PI / 2 - angle, angle);
            return Signed(IfGreater(Lanes.Zero, x, MathF.PI - angle, angle), y);
        }
    }

    /// <summary>ln x for positive normal x, within 2e-7 + 2e-7·|ln x|.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Log(Lanes x)
    {
        return Avx2.IsSupported ? Inlined(x) : Called(x);

        [MethodImpl(MethodImplOptions.NoInlining)]
        static Lanes Called(Lanes x) => Inlined(x);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Lanes Inlined(Lanes x)
        {
            // x = 2^e·m with m in [√½, √2); ln m = 2·artanh((m-1)/(m+1)).
            Vector512<int> e = (x.AsInt32() - Vector512.Create(0x3F3504F3)) >> 23;
            Lanes m = (x.AsInt32() - (e << 23)).AsSingle();
            Lanes s = (m - 1f) / (m + 1f), s2 = s * s;
            Lanes series = MulAdd(s2, MulAdd(s2, MulAdd(s2, Of(2f / 7), 2f / 5), 2f / 3), 2f);
            return MulAdd(Vector512.ConvertToSingle(e), Of(0.69314718f), s * series);
        }
    }
}
