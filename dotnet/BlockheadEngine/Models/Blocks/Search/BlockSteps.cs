using Blockhead.Imaging;
using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks.Search;

/// <summary>The scale and bounds of each <see cref="Parameter"/>, and how a step in them changes a block.</summary>
internal sealed class BlockSteps
{
    // Free water diffuses at 3 µm²/ms at body temperature; pulsation makes it look faster.
    private const double FastestDiffusion = 4;
    private const double LeastRoundness = 0.05;

    // The log of the ratio of a side at one end to that at the other.
    private const double MostTaper = 4;

    // How near the inside of a bend may come to its centre of curvature, which is at 1.
    private const double TightestBend = 0.95;

    private readonly double voxelSide;
    private readonly double[] longest = new double[Parameter.Count];

    public BlockSteps(double voxelSide)
    {
        this.voxelSide = voxelSide;
        longest.AsSpan(Parameter.Shift, 3).Fill(1.5 * voxelSide);
        longest.AsSpan(Parameter.Turn, 3).Fill(0.4);
        longest.AsSpan(Parameter.Size, 3).Fill(3 * voxelSide);
        longest.AsSpan(Parameter.Bend, 4).Fill(0.2 / voxelSide);
        longest[Parameter.Softness] = 1.5 * voxelSide;
        longest[Parameter.Roundness] = 0.5;
        longest.AsSpan(Parameter.LogS0, 3).Fill(1);
        Ridge = [.. longest.Select(limit => 2 / (limit * limit))];
    }

    /// <summary>Curvature added to each parameter, so that one which the data do not see stays where it is.</summary>
    public double[] Ridge { get; }

    /// <summary>The narrowest section, in mm, whose rounding the voxels can show.</summary>
    public double SmallestRoundSide => 1.5 * voxelSide;

    /// <summary>In mm; a first guess for a block that is to be soft.</summary>
    public double UsualSoftness => 1.5 * voxelSide;

    private double LeastSoftness => 0.2 * voxelSide;

    /// <summary>Whether a parameter is one that the block lacks, or is at a bound that <paramref name="descent"/> presses it against.</summary>
    public bool IsPinned(Block block, int parameter, double descent) => parameter switch
    {
        >= Parameter.Size and < Parameter.Size + 3 => descent < 0 && block.Size[parameter - Parameter.Size] <= SmallestSize(block.Form)[parameter - Parameter.Size],
        Parameter.Bend or Parameter.Bend + 1 => !block.Form.IsBent,
        Parameter.Taper or Parameter.Taper + 1 => !block.Form.IsTapered,
        Parameter.Roundness => !block.Form.IsRound || (descent < 0 ? block.Form.Roundness <= LeastRoundness : block.Form.Roundness >= 1),
        Parameter.Softness => !block.Form.IsSoft || (descent < 0 ? block.Form.Softness <= LeastSoftness : block.Form.Softness >= MostSoftness(block.Form, block.Size)),
        Parameter.Radial => AtBound(block.Tissue.Radial, descent),
        Parameter.Excess => AtBound(block.Tissue.Excess, descent),
        _ => false,
    };

    /// <summary>Shortens a step to the range over which a linear model of the block can be trusted.</summary>
    public void Limit(Span<double> step)
    {
        double over = 1;
        for (int parameter = 0; parameter < step.Length; parameter++)
        {
            over = Math.Max(over, Math.Abs(step[parameter]) / longest[parameter]);
        }

        foreach (ref double entry in step)
        {
            entry /= over;
        }
    }

    public Block Apply(Block block, ReadOnlySpan<double> step)
    {
        block = block.Slid(step[Parameter.Shift]);
        (Mat3 axes, Form form) = (block.Axes, block.Form);
        Mat3 turn = Mat3.Rotation(Triple(step, Parameter.Turn));
        double radial = Bounded(block.Tissue.Radial, step[Parameter.Radial]), excess = Bounded(block.Tissue.Excess, step[Parameter.Excess]);
        return Bounded(block with
        {
            Center = block.Center + axes.Combine(Triple(step, Parameter.Shift) with { X = 0 }),
            Axes = Mat3.Frame(axes.Combine(turn.Column(0)), axes.Combine(turn.Column(1))),
            Size = block.Size + Triple(step, Parameter.Size),
            Form = new(
                form.BendY + step[Parameter.Bend],
                form.BendZ + step[Parameter.Bend + 1],
                form.IsRound ? Math.Clamp(form.Roundness + step[Parameter.Roundness], LeastRoundness, 1) : 0,
                form.TaperY + step[Parameter.Taper],
                form.TaperZ + step[Parameter.Taper + 1],
                form.IsSoft ? Math.Max(form.Softness + step[Parameter.Softness], LeastSoftness) : 0),
            Tissue = Tissue.FromDiffusivities(block.Tissue.S0 * Math.Exp(step[Parameter.LogS0]), radial + excess, radial),
        });
    }

    /// <summary>The nearest block that is thick enough to see and does not pass through itself.</summary>
    public Block Bounded(Block block)
    {
        Form form = block.Form;
        Vec3 size = Vec3.Max(block.Size, SmallestSize(form));
        if (form.IsCuboid)
        {
            return size == block.Size ? block : block with { Size = size };
        }

        form = form with { Softness = Math.Min(form.Softness, MostSoftness(form, size)) };

        // Fibres at the surface lean out by 45 degrees at most.
        double Taper(double rate, double side) => Math.CopySign(Math.Min(Math.Abs(rate), Math.Min(MostTaper / size.X, 2 / side)), rate);
        block = block with { Size = size, Form = form with { TaperY = Taper(form.TaperY, size.Y), TaperZ = Taper(form.TaperZ, size.Z) } };
        double ease = Math.Max(1, block.SectionReach(form.BendY, form.BendZ) / TightestBend);
        form = block.Form with { BendY = form.BendY / ease, BendZ = form.BendZ / ease };
        return block with { Form = form, Size = size with { X = Math.Min(size.X, Form.WidestArc / form.Curvature) } };
    }

    private static Vec3 Triple(ReadOnlySpan<double> step, int first) => new(step[first], step[first + 1], step[first + 2]);

    private static double Bounded(double diffusivity, double step) =>
        Math.Clamp(diffusivity * Scheme.DiffusivityScale + step, 0, FastestDiffusion) / Scheme.DiffusivityScale;

    private static bool AtBound(double diffusivity, double descent) =>
        (descent < 0 ? diffusivity * Scheme.DiffusivityScale : FastestDiffusion - diffusivity * Scheme.DiffusivityScale) < 1e-9;

    /// <summary>A block that fades over much more than its own thickness is not where it is drawn, and a round one loses its outline.</summary>
    private double MostSoftness(Form form, Vec3 size) =>
        Math.Min(Math.Min(voxelSide + Math.Min(size.X, Math.Min(size.Y, size.Z)), 5 * voxelSide), form.IsRound ? Math.Min(size.Y, size.Z) : double.MaxValue);

    /// <summary>Below half a voxel, thickness and brightness cannot be told apart.</summary>
    private Vec3 SmallestSize(Form form) => form.IsRound ? new(voxelSide / 2, SmallestRoundSide, SmallestRoundSide) : voxelSide / 2 * new Vec3(1, 1, 1);
}
