using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Screening;

/// <summary>A first look at a scan that no one volume can spoil: how bright each volume can be, and each shell's mean.</summary>
internal sealed class Outline
{
    public const double BrightQuantile = 0.995;

    /// <summary>No true signal is this many times a volume's bright one.</summary>
    private const float CeilingRatio = 3;

    /// <summary>Enough voxels to tell a volume's bright signal by, and few enough to sort for each volume.</summary>
    private const int Probes = 1024;

    public Outline(Scan scan)
    {
        Scan = scan;
        Ceilings = [.. scan.Image.Volumes.Select(CeilingOf)];
        Members = [.. scan.Gradients.Shells.Select(shell => Array.FindAll(shell.Volumes, volume => Ceilings[volume] > 0))];
        ShellMeans = Array.ConvertAll(Members, Mean);
    }

    public Scan Scan { get; }

    /// <summary>For each volume; zero for a blank one.</summary>
    public float[] Ceilings { get; }

    /// <summary>The volumes of each shell that are not blank.</summary>
    public int[][] Members { get; }

    public float[][] ShellMeans { get; }

    /// <summary>Each volume counts as a share of its ceiling.</summary>
    public float[] Mean(int[] volumes)
    {
        var mean = new float[Scan.Grid.VoxelCount];
        Array.ForEach(volumes, volume => Kernels.Add(mean, Scan.Image.Volumes[volume], Ceilings[volume], 1 / Ceilings[volume] / volumes.Length));
        return mean;
    }

    private static float CeilingOf(float[] volume)
    {
        float[] probes = new float[Math.Min(Probes, volume.Length)];
        for (int probe = 0; probe < probes.Length; probe++)
        {
            probes[probe] = volume[probes.Length == volume.Length ? probe : (int)(probe * 0.6180339887498949 % 1 * volume.Length)];
        }

        // The probes can miss a small object on a blank ground.
        double bright = Quantile.Of(Array.FindAll(probes, sample => sample > 0), BrightQuantile);
        return (float)Math.Min(float.MaxValue, CeilingRatio * (bright > 0 ? bright : Quantile.Of(Array.FindAll(volume, sample => sample > 0), BrightQuantile)));
    }
}
