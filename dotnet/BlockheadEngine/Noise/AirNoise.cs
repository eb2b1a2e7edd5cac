using Blockhead.Imaging;

namespace Blockhead.Noise;

/// <summary>Sigma from the Rayleigh-distributed samples of air (thesis Eq. 1.9).</summary>
internal sealed class AirNoise
{
    /// <summary>Only the darkest voxels are taken, to keep clear of ghosts and partial volumes.</summary>
    private const double DarkestShare = 0.1;

    private const int FewestSamples = 2000;
    private const double MostZeroShare = 0.05;

    /// <summary>Air is as dark without diffusion weighting as with it. Tissue is not.</summary>
    private const double BrightestUnweighted = 1.5;

    // Squared mean over mean square is π/4 for one coil and 0.97 for eight; smoothed air comes nearer 1, uneven air falls lower.
    private const double LeastEvenness = 0.75, MostEvenness = 0.975;

    private readonly Moments air;

    private AirNoise(Moments air) => this.air = air;

    /// <summary>Null where the darkest voxels do not behave as air does.</summary>
    public static AirNoise? Find(Scan scan, bool[] measured)
    {
        if (scan.Gradients.Baseline is not { } lowest)
        {
            return null;
        }

        // Some volumes choose the voxels and the others measure them: choosing dark samples and then measuring those would read low.
        int[] all = [.. Enumerable.Range(0, scan.Gradients.Count)];
        int[] measuring = [.. all.Except(lowest.Volumes).Where((_, place) => place % 2 == 0)];
        float[] level = VoxelPower.RootMeanSquare(scan.Image, [.. all.Except(measuring)]);
        double darkest = Quantile.Of(MeasuredOnly(level, measured), DarkestShare);

        // The rim between tissue and a blanked background is dark too, but holds some signal.
        byte[] blanksNear = Neighbourhood.Count(scan.Grid, Array.ConvertAll(measured, isMeasured => !isMeasured));
        Region air = Region.Where(scan.Grid, voxel => blanksNear[voxel] == 0 && level[voxel] <= darkest);

        Moments weighted = Moments.Of(scan.Image, air, measuring), unweighted = Moments.Of(scan.Image, air, lowest.Volumes);
        bool isAir = weighted.Count >= FewestSamples
            && weighted.ZeroShare <= MostZeroShare
            && Math.Sqrt(unweighted.MeanSquare / weighted.MeanSquare) <= BrightestUnweighted
            && weighted.Evenness >= LeastEvenness;
        return isAir ? new(weighted) : null;
    }

    /// <summary>Denoising takes away the air's spread and leaves its mean. Otherwise air that even has been filtered, and gives null.</summary>
    public double? Sigma(bool denoised) => denoised ? air.Mean / Rician.Mean(0) : air.Evenness <= MostEvenness ? Math.Sqrt(air.MeanSquare / 2) : null;

    private static ReadOnlySpan<float> MeasuredOnly(float[] values, bool[] measured)
    {
        var kept = new float[values.Length];
        int count = 0;
        for (int voxel = 0; voxel < values.Length; voxel++)
        {
            kept[count] = values[voxel];
            count += measured[voxel] ? 1 : 0;
        }

        return kept.AsSpan(0, count);
    }

    private readonly record struct Moments(long Count, double ZeroShare, double Mean, double MeanSquare)
    {
        public double Evenness => Mean * Mean / MeanSquare;

        public static Moments Of(Image image, Region region, int[] volumes)
        {
            double sum = 0, squares = 0, zeros = 0;
            foreach (int volume in volumes)
            {
                float[] samples = image.Volumes[volume];
                foreach (int voxel in region.Voxels)
                {
                    double sample = samples[voxel];
                    sum += sample;
                    squares += sample * sample;
                    zeros += sample <= 0 ? 1 : 0;
                }
            }

            long count = (long)region.Count * volumes.Length;
            return new(count, zeros / count, sum / count, squares / count);
        }
    }
}
