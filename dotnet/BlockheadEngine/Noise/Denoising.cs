using Blockhead.Imaging;
using MathNet.Numerics.LinearAlgebra;

namespace Blockhead.Noise;

/// <summary>
/// A denoiser removes the noise that looks unlike any signal, and keeps the rest, which is all that can mislead a model.
/// So a denoised scan is worth no more than the original, whose level this finds from two upper bounds.
/// </summary>
internal static class Denoising
{
    /// <summary>The most even patches, by rank, in which the steps of a shell's mean are noise rather than anatomy.</summary>
    private const double Even = 0.05;

    /// <summary>The darkest voxels of the tissue, by rank, which hold free water.</summary>
    private const double Darkest = 0.01;

    /// <summary>Even there, a head's anatomy adds at least this much of the residual's variance.</summary>
    private const double AnatomyShare = 0.7;

    /// <summary>Raw heads stay under 0.15, and denoised ones reach 0.25 to 0.5.</summary>
    private const double LeastExcessFall = 0.2;

    /// <summary>With fewer volumes, the weaker half of the components holds signal, and a denoiser removes little.</summary>
    private const int FewestVolumes = 16;

    private const int EvenPatches = 64, ComponentPatches = 16, MostVolumes = 40, FloorVoxels = 4096;

    /// <summary>The level before denoising, and the grain of the noise that was kept. Null where there is no sign of denoising.</summary>
    /// <param name="shell">The volumes of one shell.</param>
    /// <param name="grain">Of their residuals.</param>
    /// <param name="sigma">The level of the noise that is left.</param>
    public static (double Sigma, Grain Grain)? Trace(BrightTissue tissue, int[] shell, Grain grain, double sigma)
    {
        // A denoiser keeps the noise of a shell's mean. Anatomy can only add to that, and coarsen its grain.
        double[] mean = Array.ConvertAll(shell, _ => 1 / (Math.Sqrt(shell.Length) * sigma));
        Patch[] means = Array.ConvertAll(tissue.Sample(EvenPatches, grain, shell), patch => patch.Mixed([mean]));
        Grain kept = Grain.Of(means) is var own && own.Voxels < grain.Voxels ? own : grain;
        double rise = Quantile.Of(Array.ConvertAll(means, kept.Variance), Even);
        return rise > 1 && ExcessFall(tissue, grain) > LeastExcessFall
            ? (Math.Max(sigma, Math.Min(sigma * Math.Sqrt(rise - AnatomyShare), Floor(tissue) * kept.Quieting)), kept)
            : null;
    }

    /// <summary>Denoising magnitudes leaves their noise floor, so no voxel's mean is below that of the original's air.</summary>
    private static double Floor(BrightTissue tissue)
    {
        Scan scan = tissue.Scan;
        int[] highest = scan.Gradients.Shells[^1].Volumes, voxels = Rows.Spread(Region.Where(scan.Grid, tissue.Holds).Voxels, FloorVoxels);
        return Quantile.Of(Array.ConvertAll(voxels, voxel => highest.Average(volume => scan.Image.Volumes[volume][voxel])), Darkest) / Rician.Mean(0);
    }

    /// <summary>
    /// How much more steeply the weaker half of a patch's principal components falls than independent noise would, as a logarithm.
    /// The scanner's noise fills every component evenly, and a denoiser drains the weak ones.
    /// </summary>
    private static double ExcessFall(BrightTissue tissue, Grain grain)
    {
        int[] volumes = Rows.Spread([.. tissue.Scan.Gradients.WeightedVolumes], MostVolumes);
        int quarter = volumes.Length / 4;
        return volumes.Length < FewestVolumes ? 0 : Quantile.Of(Array.ConvertAll(tissue.Sample(ComponentPatches, grain, volumes), patch =>
        {
            double[][] rows = Array.ConvertAll(patch.Taken(), Rows.Centered);
            double[] rising = [.. Rows.Scatter(rows).Evd(Symmetricity.Symmetric).EigenValues.Select(value => Math.Sqrt(value.Real))];

            // By the Marchenko-Pastur law, the two lowest quarters are about 1 - 0.64 and 1 - 0.2 times this root. Voxels that share their noise count for less.
            double root = Math.Sqrt(volumes.Length * Math.Cbrt(grain.Voxels) / rows[0].Length);
            return root < 1 ? (float)Math.Log(rising[quarter..(2 * quarter)].Sum() / rising[..quarter].Sum() * (1 - 0.64 * root) / (1 - 0.2 * root)) : float.NaN;
        }), 0.5);
    }
}
