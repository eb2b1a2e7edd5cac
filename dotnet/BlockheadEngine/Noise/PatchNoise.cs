using Blockhead.Imaging;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using static Blockhead.Noise.Rows;

namespace Blockhead.Noise;

/// <summary>
/// Sigma from patches of neighbouring voxels, for a table with no directions to spare. A patch's signals span few principal components, and the rest follow the
/// Marchenko-Pastur law of noise (Veraart et al., 2016). That gives the variance of the magnitudes, which is below sigma² where the signal is weak.
/// </summary>
internal static class PatchNoise
{
    private const int Patches = 32, PatchVoxels = 125, FewestVoxels = 20, MostVolumes = 80;

    /// <summary>Far enough to fill a patch from a single slice.</summary>
    private const int Reach = 7;

    /// <summary>An eigenvalue below this share of the patch's power is rounding: a blank or repeated volume, or a scan without noise.</summary>
    private const double Rounding = 1e-12;

    /// <summary>The median over patches spread through the tissue. Zero where there are too few voxels.</summary>
    public static double Estimate(Scan scan, int[] tissueVoxels, bool[] measured)
    {
        (int, int, int)[] offsets = OffsetsByDistance();
        float[] sigmas = Array.ConvertAll(Spread(tissueVoxels, Patches), center =>
        {
            int[] voxels = [.. Around(scan.Grid, center, offsets).Where(voxel => measured[voxel]).Take(PatchVoxels)];
            int[] volumes = Spread([.. Enumerable.Range(0, scan.Gradients.Count)], Math.Min(MostVolumes, 2 * voxels.Length / 3));
            return voxels.Length < FewestVoxels
                ? float.NaN
                : (float)OfPatch([.. volumes.Select(volume => Array.ConvertAll(voxels, voxel => (double)scan.Image.Volumes[volume][voxel]))]);
        });
        return Quantile.Of(sigmas, 0.5);
    }

    /// <summary>Takes one row a volume and one column a voxel, with more voxels than volumes. Zero where there is no noise.</summary>
    private static double OfPatch(double[][] samples)
    {
        int volumes = samples.Length, voxels = samples[0].Length;
        double[] means = Array.ConvertAll(samples, row => row.Average());
        double[][] centered = Array.ConvertAll(samples, Centered);
        Evd<double> components = Scatter(centered).Evd(Symmetricity.Symmetric);

        double rounding = Rounding * voxels * Dot(means, means);
        double[] rising = [.. components.EigenValues.Select(value => value.Real).Where(value => value > rounding)];
        if (2 * rising.Length <= volumes)
        {
            return 0;
        }

        (int signalCount, double variance) = SplitSpectrum(rising, voxels - 1);

        // The signal components give each sample's mean magnitude, and each volume's share in what is left for the noise.
        double[][] smooth = Array.ConvertAll(means, mean => Enumerable.Repeat(mean, voxels).ToArray());
        double[] shares = Array.ConvertAll(centered, row => Dot(row, row) > rounding ? 1.0 : 0);
        for (int component = volumes - signalCount; component < volumes; component++)
        {
            double[] axis = components.EigenVectors.Column(component).ToArray(), scores = new double[voxels];
            for (int volume = 0; volume < volumes; volume++)
            {
                AddScaled(scores, axis[volume], centered[volume]);
            }

            for (int volume = 0; volume < volumes; volume++)
            {
                AddScaled(smooth[volume], axis[volume], scores);
                shares[volume] -= axis[volume] * axis[volume];
            }
        }

        return MagnitudeVariance.Settle(sigma =>
        {
            double[] variances = Array.ConvertAll(smooth, row => row.Average(mean => MagnitudeVariance.At(mean / sigma)));
            return Math.Sqrt(variance / Math.Max(Dot(shares, variances) / shares.Sum(), MagnitudeVariance.InAir));
        });
    }

    /// <summary>Peels off the largest eigenvalues until the rest are no more widely spread than noise of their own mean would be.</summary>
    private static (int SignalCount, double Variance) SplitSpectrum(double[] rising, int freedom)
    {
        for (int signalCount = 0; ; signalCount++)
        {
            int noiseCount = rising.Length - signalCount;
            double mean = rising[..noiseCount].Average(), largest = rising[noiseCount - 1];
            if (noiseCount == 1 || largest - rising[0] < 4 * mean * Math.Sqrt((double)noiseCount / (freedom - signalCount)))
            {
                return (signalCount, mean / (freedom - signalCount));
            }
        }
    }

    private static (int, int, int)[] OffsetsByDistance()
    {
        const int Side = 2 * Reach + 1;
        var offsets = new (int, int, int)[Side * Side * Side];
        var order = new int[offsets.Length];
        for (int n = 0; n < offsets.Length; n++)
        {
            (int i, int j, int k) = offsets[n] = (n % Side - Reach, n / Side % Side - Reach, n / Side / Side - Reach);
            order[n] = (i * i + j * j + k * k) * offsets.Length + n;
        }

        Array.Sort(order);
        return Array.ConvertAll(order, key => offsets[key % offsets.Length]);
    }

    private static IEnumerable<int> Around(VoxelGrid grid, int center, (int, int, int)[] offsets)
    {
        (int i, int j, int k) = grid.Locate(center);
        foreach ((int di, int dj, int dk) in offsets)
        {
            if (grid.Contains(i + di, j + dj, k + dk))
            {
                yield return grid.IndexOf(i + di, j + dj, k + dk);
            }
        }
    }
}
