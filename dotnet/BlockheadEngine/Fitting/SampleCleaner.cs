using System.Runtime.CompilerServices;
using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Fitting;

/// <summary>The doubtful samples of a region.</summary>
/// <param name="Floored">Zero or negative, and raised to sigma/1000.</param>
/// <param name="Replaced">Not a number, infinite or absurdly large.</param>
/// <param name="AboveUnweighted">Weighted, yet well above their voxel's b=0 signal. They are fitted as they are.</param>
internal sealed record SampleCounts(long Floored, long Replaced, long AboveUnweighted)
{
    public IEnumerable<string> Warnings(long total)
    {
        if (Replaced > 0)
        {
            yield return $"{Replaced} of {total} samples were NaN, infinite or absurdly large; each was replaced by the mean of its shell in that voxel.";
        }

        // Rounding to integers gives any scan a few zeros, and noise a few bright samples.
        if (Floored > total / 100)
        {
            yield return $"{Floored} of {total} samples were zero or negative, and were raised to sigma/1000.";
        }

        if (AboveUnweighted > total / 100)
        {
            yield return $"{AboveUnweighted} of {total} samples are diffusion-weighted yet well above their voxel's b=0 signal. Check the b-values, and look for motion.";
        }
    }
}

/// <summary>Makes every sample finite and positive, so that no voxel can end a run or spoil a score.</summary>
internal static class SampleCleaner
{
    /// <summary>A sample this many times the region's 99th percentile is a marker or an overflow, not a signal.</summary>
    private const double AbsurdRatio = 1e6;

    /// <summary>Three standard deviations of the difference of two samples.</summary>
    private const double WellAboveSigmas = 4.25;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static SampleCounts Clean(RegionValues samples, GradientTable gradients, double sigma)
    {
        float floor = (float)(sigma * Rician.Floor);
        double ceiling = AbsurdRatio * Math.Max(sigma, Quantile.Of(samples.Values, 0.99));
        Shell[] shells = [.. gradients.Shells];
        long floored = 0, replaced = 0, above = 0;
        for (int row = 0; row < samples.Region.Count; row++)
        {
            Span<float> voxel = samples[row];
            double brightest = double.PositiveInfinity;
            foreach (Shell shell in shells)
            {
                double sum = 0;
                int usable = 0;
                foreach (int volume in shell.Volumes)
                {
                    if (Math.Abs(voxel[volume]) <= ceiling)
                    {
                        floored += voxel[volume] <= 0 ? 1 : 0;
                        above += voxel[volume] > brightest ? 1 : 0;
                        sum += voxel[volume] = float.MaxNative(voxel[volume], floor);
                        usable++;
                    }
                }

                // With nothing to go by, a shell reads as air does.
                double mean = usable > 0 ? sum / usable : sigma;
                replaced += shell.Volumes.Length - usable;
                foreach (int volume in usable < shell.Volumes.Length ? shell.Volumes : [])
                {
                    voxel[volume] = Math.Abs(voxel[volume]) <= ceiling ? voxel[volume] : (float)mean;
                }

                brightest = shell.IsUnweighted && usable > 0 ? mean + WellAboveSigmas * sigma : brightest;
            }
        }

        return new(floored, replaced, above);
    }
}
