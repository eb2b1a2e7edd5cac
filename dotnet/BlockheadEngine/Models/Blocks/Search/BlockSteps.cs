using Blockhead.Imaging;
using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks.Search;

/// <summary>The scale and bounds of each <see cref="Parameter"/>, and how a step in them changes a block.</summary>
internal sealed class BlockSteps
{
    // Free water diffuses at 3 µm²/ms at body temperature; pulsation makes it look faster.
    private const double FastestDiffusion = 4;

    private readonly double[] longest = new double[Parameter.Count];

    public BlockSteps(double voxelSide)
    {
        SmallestSide = voxelSide / 2;
        longest.AsSpan(Parameter.Shift, 3).Fill(1.5 * voxelSide);
        longest.AsSpan(Parameter.Turn, 3).Fill(0.4);
        longest.AsSpan(Parameter.Size, 3).Fill(3 * voxelSide);
        longest.AsSpan(Parameter.LogS0, 3).Fill(1);
        Ridge = [.. longest.Select(limit => 2 / (limit * limit))];
    }

    /// <summary>In mm. Below this, thickness and brightness cannot be told apart.</summary>
    public double SmallestSide { get; }

    /// <summary>Curvature added to each parameter, so that one which the data do not see stays where it is.</summary>
    public double[] Ridge { get; }

    /// <summary>Whether a parameter is at a bound that <paramref name="descent"/> presses it against.</summary>
    public bool IsPinned(Block block, int parameter, double descent) => parameter switch
    {
        >= Parameter.Size and < Parameter.Size + 3 => descent < 0 && block.Size[parameter - Parameter.Size] <= SmallestSide,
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
        Mat3 toRas = block.Axes.Transposed(), turn = Mat3.Rotation(Triple(step, Parameter.Turn));
        double radial = Bounded(block.Tissue.Radial, step[Parameter.Radial]), excess = Bounded(block.Tissue.Excess, step[Parameter.Excess]);
        return block with
        {
            Center = block.Center + toRas * Triple(step, Parameter.Shift),
            Axes = Mat3.Frame(toRas * turn.Column(0), toRas * turn.Column(1)),
            Size = Vec3.Max(block.Size + Triple(step, Parameter.Size), new(SmallestSide, SmallestSide, SmallestSide)),
            Tissue = Tissue.FromDiffusivities(block.Tissue.S0 * Math.Exp(step[Parameter.LogS0]), radial + excess, radial),
        };
    }

    private static Vec3 Triple(ReadOnlySpan<double> step, int first) => new(step[first], step[first + 1], step[first + 2]);

    private static double Bounded(double diffusivity, double step) =>
        Math.Clamp(diffusivity * Scheme.DiffusivityScale + step, 0, FastestDiffusion) / Scheme.DiffusivityScale;

    private static bool AtBound(double diffusivity, double descent) =>
        (descent < 0 ? diffusivity * Scheme.DiffusivityScale : FastestDiffusion - diffusivity * Scheme.DiffusivityScale) < 1e-9;
}
