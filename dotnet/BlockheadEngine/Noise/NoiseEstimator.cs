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

    /// <summary>With fewer volumes, the signal leaves too few principal components to the noise.</summary>
    private const int FewVolumes = 16;

    /// <summary>The noise in the region, or throughout the scan where that is null.</summary>
    public static NoiseLevel Estimate(Scan scan, Region? region, ParallelOptions parallel)
    {
        bool[] measured = MeasuredVoxels(scan.Image);
        double? air = AirNoise.Estimate(scan, measured);
        double? signal = SignalNoise.Estimate(scan, region ?? Region.Whole(scan.Grid), measured, parallel);
        if (air is { } fromAir && (signal is null || fromAir / signal is >= QuietestAir and <= LoudestAir))
        {
            return new(fromAir, NoiseLevel.Air);
        }

        if (signal is not { } fromSignal)
        {
            throw new BadInputException("The noise level cannot be estimated: the scan has no usable air, and the region has too few voxels with signal, or no noise. Give the level (sigma).");
        }

        return new(fromSignal, NoiseLevel.Signal)
        {
            Warnings = scan.Gradients.Count < FewVolumes
                ? [$"The noise level was estimated from the signal of only {scan.Gradients.Count} volumes, and may be too high. Give it if you know it."]
                : [],
        };
    }

    /// <summary>Leaves out voxels that a scanner or skull stripping has blanked, and those with a sample that is not finite.</summary>
    private static bool[] MeasuredVoxels(Image image)
    {
        int volumes = image.Volumes.Count;
        var blanks = new int[image.Grid.VoxelCount];
        foreach (float[] samples in image.Volumes)
        {
            // A wholly damaged volume would otherwise rule out every voxel.
            int penalty = Array.Exists(samples, float.IsFinite) ? volumes : 1;
            for (int voxel = 0; voxel < blanks.Length; voxel++)
            {
                blanks[voxel] += !float.IsFinite(samples[voxel]) ? penalty : samples[voxel] == 0 ? 1 : 0;
            }
        }

        return Array.ConvertAll(blanks, count => 2 * count < volumes);
    }
}
