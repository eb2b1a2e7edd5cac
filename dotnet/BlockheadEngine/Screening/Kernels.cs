using System.Numerics;
using System.Runtime.CompilerServices;

namespace Blockhead.Screening;

/// <summary>The loops that see every sample. Each reads NaN and what is negative as zero, and stops at a ceiling, so that no marker spoils a sum.</summary>
internal static class Kernels
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(Span<float> sums, ReadOnlySpan<float> samples, float ceiling, float scale)
    {
        int at = 0;
        for (; at <= sums.Length - Vector<float>.Count; at += Vector<float>.Count)
        {
            (new Vector<float>(sums[at..]) + scale * Tamed(new Vector<float>(samples[at..]), ceiling)).CopyTo(sums[at..]);
        }

        for (; at < sums.Length; at++)
        {
            sums[at] += scale * Tamed(samples[at], ceiling);
        }
    }

    /// <summary>Adds each sample times its weight, and returns all that was added.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float AddWeighted(Span<float> sums, ReadOnlySpan<float> samples, float ceiling, ReadOnlySpan<float> weights)
    {
        int at = 0;
        Vector<float> totals = Vector<float>.Zero;
        for (; at <= sums.Length - Vector<float>.Count; at += Vector<float>.Count)
        {
            Vector<float> added = new Vector<float>(weights[at..]) * Tamed(new Vector<float>(samples[at..]), ceiling);
            (new Vector<float>(sums[at..]) + added).CopyTo(sums[at..]);
            totals += added;
        }

        float total = Vector.Sum(totals);
        for (; at < sums.Length; at++)
        {
            float added = weights[at] * Tamed(samples[at], ceiling);
            sums[at] += added;
            total += added;
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Tamed(Vector<float> samples, float ceiling) =>
        Vector.ConditionalSelect(Vector.GreaterThan(samples, Vector<float>.Zero), Vector.MinNative(samples, new(ceiling)), Vector<float>.Zero);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Tamed(float sample, float ceiling) => sample > 0 ? float.MinNative(sample, ceiling) : 0;
}
