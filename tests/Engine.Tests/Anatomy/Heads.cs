using Blockhead.Anatomy;
using Blockhead.Imaging;
using MathNet.Numerics.Distributions;

namespace Blockhead.Tests.Anatomy;

/// <summary>Boxes of tissue whose fibres are known.</summary>
internal static class Heads
{
    /// <summary>Oblique, anisotropic and mirrored, with its middle at the origin.</summary>
    public static VoxelGrid Grid(int size, double spacing)
    {
        Mat3 axes = spacing * Mat3.Rotation(new(0.1, 0.2, 0.3)) * Mat3.Diagonal(-1, 1.1, 1.2);
        return new(size, size, size, axes, -(size - 1) / 2.0 * (axes * new Vec3(1, 1, 1)));
    }

    /// <summary>One unweighted volume, and evenly spread directions on each shell.</summary>
    public static GradientTable Table(int directions, params double[] shells)
    {
        Vec3 Direction(int n, double turn) => Mat3.Rotation(new(0, 0, 2.39996 * n + turn)) * new Vec3(Math.Sqrt(1 - Math.Pow((n + 0.5) / directions, 2)), 0, (n + 0.5) / directions);
        return new([0, .. shells.SelectMany(b => Enumerable.Repeat(b, directions))], [Vec3.Zero, .. shells.SelectMany(b => Enumerable.Range(0, directions).Select(n => Direction(n, b)))]);
    }

    /// <param name="fibresAt">Each is as long as its share of the voxel. The rest is isotropic, and as bright on every shell.</param>
    /// <param name="sigma">Where the unweighted signal is 1000.</param>
    public static Head Of(VoxelGrid grid, GradientTable table, Func<Vec3, Vec3[]> fibresAt, double sigma = 0)
    {
        static double Fibre(double b, double cosine) => 1000 * Math.Exp(-b * (0.3e-3 + 1.4e-3 * cosine * cosine));
        var noise = new Normal(0, sigma, new Random(1));
        Vec3[][] fibres = [.. Region.Whole(grid).Voxels.Select(voxel => fibresAt(grid.CenterRas(voxel)))];
        float[] Volume(double b, Vec3 gradient)
        {
            double mean = Enumerable.Range(0, 100).Average(n => Fibre(b, (n + 0.5) / 100));
            return Array.ConvertAll(fibres, here => (float)double.Hypot(mean + here.Sum(fibre => fibre.Length * (Fibre(b, fibre.Unit().Dot(gradient)) - mean)) + noise.Sample(), noise.Sample()));
        }

        var image = new Image(grid, [.. table.BValues.Zip(table.DirectionsRas, Volume)]);
        return new(FieldOfView.Of(new(image, table, [])), RegionValues.Gather(image, Region.Whole(grid)), table, new());
    }

    /// <summary>Between two axes.</summary>
    public static double Degrees(Vec3 a, Vec3 b) => double.RadiansToDegrees(Math.Acos(Math.Min(1, Math.Abs(a.Unit().Dot(b.Unit())))));
}
