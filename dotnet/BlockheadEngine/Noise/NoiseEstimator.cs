using Blockhead.Imaging;

namespace Blockhead.Noise;

/// <summary>A Rician sigma in the scan's intensities, and where it came from.</summary>
internal sealed record NoiseLevel(double Sigma, string Source)
{
    public const string Given = "given", Air = "air", Signal = "signal";

    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>Chooses between the estimates from air and from the signal.</summary>
internal static class NoiseEstimator
{
    // Air quieter than the tissue was filtered, or parallel imaging has raised the noise inside the head.
    // Air somewhat louder is the noise floor of several coils, which a Rician fit must allow for.
    private const double QuietestAir = 0.8, LoudestAir = 2;

    /// <summary>Voxels below this share of the region's bright signal are air or its edge, where the noise may be quite different.</summary>
    private const double DimShare = 0.2;

    /// <summary>A sigma below this share of the bright signal is the rounding of a scan that has no noise.</summary>
    private const double RoundingShare = 1e-6;

    /// <summary>The noise in the region, or throughout the scan where that is null.</summary>
    public static NoiseLevel Estimate(Scan scan, Region? region)
    {
        scan = WithoutLostVolumes(scan);
        bool[] measured = MeasuredVoxels(scan.Image);
        NoiseLevel? signal = FromSignal(scan, region ?? Region.Whole(scan.Grid), measured);
        if (AirNoise.Estimate(scan, measured) is { } air && (signal is null || air / signal.Sigma is >= QuietestAir and <= LoudestAir))
        {
            return new(air, NoiseLevel.Air);
        }

        return signal ?? throw new BadInputException(
            "The noise level cannot be estimated: the scan has no usable air, and the region has too few voxels with signal, or no noise. Give the level (sigma).");
    }

    private static NoiseLevel? FromSignal(Scan scan, Region region, bool[] measured)
    {
        float[] level = VoxelPower.RootMeanSquare(scan.Image, scan.Gradients.Shells[0].Volumes);
        int[] voxels = Array.FindAll(region.Voxels, voxel => measured[voxel]);
        double bright = Quantile.Of(Array.ConvertAll(voxels, voxel => level[voxel]), 0.95);
        int[] tissue = Array.FindAll(voxels, voxel => level[voxel] >= DimShare * bright);

        NoiseLevel found = AngularNoise.Estimate(scan, tissue) is { } sigma
            ? new(sigma, NoiseLevel.Signal)
            : new(PatchNoise.Estimate(scan, tissue, measured), NoiseLevel.Signal)
            {
                Warnings = ["No shell has enough directions to measure the noise in, so its level is a rough estimate from neighbouring voxels. Give the level if you know it."],
            };
        return found.Sigma > RoundingShare * bright ? found : null;
    }

    /// <summary>A volume that is all zeros or NaN would otherwise spoil every voxel.</summary>
    private static Scan WithoutLostVolumes(Scan scan)
    {
        int[] kept = [.. Enumerable.Range(0, scan.Gradients.Count).Where(volume => Array.Exists(scan.Image.Volumes[volume], sample => sample != 0 && float.IsFinite(sample)))];
        return kept.Length > 0
            ? new(new(scan.Grid, [.. kept.Select(volume => scan.Image.Volumes[volume])]), scan.Gradients.Select(kept), [])
            : throw new BadInputException("The scan is blank: every sample is zero or not a number.");
    }

    /// <summary>Leaves out voxels that a scanner or skull stripping has blanked, and those with a sample that is not finite.</summary>
    private static bool[] MeasuredVoxels(Image image)
    {
        int volumes = image.Volumes.Count;
        var blanks = new int[image.Grid.VoxelCount];
        foreach (float[] samples in image.Volumes)
        {
            for (int voxel = 0; voxel < blanks.Length; voxel++)
            {
                blanks[voxel] += !float.IsFinite(samples[voxel]) ? volumes : samples[voxel] == 0 ? 1 : 0;
            }
        }

        return Array.ConvertAll(blanks, count => 2 * count < volumes);
    }
}
