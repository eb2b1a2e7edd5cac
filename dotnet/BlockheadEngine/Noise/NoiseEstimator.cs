using Blockhead.Imaging;

namespace Blockhead.Noise;

/// <summary>A Rician sigma in the scan's intensities, and where it came from.</summary>
internal sealed record NoiseLevel(double Sigma, string Source)
{
    public const string Given = "given", Air = "air", Signal = "signal";

    /// <summary>How many samples are worth one with independent noise of this level.</summary>
    public double Redundancy { get; init; } = 1;

    public Resampling Resampling { get; init; }

    /// <summary>Whether the scan seems to have been denoised.</summary>
    public bool Denoised { get; init; }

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

    private const string Rough = "No shell has enough directions to measure the noise in, so its level is a rough estimate from neighbouring voxels. Give the level if you know it.";

    private readonly Scan scan;
    private readonly bool[] measured;
    private readonly float[] level;
    private readonly Lazy<AirNoise?> airNoise;

    public NoiseEstimator(Scan whole)
    {
        scan = WithoutLostVolumes(whole);
        measured = VoxelPower.Measured(scan.Image);
        level = VoxelPower.RootMeanSquare(scan.Image, scan.Gradients.Shells[0].Volumes);
        airNoise = new(() => AirNoise.Find(scan, measured));
    }

    /// <summary>The noise in the region, or throughout the scan where that is null.</summary>
    /// <param name="given">A level that replaces the estimate.</param>
    public NoiseLevel Estimate(Region? region, double? given = null)
    {
        int[] voxels = Array.FindAll((region ?? Region.Whole(scan.Grid)).Voxels, voxel => measured[voxel]);
        double bright = Quantile.Of(Array.ConvertAll(voxels, voxel => level[voxel]), 0.95);
        bool IsTissue(int voxel) => measured[voxel] && level[voxel] >= DimShare * bright;
        int[] tissue = Array.FindAll(voxels, IsTissue);

        double? angular = AngularNoise.Estimate(scan, tissue);
        double left = angular ?? PatchNoise.Estimate(scan, tissue, measured);
        NoiseTexture? signal = left > RoundingShare * bright ? NoiseTexture.Of(new(scan, tissue, IsTissue), left) : null;
        NoiseLevel found = given is not null ? new(given.Value, NoiseLevel.Given)
            : airNoise.Value?.Sigma(signal is { Denoised: true }) is { } air && (signal is null || air / signal.Sigma is >= QuietestAir and <= LoudestAir) ? new(air, NoiseLevel.Air)
            : signal is not null ? new(signal.Sigma, NoiseLevel.Signal) { Warnings = angular is null ? [Rough] : [] }
            : throw new BadInputException(!measured.Contains(true) ? "The scan is blank: in every voxel, most samples are zero or one is not a number."
                : "The noise level cannot be estimated: the scan has no usable air, and the region has too few voxels with signal, or no noise. Give the level (sigma).");
        return signal is null ? found : WithTexture(found, signal, left);
    }

    private static NoiseLevel WithTexture(NoiseLevel noise, NoiseTexture texture, double left)
    {
        // A level above the signal's has already allowed for some of the redundancy.
        double redundancy = Math.Max(1, Math.Round(texture.Redundancy * Math.Min(1, Math.Pow(texture.Sigma / noise.Sigma, 2)), 2));
        List<string> warnings = [.. noise.Warnings];
        if (texture.Denoised)
        {
            warnings.Add("The scan seems to have been denoised or smoothed, so its samples' noise is correlated, and they are worth no more than the original's.");
        }

        if (texture.Resampling is not null)
        {
            warnings.Add("The noise of neighbouring voxels is correlated, as after upsampling, smoothing or a scanner's strong filter."
                + (redundancy > 1 ? $" {redundancy:0.#} samples count as one in the price of a block, its standard errors and the ranking of fits." : ""));
        }

        if (texture.Sigma > left && noise.Source != NoiseLevel.Given)
        {
            warnings[^1] += $" A noise level of {left:G4} is left, and {noise.Sigma:G4} is used for the original's; give that (sigma) if you know it.";
        }

        return noise with { Redundancy = redundancy, Resampling = texture.Resampling ?? default, Denoised = texture.Denoised, Warnings = warnings };
    }

    /// <summary>A volume that is all zeros or NaN would otherwise spoil every voxel.</summary>
    private static Scan WithoutLostVolumes(Scan scan)
    {
        int[] kept = [.. Enumerable.Range(0, scan.Gradients.Count).Where(volume => Array.Exists(scan.Image.Volumes[volume], sample => sample != 0 && float.IsFinite(sample)))];
        return kept.Length > 0 ? scan.Select(kept) : scan;
    }
}
