using Blockhead.Imaging;
using Blockhead.Noise;

namespace Blockhead.Screening;

/// <summary>A brain's fibres run every way, so its volumes and slices are about as bright in one direction as in another. A large phantom's need not be.</summary>
internal static class Evenness
{
    /// <summary>A median distance from the median, in log units. A brain stays below it even where it moves, or a third of its volumes are spoiled.</summary>
    private const double MostScatter = 0.08;

    /// <summary>Runs at other gains break this too.</summary>
    public static bool OfVolumes(GradientTable table, double[] means) => table.WeightedShells.All(shell => Scatter(shell, volume => means[volume]) < MostScatter);

    /// <summary>Along some axis, on the largest shell, and whatever the volumes' gains.</summary>
    public static bool OfSlices(GradientTable table, TissueMask tissue, SliceSums[] sums, double[] means)
    {
        Shell shell = table.WeightedShells.MaxBy(shell => shell.Volumes.Length)!;
        return Array.Exists(tissue.Slabs, slabs => Quantile.Of(Array.ConvertAll([.. slabs], slab => (float)Scatter(shell, volume => sums[volume][slab] / means[volume])), 0.5) < MostScatter);
    }

    private static double Scatter(Shell shell, Func<int, double> level)
    {
        float[] logs = Array.ConvertAll(shell.Volumes, volume => (float)Math.Log(level(volume)));
        float median = (float)Quantile.Of(logs, 0.5);
        return Quantile.Of(Array.ConvertAll(logs, log => Math.Abs(log - median)), 0.5);
    }
}
