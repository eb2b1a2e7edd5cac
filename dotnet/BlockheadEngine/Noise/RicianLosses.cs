using System.Numerics;
using System.Runtime.CompilerServices;
using Doubles = System.Numerics.Vector<double>;

namespace Blockhead.Noise;

/// <summary><see cref="Rician.NegLogLikelihood"/> for many samples: the same two series in double precision, cut off where they are good to 1e-12.</summary>
internal static class RicianLosses
{
    private const double AsymptoticFrom = 20;

    // I0(z) in powers of z², and √(2πz)·exp(-z)·I0(z) in powers of 1/z.
    private static readonly double[] PowerSeries = Series(34, k => 0.25 / (k * k)), HankelSeries = Series(16, k => (2 * k - 1) * (2 * k - 1) / (8.0 * k));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Of(ReadOnlySpan<float> observed, ReadOnlySpan<float> predicted, double sigma, Span<double> losses)
    {
        int at = 0;
        for (; at <= observed.Length - Vector<float>.Count; at += Vector<float>.Count)
        {
            Vector.Widen(new Vector<float>(observed[at..]), out Doubles firstSamples, out Doubles lastSamples);
            Vector.Widen(new Vector<float>(predicted[at..]), out Doubles firstSignal, out Doubles lastSignal);
            Of(firstSamples, firstSignal, sigma).CopyTo(losses[at..]);
            Of(lastSamples, lastSignal, sigma).CopyTo(losses[(at + Doubles.Count)..]);
        }

        for (; at < observed.Length; at++)
        {
            losses[at] = Rician.NegLogLikelihood(observed[at], predicted[at], sigma);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Doubles Of(Doubles observed, Doubles predicted, double sigma)
    {
        Doubles y = Vector.MaxNative(observed * (1 / sigma), new(Rician.Floor)), v = Vector.Abs(predicted) * (1 / sigma), z = y * v;
        Vector<long> small = Vector.LessThan(z, new Doubles(AsymptoticFrom));
        Doubles inverse = Doubles.One / Vector.MaxNative(z, new(AsymptoticFrom));
        Doubles bessel = Sum(HankelSeries, inverse) * Vector.SquareRoot(inverse * (1 / Math.Tau));
        if (small != Vector<long>.Zero)
        {
            bessel = Vector.ConditionalSelect(small, Sum(PowerSeries, Vector.ConditionalSelect(small, z * z, Doubles.Zero)), bessel);
        }

        return (y - v) * (y - v) * 0.5 + Vector.ConditionalSelect(small, z, Doubles.Zero) - Vector.Log(y * bessel * (1 / sigma));
    }

    /// <summary>Even and odd powers are summed apart, which halves the wait for each multiplication.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles Sum(double[] coefficients, Doubles x)
    {
        Doubles square = x * x, even = Doubles.Zero, odd = Doubles.Zero;
        for (int k = coefficients.Length - 2; k >= 0; k -= 2)
        {
            even = Vector.MultiplyAddEstimate(even, square, new(coefficients[k]));
            odd = Vector.MultiplyAddEstimate(odd, square, new(coefficients[k + 1]));
        }

        return Vector.MultiplyAddEstimate(odd, x, even);
    }

    private static double[] Series(int evenCount, Func<int, double> ratio)
    {
        var coefficients = new double[evenCount];
        for (int k = 0; k < evenCount; k++)
        {
            coefficients[k] = k == 0 ? 1 : coefficients[k - 1] * ratio(k);
        }

        return coefficients;
    }
}
