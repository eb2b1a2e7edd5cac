using System.Runtime.CompilerServices;
using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Scoring;

/// <summary>
/// Names a region's samples by their content: their length as one vector, then its projections on fixed random directions.
/// Unlike a hash, it survives the last-digit rounding of saving a scan in another format.
/// </summary>
internal static class ScanDigest
{
    /// <summary>Of the length. Rounding every sample to float32 moves a projection by a twentieth of this.</summary>
    private const double Tolerance = 1e-6;

    /// <summary>A marker such as 1e30 would otherwise drown every other sample.</summary>
    private const double BrightestRatio = 100;

    /// <param name="samples">As read, before they are cleaned, so that the noise level plays no part.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Of(RegionValues samples)
    {
        double ceiling = Quantile.Of(samples.Values, 0.99) is > 0 and var bright ? BrightestRatio * bright : float.MaxValue;
        double squares = 0, first = 0, second = 0, third = 0, fourth = 0;
        ulong state = 0;
        foreach (float sample in samples.Values)
        {
            // SplitMix64, whose every draw gives four weights in [-1, 1).
            ulong bits = state += 0x9E3779B97F4A7C15;
            bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
            bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
            bits ^= bits >> 31;
            double value = Math.Abs(sample) <= ceiling ? sample : float.IsFinite(sample) ? Math.CopySign(ceiling, sample) : 0;
            squares += value * value;
            first += value * (short)bits;
            second += value * (short)(bits >> 16);
            third += value * (short)(bits >> 32);
            fourth += value * (short)(bits >> 48);
        }

        return [Math.Sqrt(squares), first / 32768, second / 32768, third / 32768, fourth / 32768];
    }

    public static bool Match(IReadOnlyList<double> first, IReadOnlyList<double> second) =>
        first.Count == second.Count && first.Zip(second).All(pair => Math.Abs(pair.First - pair.Second) <= Tolerance * first[0]);
}
