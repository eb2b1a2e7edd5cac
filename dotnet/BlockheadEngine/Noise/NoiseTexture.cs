namespace Blockhead.Noise;

/// <summary>What processing has done to a scan's noise, from patches spread through the tissue. docs/noise.md has the reasons.</summary>
/// <param name="Sigma">The level as it was acquired, which is what lifts weak signals.</param>
internal sealed record NoiseTexture(double Sigma)
{
    private const int Patches = 64, FewestPatches = 8, MostChannels = 16;

    /// <summary>The quiet patches, by rank, are those with the least pulsation and the fewest edges.</summary>
    private const double Quiet = 0.25;

    /// <summary>A scanner's own filter makes about this many voxels of a raw scan worth one, and the prices of blocks were set on such scans.</summary>
    private const double RawRedundancy = 2;

    /// <summary>Raw scans differ by as much among themselves, so less is left uncorrected.</summary>
    private const double LeastRedundancy = 1.25;

    /// <summary>The least share of a living head's residual that is the scanner's noise. Denoising hides the true share.</summary>
    private const double LeastScannerShare = 0.4;

    /// <summary>Without denoising, a residual with less of the scanner's noise is the signal's own misfit, whose grain is that of its edges.</summary>
    private const double SignalShare = 0.15;

    /// <summary>Above 1, since some of a head's unrest is as fine as the scanner's noise and passes for it. Set so that copies of real scans give their originals' blocks.</summary>
    private const double ShareExponent = 1.5;

    /// <summary>How many samples are worth one with independent noise of that level.</summary>
    public double Redundancy { get; private init; } = 1;

    /// <summary>Null unless neighbouring voxels share more of their noise than a scanner usually makes them.</summary>
    public Resampling? Resampling { get; private init; }

    public bool Denoised { get; private init; }

    /// <param name="left">The level of the noise that the scan has now.</param>
    public static NoiseTexture Of(BrightTissue tissue, double left)
    {
        if (ShellBasis.OfShells(tissue.Scan.Gradients).MaxBy(shell => shell.Freedom) is not { } basis
            || tissue.Sample(Patches, Grain.Independent, basis.Volumes) is not { Length: >= FewestPatches } samples)
        {
            return new(left);
        }

        // In units of that level, so that no power overflows.
        double[][] unexplained = Array.ConvertAll(basis.Unexplained(MostChannels), weights => Array.ConvertAll(weights, weight => weight / left));
        Patch[] residuals = Array.ConvertAll(samples, patch => patch.Mixed(unexplained));
        var grain = Grain.Of(residuals);
        double scanner = Quantile.Of(Array.ConvertAll(residuals, grain.Variance), Quiet), all = Quantile.Of(Array.ConvertAll(residuals, patch => (float)patch.Powers().Average()), 0.5);
        double share = all > 0 ? Math.Pow(Math.Clamp(scanner / all, LeastScannerShare, 1), ShareExponent) : 0;

        // What a denoiser has removed was the scanner's. It counts for less than its variance, since the level before is an upper bound.
        return Denoising.Trace(tissue, basis.Volumes, grain, left) is var (before, kept)
            ? OfGrain(before, kept, 1 - (1 - share) * Math.Sqrt(left / before), Noise.Resampling.Of(kept, share)) with { Denoised = true }
            : scanner < SignalShare * all ? new(left)
            : OfGrain(left, grain, share, Noise.Resampling.Of(grain, share));
    }

    /// <summary>Interpolation lowers the level, and repeats each sample; the product is what a mean over many voxels feels.</summary>
    /// <param name="share">Of the variance that is the scanner's, and so has the grain.</param>
    private static NoiseTexture OfGrain(double sigma, Grain grain, double share, Resampling edges)
    {
        double product = grain.Voxels * share / RawRedundancy, lowered = Math.Min(product, 1 + share * (Math.Pow(grain.Quieting, -2) - 1));
        return product < LeastRedundancy ? new(sigma) : new(sigma * Math.Sqrt(lowered)) { Redundancy = product / lowered, Resampling = edges };
    }
}
