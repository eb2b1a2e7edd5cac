using System.Numerics;
using System.Runtime.CompilerServices;
using Blockhead.Imaging;

namespace Blockhead.Noise;

/// <summary>Passes over every sample of a scan, in runs of voxels whose sums stay in the cache.</summary>
internal static class VoxelPower
{
    private const int Run = 2048;

    /// <summary>Each voxel's root mean square over some volumes. A sample that is not finite counts as zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float[] RootMeanSquare(Image image, IReadOnlyList<int> volumes)
    {
        var levels = new float[image.Grid.VoxelCount];
        var squares = new double[Run];
        for (int first = 0; first < levels.Length; first += Run)
        {
            int count = Math.Min(Run, levels.Length - first), volumeCount = volumes.Count;
            Array.Clear(squares);
            for (int n = 0; n < volumeCount; n++)
            {
                AddSquares(image.Volumes[volumes[n]].AsSpan(first, count), squares);
            }

            for (int voxel = 0; voxel < count; voxel++)
            {
                levels[first + voxel] = (float)Math.Sqrt(squares[voxel] / volumeCount);
            }
        }

        return levels;
    }

    /// <summary>Leaves out voxels that a scanner or skull stripping has blanked, and those with a sample that is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool[] Measured(Image image)
    {
        var measured = new bool[image.Grid.VoxelCount];
        var blanks = new int[Run];
        for (int first = 0; first < measured.Length; first += Run)
        {
            int count = Math.Min(Run, measured.Length - first), volumeCount = image.Volumes.Count;
            Array.Clear(blanks);
            for (int n = 0; n < volumeCount; n++)
            {
                AddBlanks(image.Volumes[n].AsSpan(first, count), volumeCount, blanks);
            }

            for (int voxel = 0; voxel < count; voxel++)
            {
                measured[first + voxel] = 2L * blanks[voxel] < volumeCount;
            }
        }

        return measured;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddSquares(ReadOnlySpan<float> samples, double[] squares)
    {
        int at = 0;
        for (; at <= samples.Length - Vector<float>.Count; at += Vector<float>.Count)
        {
            var values = new Vector<float>(samples[at..]);
            Vector.Widen(values & Vector.IsFinite(values), out Vector<double> first, out Vector<double> last);
            (new Vector<double>(squares, at) + first * first).CopyTo(squares, at);
            (new Vector<double>(squares, at + Vector<double>.Count) + last * last).CopyTo(squares, at + Vector<double>.Count);
        }

        for (; at < samples.Length; at++)
        {
            squares[at] += float.IsFinite(samples[at]) ? (double)samples[at] * samples[at] : 0;
        }
    }

    /// <summary>A zero counts once, and a sample that is not finite <paramref name="all"/> times.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddBlanks(ReadOnlySpan<float> samples, int all, int[] blanks)
    {
        int at = 0;
        for (; at <= samples.Length - Vector<float>.Count; at += Vector<float>.Count)
        {
            var values = new Vector<float>(samples[at..]);
            Vector<int> counts = Vector.ConditionalSelect(Vector.AsVectorInt32(Vector.IsFinite(values)), -Vector.Equals(values, Vector<float>.Zero), new Vector<int>(all));
            (new Vector<int>(blanks, at) + counts).CopyTo(blanks, at);
        }

        for (; at < samples.Length; at++)
        {
            blanks[at] += !float.IsFinite(samples[at]) ? all : samples[at] == 0 ? 1 : 0;
        }
    }
}
