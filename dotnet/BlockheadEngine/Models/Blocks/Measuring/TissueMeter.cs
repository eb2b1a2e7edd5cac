using Blockhead.Imaging;
using Blockhead.Models.Blocks.Search;

namespace Blockhead.Models.Blocks.Measuring;

/// <summary>Measures S0, MD and FA, with their standard errors, in blocks whose geometry is settled.</summary>
internal static class TissueMeter
{
    private const int Steps = 3;
    private const int StepsWhenStopped = 2;
    private const double LeastOwnVoxels = 2;

    /// <summary>In empty space the search's values are already the most likely ones, and only gain their errors.</summary>
    /// <param name="canvas">As the search left it, with these blocks on it.</param>
    public static IReadOnlyList<Block> Measure(IReadOnlyList<Block> found, FitProblem problem, Canvas canvas, FitControl control)
    {
        // On one shell, a lower S0 cannot be told from a lower MD.
        if (!problem.Gradients.TellsDiffusivity)
        {
            return [.. found.Select(block => block with { Errors = default })];
        }

        var layout = new Layout(found, canvas.Bricks, withSwell: true, control.Parallel);
        FilledVoxels? filled = canvas.InTissue ? new(layout, canvas) : null;
        var equations = new TissueEquations(layout, () => new(layout, canvas, problem.Observed, filled));
        Block[] blocks = [.. found];
        Vec3[] start = [.. blocks.Select(block => Unknowns.Of(block.Tissue))], now = [.. start];
        Vec3[] NextSteps(bool withFaces)
        {
            filled?.Reweigh(blocks, control.Parallel);
            equations.Linearize(blocks, withFaces, control.Parallel);
            return TissueSteps.Solve(equations, now, start);
        }

        for (int taken = 0; canvas.InTissue && taken < (control.Stop.IsCancellationRequested ? StepsWhenStopped : Steps); taken++)
        {
            foreach ((int index, Vec3 step) in NextSteps(withFaces: false).Index())
            {
                now[index] += step;
                blocks[index] = blocks[index] with { Tissue = Unknowns.ToTissue(now[index]) };
            }
        }

        Vec3[] untaken = NextSteps(withFaces: true);
        Parallel.For(0, blocks.Length, control.Parallel, index =>
        {
            Block block = blocks[index];
            TissueErrors errors = filled?.OwnVoxels(index) < LeastOwnVoxels ? default : StandardErrors.Of(equations, index, block.Tissue, untaken[index], problem.Redundancy);

            // Within a voxel, a thinner block cannot be told from a dimmer one.
            bool thin = Math.Min(block.Size.X, Math.Min(block.Size.Y, block.Size.Z)) < canvas.Bricks.VoxelSide;
            blocks[index] = block with { Errors = thin ? errors with { S0 = null } : errors };
        });
        return blocks;
    }
}
