using Blockhead.Imaging;

namespace Blockhead.Noise;

/// <summary>A Rician sigma in the scan's intensities, and where it came from.</summary>
internal sealed record NoiseLevel(double Sigma, string Source)
{
    public const string Given = "given", Air = "air", Signal = "signal";

    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>Chooses between the estimates from air and from the signal. What does not depend on the region is found once.</summary>
internal sealed class NoiseEstimator
{
    // Air quieter than the tissue was filtered, or parallel imaging has raised the noise inside the head.
    // Air somewhat louder is the noise floor of several coils, which a Rician fit must allow for.
    private const double QuietestAir = 0.8, LoudestAir = 2;

    /// <summary>Voxels below this share of the region's bright signal are air or its edge, where the noise may be quite different.</summary>
    private const double DimShare = 0.2;

    /// <summary>A sigma below this share of the bright signal is the rounding of a scan that has no noise.</summary>
    private const double RoundingShare = 1e-6;

    private readonly Scan scan;
    private readonly bool[] measured;
    private readonly float[] level;
    private readonly double? airSigma;

    public NoiseEstimator(Scan whole)
    {
        scan = WithoutLostVolumes(whole);
        measured = VoxelPower.Measured(scan.Image);
        level = VoxelPower.RootMeanSquare(scan.Image, scan.Gradients.Shells[0].Volumes);
        airSigma = AirNoise.Estimate(scan, measured);
    }

    /// <summary>The noise in the region, or throughout the scan where that is null.</summary>
    public NoiseLevel Estimate(Region? region)
    {
        NoiseLevel? signal = FromSignal(region ?? Region.Whole(scan.Grid));
        if (airSigma is { } air && (signal is null || air / signal.Sigma is >= QuietestAir and <= LoudestAir))
        {
            return new(air, NoiseLevel.Air);
        }

        return signal ?? throw new BadInputException(
            "The noise level cannot be estimated: the scan has no usable air, and the region has too few voxels with signal, or no noise. Give the level (sigma).");
    }

    private NoiseLevel? FromSignal(Region region)
    {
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
}
