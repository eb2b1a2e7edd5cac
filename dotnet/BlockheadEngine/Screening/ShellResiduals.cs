using System.Numerics;
using System.Runtime.CompilerServices;

namespace Blockhead.Screening;

/// <summary>A sample far above what the rest of its voxel predicts.</summary>
/// <param name="Residual">Scaled to have the noise's variance.</param>
internal sealed record Spike(int Volume, int Voxel, float Residual);

/// <summary>What a smooth function of direction leaves of every sample of tissue on one shell.</summary>
internal sealed class ShellResiduals
{
    /// <summary>In standard deviations of the voxel's other residuals.</summary>
    private const float LeastPeak = 6;

    private readonly int[] volumes;
    private readonly float[][] samples, basis;
    private readonly float[] scales;
    private readonly int freedom;

    public ShellResiduals(AngularModel shell, float[][] scan, TissueMask tissue, float ceiling)
    {
        (volumes, freedom) = (shell.Volumes, shell.Freedom);
        samples = Array.ConvertAll(volumes, volume => scan[volume]);
        basis = Array.ConvertAll(shell.Smooth.Rows, row => Array.ConvertAll(volumes, volume => (float)row[volume]));
        scales = Array.ConvertAll(volumes, volume => shell.Smooth.Freedom(volume) is > Subspace.Negligible and var share ? (float)(1 / Math.Sqrt(share)) : 0);
        Sizes = Array.ConvertAll(volumes, _ => new SliceSums(tissue.Grid));
        int area = tissue.Grid.SizeI * tissue.Grid.SizeJ;
        float[][] planes = Array.ConvertAll(volumes, _ => new float[area + Vector<float>.Count]);
        for (int k = 0; k < tissue.Grid.SizeK; k++)
        {
            Measure(tissue.Weights, k * area, area, planes);
            for (int index = 0; index < volumes.Length; index++)
            {
                tissue.AddPlane(Sizes[index], k, planes[index], ceiling);
            }
        }
    }

    /// <summary>Of the residuals, for each of the shell's volumes.</summary>
    public SliceSums[] Sizes { get; }

    /// <summary>Those that stand out within their voxel.</summary>
    public List<Spike> Peaks { get; } = [];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Load(float[] values, int at) => at <= values.Length - Vector<float>.Count ? new(values, at) : new(Padded(values, at));

    private static float[] Padded(float[] values, int at)
    {
        var padded = new float[Vector<float>.Count];
        Array.Copy(values, at, padded, 0, values.Length - at);
        return padded;
    }

    /// <summary>Where there is no tissue, the planes keep what they held.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Measure(float[] tissue, int start, int area, float[][] planes)
    {
        var rest = new Vector<float>[samples.Length];
        for (int at = 0; at < area; at += Vector<float>.Count)
        {
            Vector<float> inside = Load(tissue, start + at);
            if (inside == Vector<float>.Zero)
            {
                continue;
            }

            for (int index = 0; index < rest.Length; index++)
            {
                rest[index] = Load(samples[index], start + at);
            }

            foreach (float[] function in basis)
            {
                Vector<float> amount = Vector<float>.Zero;
                for (int index = 0; index < rest.Length; index++)
                {
                    amount += function[index] * rest[index];
                }

                for (int index = 0; index < rest.Length; index++)
                {
                    rest[index] -= function[index] * amount;
                }
            }

            Vector<float> squares = Vector<float>.Zero, peak = Vector<float>.Zero;
            for (int index = 0; index < rest.Length; index++)
            {
                squares += rest[index] * rest[index];
                rest[index] *= scales[index];
                peak = Vector.MaxNative(peak, rest[index]);
                Vector.Abs(rest[index]).CopyTo(planes[index], at);
            }

            Vector<int> standsOut = Vector.GreaterThan(inside * peak * peak * (freedom - 1), LeastPeak * LeastPeak * (squares - peak * peak)) & Vector.GreaterThan(inside * peak, Vector<float>.Zero);
            for (int lane = 0; standsOut != Vector<int>.Zero && lane < Math.Min(Vector<float>.Count, area - at); lane++)
            {
                for (int index = 0; standsOut[lane] != 0 && index < rest.Length; index++)
                {
                    if (rest[index][lane] == peak[lane])
                    {
                        Peaks.Add(new(volumes[index], start + at + lane, peak[lane]));
                    }
                }
            }
        }
    }
}
