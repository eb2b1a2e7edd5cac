using Blockhead.Imaging;

namespace Blockhead.Noise;

/// <summary>
/// Sigma from what no smooth function of direction explains in a voxel. That includes the volume-to-volume
/// unrest of a living head, which no model explains either, and it is not fooled by noise that neighbours share.
/// </summary>
internal static class AngularNoise
{
    private const int MostVoxels = 8192;

    /// <summary>Null where no shell has directions to spare.</summary>
    public static double? Estimate(Scan scan, int[] tissueVoxels)
    {
        ShellBasis[] shells = [.. ShellBasis.OfShells(scan.Gradients)];
        if (shells.Length == 0)
        {
            return null;
        }

        (ShellBasis.Residual Residual, double[] Outline)[][] voxels = Array.ConvertAll(Rows.Spread(tissueVoxels, MostVoxels), voxel =>
            Array.ConvertAll(shells, shell => shell.Split(Array.ConvertAll(shell.Volumes, volume => (double)scan.Image.Volumes[volume][voxel]))));

        // The median resists pulsation and motion at edges. That of a chi-square is below its mean by this factor (Wilson-Hilferty).
        int freedom = shells.Sum(shell => shell.Freedom);
        double medianShare = Math.Pow(1 - 2.0 / (9 * freedom), 3);
        return MagnitudeVariance.Settle(sigma => Quantile.Of(Array.ConvertAll(voxels, parts =>
        {
            double residual = 0, expected = 0;
            for (int s = 0; s < shells.Length; s++)
            {
                residual += parts[s].Residual.Squares;
                expected += ExpectedResidual(shells[s], parts[s].Residual.Shares, parts[s].Outline, sigma);
            }

            return (float)Math.Sqrt(residual / medianShare / Math.Max(expected, MagnitudeVariance.InAir * freedom));
        }), 0.5));
    }

    /// <summary>In sigma².</summary>
    private static double ExpectedResidual(ShellBasis shell, double[] shares, double[] outline, double sigma)
    {
        double sum = 0;
        for (int i = 0; i < outline.Length; i++)
        {
            // The outline's own noise blurs the curve of variance against mean; sharpening by as much undoes that.
            double mean = outline[i] / sigma, variance = MagnitudeVariance.At(mean), blur = Math.Sqrt(shell.OutlineShare * variance);
            sum += shares[i] * (2 * variance - (MagnitudeVariance.At(mean - blur) + MagnitudeVariance.At(mean + blur)) / 2);
        }

        return sum;
    }
}
