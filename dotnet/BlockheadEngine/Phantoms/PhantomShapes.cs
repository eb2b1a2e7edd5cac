using Blockhead.Imaging;
using Blockhead.Models.Blocks;

namespace Blockhead.Phantoms;

/// <summary>The thesis's eight shapes (its Figure 2.1). It gives no sizes, so these are chosen to fill about as many voxels.</summary>
internal static class PhantomShapes
{
    public static Tissue WhiteMatter { get; } = new(S0: 290, Md: 0.0007, Fa: 0.7);

    /// <summary>In a random pose, near the origin.</summary>
    public static TrueShape[] Make(string name, Random random)
    {
        Vec3 Jitter() => new(random.NextDouble() - 0.5, random.NextDouble() - 0.5, random.NextDouble() - 0.5);
        Mat3 pose = Mat3.Frame(Jitter(), Jitter());
        Vec3 center = Jitter();

        // Each bar is rolled about its fibre by a different angle, so that no two faces are parallel.
        TrueShape[] Bars(Vec3 size, params Vec3[] fibres) => [.. fibres.Select((fibre, index) =>
        {
            Vec3 along = pose.Transposed() * fibre, stretch = new Vec3(1, 1, 1) + 0.08 * Jitter();
            Vec3 across = Mat3.Rotation((0.3 + 0.45 * index + 0.15 * random.NextDouble()) * along) * (index < 2 ? pose.Row2 : pose.Row0);
            return new Cuboid(new(center + Jitter(), Mat3.Frame(along, across), Mat3.Diagonal(size.X, size.Y, size.Z) * stretch, WhiteMatter));
        })];
        TrueShape[] Crossing(double degrees) => Bars(new(26, 8.5, 7.5), new(1, 0, 0), new(double.CosPi(degrees / 180), double.SinPi(degrees / 180), 0));

        return name switch
        {
            "single" => Bars(new(22, 12, 10), new Vec3(1, 0, 0)),
            "cross90" => Crossing(90),
            "cross60" => Crossing(60),
            "cross30" => Crossing(30),
            "cross3" => Bars(new(25, 6, 6), new(1, 0, 0), new(0, 1, 0), new(0, 0, 1)),
            "cylinder" => [new Cylinder(center, pose)],
            "horseshoe" => [new Horseshoe(center, pose)],
            "torus" => [new Torus(center, pose)],
            _ => throw new BadInputException($"There is no phantom '{name}'. The phantoms are: {string.Join(", ", Phantom.Names)}."),
        };
    }
}
