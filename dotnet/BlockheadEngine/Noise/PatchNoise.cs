using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Blockhead.Noise;

/// <summary>
/// Sigma in a patch of neighbouring voxels. Their signals span few principal components, and the rest follow the
/// Marchenko-Pastur law of noise (Veraart et al., 2016). That gives the variance of the magnitudes, which is below sigma² where the signal is weak.
/// </summary>
internal static class PatchNoise
{
    /// <summary>An eigenvalue below this share of the patch's power is rounding: a blank or repeated volume, or a scan without noise.</summary>
    private const double Rounding = 1e-12;

    /// <summary>Takes one row a volume and one column a voxel, with more voxels than volumes. Zero where there is no noise.</summary>
    public static double Estimate(double[][] samples)
    {
        int volumes = samples.Length, voxels = samples[0].Length;
        double[] means = Array.ConvertAll(samples, row => row.Average());
        double[][] centered = [.. samples.Select((row, volume) => Array.ConvertAll(row, sample => sample - means[volume]))];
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

        return MagnitudeVariance.ToSigma(variance, smooth, shares);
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

    private static Matrix<double> Scatter(double[][] rows)
    {
        Matrix<double> scatter = Matrix<double>.Build.Dense(rows.Length, rows.Length);
        for (int i = 0; i < rows.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                scatter[i, j] = scatter[j, i] = Dot(rows[i], rows[j]);
            }
        }

        return scatter;
    }

    private static double Dot(double[] a, double[] b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    private static void AddScaled(double[] sum, double scale, double[] values)
    {
        for (int i = 0; i < sum.Length; i++)
        {
            sum[i] += scale * values[i];
        }
    }
}
