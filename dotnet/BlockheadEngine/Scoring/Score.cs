using System.Buffers;
using System.Runtime.CompilerServices;
using Blockhead.Compute;
using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Scoring;

/// <summary>How well a prediction made from K fitted numbers explains N samples.</summary>
/// <param name="VoxelNegLogLikelihood">Each voxel's share of the total.</param>
/// <param name="VoxelResidual">Each voxel's root mean square of observed minus predicted.</param>
internal sealed record Score(long K, long N, double NegLogLikelihood, RegionValues VoxelNegLogLikelihood, RegionValues VoxelResidual)
{
    private const int RunRows = 128;

    /// <summary>Null where there are too few samples for it.</summary>
    public double? Aicc => Scoring.Aicc.IsDefined(K, N) ? Scoring.Aicc.Of(K, N, NegLogLikelihood) : null;

    public static Score Of(RegionValues observed, RegionValues predicted, long k, double sigma, ParallelOptions parallel)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(predicted.Values.Length, observed.Values.Length);
        var totals = new double[(observed.Region.Count + RunRows - 1) / RunRows];
        var score = new Score(k, observed.Values.Length, 0, new(observed.Region, 1), new(observed.Region, 1));
        Threads.ForEachRun(observed.Region.Count, RunRows, parallel, (first, end) => totals[first / RunRows] = score.FillMaps(observed, predicted, sigma, first, end));

        // Summed on one thread, in voxel order, so that the thread count cannot change a digit.
        return score with { NegLogLikelihood = totals.Sum() };
    }

    /// <summary>Returns the rows' total. The maps are float32, and stop at its largest number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double FillMaps(RegionValues observed, RegionValues predicted, double sigma, int first, int end)
    {
        int width = observed.Width;
        ReadOnlySpan<float> samples = observed.Values.AsSpan(first * width, (end - first) * width), signal = predicted.Values.AsSpan(first * width, samples.Length);
        double[] losses = ArrayPool<double>.Shared.Rent(samples.Length);
        RicianLosses.Of(samples, signal, sigma, losses);
        double total = 0;
        for (int row = first, at = 0; row < end; row++)
        {
            double loss = 0, squares = 0;
            for (int rowEnd = at + width; at < rowEnd; at++)
            {
                double residual = (double)samples[at] - signal[at];
                squares += residual * residual;
                loss += losses[at];
            }

            total += loss;
            VoxelNegLogLikelihood.Values[row] = (float)Math.Min(loss, float.MaxValue);
            VoxelResidual.Values[row] = (float)Math.Min(Math.Sqrt(squares / width), float.MaxValue);
        }

        ArrayPool<double>.Shared.Return(losses);
        return total;
    }
}
