using Blockhead.Imaging;
using Blockhead.Models.Blocks;

namespace Blockhead.Tests.Blocks;

/// <summary>Seeded random geometry.</summary>
internal static class Draws
{
    public static double Between(this Random random, double low, double high) => low + (high - low) * random.NextDouble();

    public static Vec3 Vector(this Random random, double low, double high) => new(random.Between(low, high), random.Between(low, high), random.Between(low, high));

    public static Mat3 Turn(this Random random) => Mat3.Rotation(random.Vector(-3, 3));

    /// <summary>Oblique, anisotropic, slightly sheared, and mirrored half the time.</summary>
    public static Mat3 VoxelEdges(this Random random)
    {
        Vec3 sides = random.Vector(1, 2.5);
        return random.Turn() * new Mat3(new(random.Next(2) == 0 ? sides.X : -sides.X, random.Between(-0.2, 0.2), 0), new(0, sides.Y, 0), new(0, 0, sides.Z));
    }

    /// <summary>A whole grid, centred on the origin.</summary>
    public static Region Cube(this Random random, int side)
    {
        Mat3 edges = random.VoxelEdges();
        return Region.Whole(new(side, side, side, edges, edges * ((1 - side) / 2.0 * new Vec3(1, 1, 1))));
    }

    public static Block Cuboid(this Random random) =>
        new(random.Vector(-1, 1), random.Turn(), random.Vector(1.5, 7), new(random.Between(200, 400), random.Between(0.0005, 0.001), random.Between(0.3, 0.8)));

    /// <summary>Bent, tapered and round, and large enough for its curves to show.</summary>
    public static Block Curved(this Random random) => random.Cuboid() with
    {
        Size = new(random.Between(8, 16), random.Between(5, 7), random.Between(5, 7)),
        Form = new(random.Between(-0.08, 0.08), random.Between(-0.08, 0.08), random.Next(3) == 0 ? 1 : random.Between(0.1, 0.9), random.Between(-0.05, 0.05), random.Between(-0.05, 0.05)),
    };

    /// <summary>Two shells and an unweighted volume, interleaved.</summary>
    public static GradientTable Table(this Random random) => new(
        [.. Enumerable.Range(0, 25).Select(volume => volume == 7 ? 0.0 : volume % 2 == 0 ? 1000 : 2500)],
        [.. Enumerable.Range(0, 25).Select(volume => volume == 7 ? Vec3.Zero : random.Vector(-1, 1))]);
}
