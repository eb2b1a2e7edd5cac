using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Comparison;

/// <summary>
/// Names a region's samples by their content: their length as one vector, then its projections on fixed random directions.
/// Unlike a hash, it survives the last-digit rounding of saving a scan in another format.
/// </summary>
internal static class ScanDigest
{
    private const int Projections = 4;

    /// <summary>Of the length. Rounding every sample to float32 moves a projection by a twentieth of this.</summary>
    private const double Tolerance = 1e-6;

    /// <summary>A marker such as 1e30 would otherwise drown every other sample.</summary>
    private const double BrightestRatio = 100;

    /// <param name="samples">As read, before they are cleaned, so that the noise level plays no part.</param>
    public static double[] Of(RegionValues samples)
    {
        double ceiling = Quantile.Of(samples.Values, 0.99) is > 0 and var bright ? BrightestRatio * bright : float.MaxValue;
        Span<double> sums = stackalloc double[Projections];
        double squares = 0;
        ulong state = 0;
        foreach (float sample in samples.Values)
        {
            // SplitMix64, whose every draw gives four weights in [-1, 1).
            ulong bits = state += 0x9E3779B97F4A7C15;
            bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
            bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
            bits ^= bits >> 31;
            double value = float.IsFinite(sample) ? Math.Clamp(sample, -ceiling, ceiling) : 0;
            squares += value * value;
            for (int projection = 0; projection < Projections; projection++)
            {
                sums[projection] += value * (short)(bits >> (16 * projection)) / 32768;
            }
        }

        return [Math.Sqrt(squares), .. sums];
    }

    public static bool Match(IReadOnlyList<double> first, IReadOnlyList<double> second) =>
        first.Count == second.Count && first.Zip(second).All(pair => Math.Abs(pair.First - pair.Second) <= Tolerance * first[0]);
}
