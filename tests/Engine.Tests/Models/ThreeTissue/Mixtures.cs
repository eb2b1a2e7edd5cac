using Blockhead.Imaging;
using MathNet.Numerics.Distributions;

namespace Blockhead.Tests.Models.ThreeTissue;

/// <summary>Scans of the three tissues, with the values of the thesis's §2.5.1. Fractions are CSF, grey, white.</summary>
internal static class Mixtures
{
    public const int Steps = 11;

    public static Vec3 Signals { get; } = new(2500, 1200, 700);

    /// <summary>From one pure tissue to another along i.</summary>
    public static Vec3 Fractions(int voxel, int from, int to) => Vec3.Zero.With(from, 1 - voxel % Steps / (Steps - 1.0)).With(to, voxel % Steps / (Steps - 1.0));

    public static double Signal(Vec3 fractions, double b, Vec3 direction) => fractions.X * Signals.X * Math.Exp(-b * 2.9e-3) + fractions.Y * Signals.Y * Math.Exp(-b * 1.1e-3)
        + fractions.Z * Signals.Z * Math.Exp(-b * (0.54e-3 + 0.86e-3 * Math.Pow(direction.Dot(Synthetic.Fibre), 2)));

    public static Scan Scan(int from, int to, double sigma, GradientTable table)
    {
        VoxelGrid grid = Synthetic.Grid with { SizeI = Steps, SizeJ = 4, SizeK = 3 };
        var noise = new Normal(0, sigma, new Random(3));
        float[] Volume(double b, Vec3 direction) =>
            [.. Enumerable.Range(0, grid.VoxelCount).Select(voxel => (float)double.Hypot(Signal(Fractions(voxel, from, to), b, direction) + noise.Sample(), noise.Sample()))];
        return new(new(grid, [.. table.BValues.Zip(table.DirectionsRas, Volume)]), table, []);
    }
}
