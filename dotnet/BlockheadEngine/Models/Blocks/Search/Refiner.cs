using Blockhead.Models.Blocks.Rendering;

namespace Blockhead.Models.Blocks.Search;

/// <summary>Levenberg-Marquardt on one block, with everything on the sketch held.</summary>
internal sealed class Refiner(Sketch sketch, CancellationToken stop)
{
    private const int FailuresBeforeHolding = 3;

    private readonly Linearizer linearizer = sketch.NewLinearizer();
    private NormalEquations current = new(), trial = new();

    public BlockSteps Steps { get; } = new(sketch.Canvas.Bricks.VoxelSide);

    /// <summary>How much the block that <see cref="Refine"/> last returned lowers the sketch's loss.</summary>
    public double Worth => -current.Cost;

    /// <param name="block">A block that is not on the sketch.</param>
    /// <param name="tolerance">A step that promises a smaller fall in the loss is not taken.</param>
    public Block Refine(Block block, Freedom freedom, int iterations, double tolerance)
    {
        block = Steps.Bounded(block);
        Anchor? anchor = sketch.Canvas.InTissue && freedom.HasFlag(Freedom.Tissue) ? Anchor.Of(block, sketch) : null;
        linearizer.Linearize(block, anchor, current);
        Span<double> step = stackalloc double[Parameter.Count];
        Span<int> free = stackalloc int[Parameter.Count];
        Span<FacePace> paces = stackalloc FacePace[6];
        double damping = 0.01;
        for (int iteration = 0, failures = 0; iteration < iterations && !stop.IsCancellationRequested; iteration++)
        {
            int count = 0;
            for (int parameter = 0; parameter < Parameter.Count; parameter++)
            {
                if (((int)freedom >> parameter & 1) != 0 && !Steps.IsPinned(block, parameter, current.Descent[parameter]))
                {
                    free[count++] = parameter;
                }
            }

            if (!(current.Solve(free[..count], Steps.Ridge, damping, step) > tolerance))
            {
                break;
            }

            Steps.Limit(step);
            bool hurried = Hurry(step, paces);
            Block moved = Steps.Apply(block, step);
            linearizer.Linearize(moved, anchor, trial);
            if (trial.Cost < current.Cost)
            {
                bool settled = current.Cost - trial.Cost < tolerance / 2 && !hurried;
                (block, current, trial) = (moved, trial, current);
                damping /= 4;
                if (settled)
                {
                    break;
                }
            }
            else
            {
                paces.Clear();
                damping = hurried ? damping : Math.Max(0.5, 5 * damping);

                // A face at the region's edge sits on a kink of the exact loss, and would spoil every step of the other parameters.
                if (sketch.Canvas.Exact && ++failures == FailuresBeforeHolding)
                {
                    (freedom, damping) = (freedom & ~Freedom.Extent, 0.01);
                }
            }
        }

        return block;
    }

    /// <summary>
    /// A face sees only the voxels that it cuts, so Gauss-Newton moves it half a voxel at a time.
    /// One that keeps going the same way has its step doubled each time.
    /// </summary>
    private bool Hurry(Span<double> step, Span<FacePace> paces)
    {
        bool hurried = false;
        double brisk = 0.1 * sketch.Canvas.Bricks.VoxelSide;
        for (int face = 0; face < paces.Length; face++)
        {
            double outwards = step[Parameter.Size + face / 2] / 2 + Polygon.Side(face) * step[Parameter.Shift + face / 2];
            bool steady = Math.Abs(outwards) > brisk && Math.Abs(paces[face].Step) > brisk && outwards / paces[face].Step > 0.6;
            paces[face] = new(outwards, steady ? Math.Min(2 * paces[face].Factor, 8) : 1);
            hurried |= steady;
        }

        for (int face = 0; face < paces.Length; face++)
        {
            double extra = (paces[face].Factor - 1) * paces[face].Step;
            step[Parameter.Size + face / 2] += extra;
            step[Parameter.Shift + face / 2] += Polygon.Side(face) * extra / 2;
        }

        return hurried;
    }

    private readonly record struct FacePace(double Step, double Factor);
}
