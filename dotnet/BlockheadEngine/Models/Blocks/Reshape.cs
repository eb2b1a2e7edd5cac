using Blockhead.Imaging;

namespace Blockhead.Models.Blocks;

/// <summary>The geometry of the discrete moves (thesis §3.2.1 and §3.5), apart from any search.</summary>
internal static class Reshape
{
    /// <summary>The two parts on either side of a plane that lies <paramref name="fraction"/> of the way along an axis.</summary>
    public static (Block First, Block Second) Split(Block block, int axis, double fraction)
    {
        double side = block.Size[axis];
        Block Part(double from, double to) => block with
        {
            Center = block.Center + ((from + to) / 2 - 0.5) * side * block.Axes[axis],
            Size = block.Size.With(axis, (to - from) * side),
        };
        return (Part(0, fraction), Part(fraction, 1));
    }

    /// <summary>Two narrower blocks, turned either way about the second or third axis: the crossing that this one may have swallowed.</summary>
    public static (Block First, Block Second) Fork(Block block, int about, double angle)
    {
        Block Branch(double turn) => Turned(block, about, turn) with { Size = block.Size.With(3 - about, 0.65 * block.Size[3 - about]) };
        return (Branch(angle), Branch(-angle));
    }

    /// <summary>The same solid with its fibres along its second or third axis.</summary>
    public static Block SwapFibre(Block block, int axis) => block with
    {
        Axes = new(block.Axes[axis], block.Axes[(axis + 1) % 3], block.Axes[(axis + 2) % 3]),
        Size = new(block.Size[axis], block.Size[(axis + 1) % 3], block.Size[(axis + 2) % 3]),
    };

    /// <summary>Turned about its fibre, with a square section of the same area.</summary>
    public static Block Roll(Block block, double angle)
    {
        double side = Math.Sqrt(block.Size.Y * block.Size.Z);
        return Turned(block, 0, angle) with { Size = new(block.Size.X, side, side) };
    }

    /// <summary>One block with the volume-weighted mean direction, centre and tissue of two, and their spread along each axis.</summary>
    public static Block Merge(Block a, Block b)
    {
        double share = b.Volume / (a.Volume + b.Volume);
        double Mix(double ofA, double ofB) => (1 - share) * ofA + share * ofB;
        Mat3 axes = Mat3.Frame((1 - share) * a.Fibre + Math.CopySign(share, a.Fibre.Dot(b.Fibre)) * b.Fibre, (share > 0.5 ? b : a).Axes.Row1);
        Vec3 gap = b.Center - a.Center;

        // A uniform side of length L has variance L²/12.
        double Side(Vec3 axis) => Math.Sqrt(Mix(SquaredSide(a, axis), SquaredSide(b, axis)) + 12 * share * (1 - share) * Math.Pow(gap.Dot(axis), 2));
        return new(
            a.Center + share * gap,
            axes,
            new(Side(axes.Row0), Side(axes.Row1), Side(axes.Row2)),
            new(Mix(a.Tissue.S0, b.Tissue.S0), Mix(a.Tissue.Md, b.Tissue.Md), Mix(a.Tissue.Fa, b.Tissue.Fa)));
    }

    private static double SquaredSide(Block block, Vec3 direction)
    {
        Vec3 local = Mat3.Diagonal(block.Size.X, block.Size.Y, block.Size.Z) * (block.Axes * direction);
        return local.Dot(local);
    }

    private static Block Turned(Block block, int about, double angle) => block with { Axes = block.Axes * Mat3.Rotation(-angle * block.Axes[about]) };
}
