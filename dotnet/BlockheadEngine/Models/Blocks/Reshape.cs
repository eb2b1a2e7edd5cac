using Blockhead.Imaging;

namespace Blockhead.Models.Blocks;

/// <summary>The geometry of the discrete moves (thesis §3.2.1 and §3.5), apart from any search.</summary>
internal static class Reshape
{
    /// <summary>The two parts on either side of a cut that lies <paramref name="fraction"/> of the way along an axis.</summary>
    public static (Block First, Block Second) Split(Block block, int axis, double fraction)
    {
        Block Part(double from, double to)
        {
            Vec3 place = Vec3.Zero.With(axis, ((from + to) / 2 - 0.5) * block.Size[axis]);
            Block there = block.Slid(place.X);

            // The inside of a bend is shorter and tighter.
            double stretch = 1 - place.Y * block.Form.BendY - place.Z * block.Form.BendZ;
            Vec3 size = there.Size.With(axis, (to - from) * block.Size[axis]);
            return there with
            {
                Center = block.PointAt(place),
                Axes = Mat3.Frame(block.FibreAt(place), there.Axes.Row1),
                Size = size with { X = stretch * size.X },
                Form = block.Form with { BendY = block.Form.BendY / stretch, BendZ = block.Form.BendZ / stretch },
            };
        }

        return (Part(0, fraction), Part(fraction, 1));
    }

    /// <summary>Two narrower blocks, turned either way about the second or third axis: the crossing that this one may have swallowed.</summary>
    public static (Block First, Block Second) Fork(Block block, int about, double angle)
    {
        Block Branch(double turn) => Turned(block, about, turn) with { Size = block.Size.With(3 - about, 0.65 * block.Size[3 - about]) };
        return (Branch(angle), Branch(-angle));
    }

    /// <summary>A cuboid of the same size, with its fibres along the second or third axis.</summary>
    public static Block SwapFibre(Block block, int axis) => new(
        block.Center,
        new(block.Axes[axis], block.Axes[(axis + 1) % 3], block.Axes[(axis + 2) % 3]),
        new(block.Size[axis], block.Size[(axis + 1) % 3], block.Size[(axis + 2) % 3]),
        block.Tissue);

    /// <summary>The section turned about the same axis, and made square with the same area.</summary>
    public static Block Roll(Block block, double angle)
    {
        double side = Math.Sqrt(block.Size.Y * block.Size.Z), taper = (block.Form.TaperY + block.Form.TaperZ) / 2;
        return Bent(Turned(block, 0, angle) with { Size = new(block.Size.X, side, side), Form = block.Form with { TaperY = taper, TaperZ = taper } }, block.Bend);
    }

    /// <summary>The same length and area of section, with other corners.</summary>
    public static Block Rounded(Block block, double roundness)
    {
        Form form = block.Form with { Roundness = roundness };
        double scale = Math.Sqrt(block.Form.AreaShare / form.AreaShare);
        return block with { Form = form, Size = new(block.Size.X, scale * block.Size.Y, scale * block.Size.Z) };
    }

    /// <summary>One block with the volume-weighted mean direction, centre and tissue of several, their spread along each axis, and the largest one's form.</summary>
    public static Block Merge(params Block[] blocks)
    {
        Block largest = blocks.MaxBy(block => block.Volume)!;
        Mat3 axes = Mat3.Frame(Mean(blocks, block => Math.CopySign(1, block.Fibre.Dot(largest.Fibre)) * block.Fibre), largest.Axes.Row1);
        Vec3 center = Mean(blocks, block => block.Center);

        // A uniform side of length L has variance L²/12.
        double Spread(Block block, Vec3 axis) => SquaredSide(block, axis) + 12 * Math.Pow((block.Center - center).Dot(axis), 2);
        Vec3 squares = Mean(blocks, block => new(Spread(block, axes.Row0), Spread(block, axes.Row1), Spread(block, axes.Row2)));
        return Bent(new(center, axes, new(Math.Sqrt(squares.X), Math.Sqrt(squares.Y), Math.Sqrt(squares.Z)), MeanTissue(blocks)) { Form = largest.Form }, largest.Bend);
    }

