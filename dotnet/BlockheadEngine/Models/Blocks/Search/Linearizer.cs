using Blockhead.Imaging;
using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks.Search;

/// <summary>
/// The loss of one more block on a sketch, with its exact gradient and a Gauss-Newton curvature.
/// A block's image is overlap(voxel)·signal(volume), so each curvature entry is a sum over voxels times a sum over volumes.
/// </summary>
internal abstract class Linearizer(Sketch sketch)
{
    private readonly SignalMoments moments = new(sketch.Canvas.Scheme, sketch.Canvas.InTissue);
    private readonly List<int> near = [];
    private readonly BlockSums sums = new();

    /// <summary>Set for the central fibre before <see cref="Accumulate"/>, which may reuse it.</summary>
    protected BlockSignal Signal { get; } = sketch.Canvas.NewSignal();

    /// <param name="anchor">In tissue, the mean signal that the block is held to.</param>
    public void Linearize(Block block, Anchor? anchor, NormalEquations equations)
    {
        Canvas canvas = sketch.Canvas;
        Solid solid = canvas.SolidOf(block);
        canvas.Bricks.Near(solid, near);
        Signal.Set(block.Tissue, new(block.Fibre));
        moments.Measure(Signal);
        sketch.Effort += (solid.FibreVaries ? 2 : 1) * near.Count + 4;
        equations.Clear();
        sums.Equations = equations;
        sums.Geometry = block.Form.IsRound ? Parameter.GeometryCount : block.Form.IsCuboid ? Parameter.CuboidGeometryCount : Parameter.Roundness;

        // ∂S/∂fibre = -2·excess·b·cos·S·gradient.
        double byFibre = -2 * block.Tissue.Excess * Scheme.DiffusivityScale, stiffness = byFibre * byFibre * moments.Turning;
        Accumulate(solid, near, byFibre, stiffness, sums);
        AddTissue(equations);
        if (!solid.FibreVaries)
        {
            AddDirection(equations, block, byFibre * sums.Pull, stiffness * sums.SquaredShares);
        }

        canvas.OverhangOf(block, sums.Covered).AddTo(equations, block, sums.CoveredSlopes.AsSpan(0, sums.Geometry));
        anchor?.AddTo(equations, moments);
    }

    /// <summary>Fills in all that is a sum over the voxels of the <paramref name="near"/> bricks.</summary>
    /// <param name="byFibre">What turns a pull on the fibre into a descent.</param>
    /// <param name="stiffness">The curvature of a full voxel's loss as its fibre turns.</param>
    protected abstract void Accumulate(Solid solid, List<int> near, double byFibre, double stiffness, BlockSums sums);

    /// <summary>For parallel fibres, which a turn ω moves by ω × fibre.</summary>
    private static void AddDirection(NormalEquations equations, Block block, Vec3 pull, double stiffness)
    {
        equations.Descent[Parameter.Turn + 1] -= pull.Dot(block.Axes.Row2);
        equations.Descent[Parameter.Turn + 2] += pull.Dot(block.Axes.Row1);
        equations.Curvature(Parameter.Turn + 1, Parameter.Turn + 1) += stiffness;
        equations.Curvature(Parameter.Turn + 2, Parameter.Turn + 2) += stiffness;
    }

    private void AddTissue(NormalEquations equations)
    {
        for (int a = 0; a < sums.Geometry; a++)
        {
            double along = sums.AlongSignal[a] / (moments.Gram.Row0.X + 1e-30);
            for (int b = 0; b < 3; b++)
            {
                equations.Curvature(Parameter.LogS0 + b, a) = along * moments.Gram.Row0[b];
            }
        }

        for (int a = 0; a < 3; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                equations.Curvature(Parameter.LogS0 + a, Parameter.LogS0 + b) = sums.SquaredShares * moments.Gram[a][b];
            }
        }
    }
}
