using Blockhead.Imaging;

namespace Blockhead.Noise;

internal static class VoxelPower
{
    /// <summary>Each voxel's root mean square over some volumes. A sample that is not finite counts as zero.</summary>
    public static float[] RootMeanSquare(Image image, IReadOnlyList<int> volumes)
    {
        var squares = new double[image.Grid.VoxelCount];
        foreach (int volume in volumes)
        {
            float[] samples = image.Volumes[volume];
            for (int voxel = 0; voxel < squares.Length; voxel++)
            {
                double sample = samples[voxel];
                squares[voxel] += double.IsFinite(sample) ? sample * sample : 0;
            }
        }

        int count = volumes.Count;
        return Array.ConvertAll(squares, sum => (float)Math.Sqrt(sum / count));
    }
}
