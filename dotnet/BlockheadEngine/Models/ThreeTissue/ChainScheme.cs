using Blockhead.Imaging;

namespace Blockhead.Models.ThreeTissue;

/// <summary>The volumes in levels of one whole b-value, so that isotropic decay is computed once a level. b is in ms/µm².</summary>
internal sealed class ChainScheme
{
    public ChainScheme(GradientTable gradients)
    {
        IGrouping<double, int>[] levels = [.. Enumerable.Range(0, gradients.Count).GroupBy(volume => Math.Round(gradients.BValues[volume])).OrderBy(level => level.Key)];
        Volumes = [.. levels.SelectMany(level => level)];
        LevelB = [.. levels.Select(level => (float)(level.Key * Draw.DiffusivityUnit))];
        LevelEnds = [.. levels.Select((_, n) => levels.Take(n + 1).Sum(level => level.Count()))];
        Gradients = [.. levels.SelectMany((level, n) => level.SelectMany(volume => (Math.Sqrt(LevelB[n]) * gradients.DirectionsRas[volume]).ToArray())).Select(x => (float)x)];
        MainB = (float)(gradients.WeightedShells.First().B * Draw.DiffusivityUnit);
    }

    /// <summary>Each sample's place in the gradient table.</summary>
    public int[] Volumes { get; }

    public float[] LevelB { get; }

    public int[] LevelEnds { get; }

    /// <summary>Three numbers a sample: its direction times √b.</summary>
    public float[] Gradients { get; }

    /// <summary>The lowest weighted shell, where every tissue has the most signal left.</summary>
    public float MainB { get; }
}
