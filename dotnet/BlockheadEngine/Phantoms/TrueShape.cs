using Blockhead.Imaging;
using Blockhead.Models.Blocks;

namespace Blockhead.Phantoms;

/// <summary>A bundle of any shape, described in its own frame.</summary>
/// <param name="Axes">Rows in RAS.</param>
internal abstract record TrueShape(Vec3 Center, Mat3 Axes)
{
    /// <summary>Negative inside, and in size never more than the distance to the surface.</summary>
    public double Clearance(Vec3 ras) => LocalClearance(Axes * (ras - Center));

    public Vec3 Fibre(Vec3 ras) => (Axes.Transposed() * LocalFibre(Axes * (ras - Center))).Unit();

    protected static double Radius(double a, double b) => Math.Sqrt(a * a + b * b);

    protected abstract double LocalClearance(Vec3 p);

    protected virtual Vec3 LocalFibre(Vec3 p) => new(1, 0, 0);
}

internal sealed record Cuboid(Block Block) : TrueShape(Block.Center, Block.Axes)
{
    protected override double LocalClearance(Vec3 p)
    {
        Vec3 beyond = p.Abs() - 0.5 * Block.Size;
        return Math.Max(beyond.X, Math.Max(beyond.Y, beyond.Z));
    }
}

internal sealed record Cylinder(Vec3 Center, Mat3 Axes) : TrueShape(Center, Axes)
{
    private const double Thickness = 21, Length = 22;

    protected override double LocalClearance(Vec3 p) => Math.Max(Radius(p.Y, p.Z) - Thickness / 2, Math.Abs(p.X) - Length / 2);
}

internal sealed record Torus(Vec3 Center, Mat3 Axes) : TrueShape(Center, Axes)
{
    private const double RingRadius = 10.5, TubeRadius = 4;

    protected override double LocalClearance(Vec3 p) => Radius(Radius(p.X, p.Y) - RingRadius, p.Z) - TubeRadius;

    protected override Vec3 LocalFibre(Vec3 p) => new(-p.Y, p.X, 0);
}

/// <summary>A square bar bent into a U: half a ring where y > 0, and two straight legs.</summary>
internal sealed record Horseshoe(Vec3 Center, Mat3 Axes) : TrueShape(Center, Axes)
{
    private const double BendRadius = 8, Side = 7, LegLength = 9.5;

    protected override double LocalClearance(Vec3 p) =>
        Math.Max(Math.Max(Math.Abs(Radius(p.X, Math.Max(p.Y, 0)) - BendRadius), Math.Abs(p.Z)) - Side / 2, -p.Y - LegLength);

    protected override Vec3 LocalFibre(Vec3 p) => new(-Math.Max(p.Y, 0), p.X, 0);
}