    /// <summary>One bent block along two that lie end to end; null if they do not.</summary>
    public static Block? Join(Block a, Block b)
    {
        (int sideA, int sideB) = FacingEnds(a, b);
        (Block exit, Block entry) = (End(a, sideA), End(b, sideB));
        Vec3 leaving = sideA * exit.Fibre, entering = -sideB * entry.Fibre, step = entry.Center - exit.Center, heading = (leaving + entering).Unit();
        double width = Math.Max(Math.Max(a.Size.Y, a.Size.Z), Math.Max(b.Size.Y, b.Size.Z)), length = a.Size.X + b.Size.X + step.Dot(heading);
        if (leaving.Dot(entering) < 0.3 || step.Cross(heading).Length > 0.6 * width || length < 1.1 * Math.Max(a.Size.X, b.Size.X))
        {
            return null;
        }

        // The whole turn, as an axis of rotation times an angle.
        Vec3 turn = sideA * a.Size.X * a.Fibre.Cross(a.Bend) - sideB * b.Size.X * b.Fibre.Cross(b.Bend)
            + Math.Acos(Math.Min(1, leaving.Dot(entering))) * leaving.Cross(entering).Unit();
        Vec3 chord = End(b, -sideB).Center - End(a, -sideA).Center;
        if (turn.Length > Form.WidestArc || chord.Length == 0)
        {
            return null;
        }

        Block middle = a.Size.X > b.Size.X ? a.Slid(sideA * (length - a.Size.X) / 2) : b.Slid(sideB * (length - b.Size.X) / 2), longer = a.Size.X > b.Size.X ? a : b;
        var joined = new Block(middle.Center, Mat3.Frame(chord, middle.Axes.Row1), longer.Size with { X = length }, MeanTissue(a, b)) { Form = longer.Form with { TaperY = 0, TaperZ = 0 } };
        return Bent(joined, turn.Cross(joined.Fibre) / length);
    }

    /// <summary>Whether one block carries on where the other ends. A side is 1 for the end that the fibre points to, and -1 for the other.</summary>
    public static bool AreEndToEnd(Block a, Block b, out int sideA, out int sideB)
    {
        (sideA, sideB) = FacingEnds(a, b);
        (Block exit, Block entry) = (End(a, sideA), End(b, sideB));
        return -sideA * sideB * exit.Fibre.Dot(entry.Fibre) > 0.8 && (entry.Center - exit.Center).Length < 0.3 * Math.Min(exit.Size.Y, exit.Size.Z);
    }

    /// <summary>One end carried on along the axis, or drawn back if <paramref name="length"/> is negative.</summary>
    public static Block Lengthened(Block block, int side, double length)
    {
        Block slid = block.Slid(side * length / 2);
        return slid with { Size = slid.Size with { X = block.Size.X + length } };
    }

    private static Block End(Block block, int side) => block.Slid(side * block.Size.X / 2);

    private static (int SideA, int SideB) FacingEnds(Block a, Block b)
    {
        // Ends that point the same way do not face each other, however near they are.
        double Gap((int A, int B) sides)
        {
            (Block exit, Block entry) = (End(a, sides.A), End(b, sides.B));
            return (exit.Center - entry.Center).Length + (sides.A * sides.B * exit.Fibre.Dot(entry.Fibre) > 0 ? a.Size.X + b.Size.X : 0);
        }

        return new[] { (1, 1), (1, -1), (-1, 1), (-1, -1) }.MinBy(Gap);
    }

    /// <summary>Weighted by volume.</summary>
    private static Vec3 Mean(Block[] blocks, Func<Block, Vec3> of)
    {
        (Vec3 sum, double volume) = (Vec3.Zero, 0);
        foreach (Block block in blocks)
        {
            sum += block.Volume * of(block);
            volume += block.Volume;
        }

        return sum / volume;
    }

    private static Tissue MeanTissue(params Block[] blocks)
    {
        (double s0, double md, double fa) = Mean(blocks, block => new(block.Tissue.S0, block.Tissue.Md, block.Tissue.Fa));
        return new(s0, md, fa);
    }

    private static Block Bent(Block block, Vec3 bendRas) => block with { Form = block.Form with { BendY = bendRas.Dot(block.Axes.Row1), BendZ = bendRas.Dot(block.Axes.Row2) } };

    private static double SquaredSide(Block block, Vec3 direction)
    {
        Vec3 local = Mat3.Diagonal(block.Size.X, block.Size.Y, block.Size.Z) * (block.Axes * direction);
        return local.Dot(local);
    }

    private static Block Turned(Block block, int about, double angle) => block with { Axes = block.Axes * Mat3.Rotation(-angle * block.Axes[about]) };
}
