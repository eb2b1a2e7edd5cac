using Blockhead.Fitting;
using Blockhead.Imaging;
using Blockhead.Models;
using Blockhead.Models.Blocks;
using MathNet.Numerics.Distributions;

namespace Blockhead.Tests;

/// <summary>Small scans of one bundle, for tests that do not need a whole phantom.</summary>
internal static class Synthetic
{
    public static Tissue Tissue { get; } = new(S0: 1000, Md: 0.0008, Fa: 0.6);

    public static Vec3 Fibre { get; } = new Vec3(1, -2, 3).Unit();

    /// <summary>Oblique, anisotropic and mirrored, with numbers that float32 cannot hold.</summary>
    public static VoxelGrid Grid { get; } = new(7, 6, 5, Mat3.Rotation(new(0.1, 0.2, 0.3)) * Mat3.Diagonal(-1.1, 1.7, 2.3), new(Math.PI, -Math.E, 100.1));

    public static GradientTable Table(int unweighted = 2, int directions = 30, double b = 1000, int seed = 1)
    {
        var normal = new Normal(new Random(seed));
        Vec3[] vectors = [.. Enumerable.Range(0, directions).Select(_ => new Vec3(normal.Sample(), normal.Sample(), normal.Sample()))];
        return new([.. new double[unweighted], .. vectors.Select(_ => b)], [.. new Vec3[unweighted], .. vectors]);
    }

    public static GradientTable Joined(params GradientTable[] tables) => new([.. tables.SelectMany(table => table.BValues)], [.. tables.SelectMany(table => table.DirectionsRas)]);

    public static Scan Scan(double sigma, GradientTable? table = null, double scale = 1)
    {
        table ??= Table();
        var noise = new Normal(0, sigma, new Random(2));
        float[] Volume(double b, Vec3 direction) =>
            [.. Enumerable.Range(0, Grid.VoxelCount).Select(_ => (float)(scale * double.Hypot(Tissue.Signal(Fibre, b, direction) + noise.Sample(), noise.Sample())))];
        return new(new(Grid, [.. table.BValues.Zip(table.DirectionsRas, Volume)]), table, []);
    }

    public static FitResult FitTensor(Scan scan, double? sigma, Region? region = null, FitControl? control = null) =>
        FitRunner.Run(scan, region ?? Region.Whole(scan.Grid), new() { Model = "tensor", Sigma = sigma }, control ?? new());

    public static float[] Map(this FitResult result, string name) => result.Maps.Single(map => map.Name == name).Values.Values;
}
