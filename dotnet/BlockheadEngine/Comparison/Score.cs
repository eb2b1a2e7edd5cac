using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Comparison;

/// <summary>How well a prediction made from K fitted numbers explains N samples.</summary>
/// <param name="VoxelNegLogLikelihood">Each voxel's share of the total.</param>
/// <param name="VoxelResidual">Each voxel's root mean square of observed minus predicted.</param>
internal sealed record Score(long K, long N, double NegLogLikelihood, RegionValues VoxelNegLogLikelihood, RegionValues VoxelResidual)
{
    /// <summary>Null where there are too few samples for it.</summary>
    public double? Aicc => Comparison.Aicc.IsDefined(K, N) ? Comparison.Aicc.Of(K, N, NegLogLikelihood) : null;

    public static Score Of(RegionValues observed, RegionValues predicted, long k, double sigma, ParallelOptions parallel)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(predicted.Values.Length, observed.Values.Length);
        var losses = new double[observed.Region.Count];
        RegionValues voxelLoss = new(observed.Region, 1), voxelResidual = new(observed.Region, 1);
        Parallel.For(0, losses.Length, parallel, row =>
        {
            ReadOnlySpan<float> samples = observed[row], signal = predicted[row];
            double loss = 0, squares = 0;
            for (int volume = 0; volume < samples.Length; volume++)
            {
                double residual = (double)samples[volume] - signal[volume];
                squares += residual * residual;
                loss += Rician.NegLogLikelihood(samples[volume], signal[volume], sigma);
            }

            losses[row] = loss;
            voxelLoss.Values[row] = (float)loss;
            voxelResidual.Values[row] = (float)Math.Sqrt(squares / samples.Length);
        });

        // Summed on one thread, in voxel order, so that the thread count cannot change a digit.
        return new(k, observed.Values.Length, losses.Sum(), voxelLoss, voxelResidual);
    }
}
